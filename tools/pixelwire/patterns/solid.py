"""One colour; with several, a slow drift through them."""

from pixelwire.shade import Colour, palette, slider

PALETTE = "warm"
SHIFT = slider(0, 0, 1)  # along the palette


def shade(t: float) -> Colour:
    return palette(t * 0.03 + SHIFT)
