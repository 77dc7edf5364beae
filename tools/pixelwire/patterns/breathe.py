"""The whole display swells and fades, a little different in colour each time."""

from pixelwire.shade import Colour, mix, palette, wave

PALETTE = "ice"


def shade(t: float) -> Colour:
    return palette(t * 0.046, mix(0.11, 1, wave(t * 0.214 + 0.3)))
