"""Stars come out and fade, each at its own pace, over a faint glow."""

from pixelwire.shade import Colour, palette, random, wave

PALETTE = "gold"


def shade(t: float, index: int) -> Colour:
    own = random(index)
    lives = t * (0.3 + own / 4) + own * 64
    luck = random(int(lives), index)
    return palette(own * 16, 0.09 + 0.91 * wave(lives) if luck < 0.35 else 0.09)
