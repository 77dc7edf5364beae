"""One colour; with several, a slow drift through them."""

from pixelwire.shade import Colour, palette

PALETTE = "warm"


def shade(t: float) -> Colour:
    return palette(t * 0.03)
