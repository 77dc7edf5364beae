"""The whole display swells and fades, a little different in colour each time."""

from pixelwire.shade import Colour, mix, palette, slider, wave

PALETTE = "ice"
DEPTH = slider(0.89, 0, 1)


def shade(t: float) -> Colour:
    return palette(t * 0.046, mix(1 - DEPTH, 1, wave(t * 0.214 + 0.3)))
