"""The whole palette, spread across the display and turning slowly."""

from pixelwire.shade import Colour, palette

PALETTE = "rainbow"


def shade(x: float, t: float, width: int, down: float) -> Colour:
    return palette(x * (1 - 1 / width) + down / 2 - t * 0.1526)
