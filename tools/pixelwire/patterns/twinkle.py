"""Stars come out and fade, each at its own pace, over a faint glow."""

from pixelwire.shade import Colour, palette, random, slider, wave

PALETTE = "gold"
DENSITY = slider(0.35, 0, 1)
GLOW = slider(0.09, 0, 0.5)


def shade(t: float, index: int) -> Colour:
    own = random(index)
    lives = t * (0.3 + own / 4) + own * 64
    luck = random(int(lives), index)
    return palette(own * 16, GLOW + (1 - GLOW) * wave(lives) if luck < DENSITY else GLOW)
