"""The whole palette, spread across the display and turning slowly."""

from pixelwire.shade import Colour, palette, slider

PALETTE = "rainbow"
SPREAD = slider(1, 0, 6)  # how many times the palette fits across


def shade(x: float, t: float, width: int, down: float) -> Colour:
    return palette(x * (SPREAD - SPREAD / width) + down * (SPREAD / 2) - t * 0.1526)
