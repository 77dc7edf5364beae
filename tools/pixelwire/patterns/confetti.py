"""Specks of colour pop up at random and fade away."""

from pixelwire.shade import Colour, palette, random, slider

PALETTE = "rainbow"
DENSITY = slider(0.43, 0, 1)


def shade(t: float, index: int) -> Colour:
    own = random(index)
    lives = t * (0.6 + own / 4) + own * 64
    luck, age = random(int(lives), index), lives % 1
    return palette(luck * 16, min(age * 32, 1 - age) if luck < DENSITY else 0)
