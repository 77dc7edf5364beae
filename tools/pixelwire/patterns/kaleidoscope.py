"""Shards of colour, mirrored eight ways, grow and melt."""

from pixelwire.shade import Colour, noise, palette, slider, wave

PALETTE = "party"
DETAIL = slider(5, 1, 15)


def shade(t: float, across: float, down: float) -> Colour:
    far, near = max(abs(across), abs(down)), min(abs(across), abs(down))
    glass = noise(far * DETAIL - t * 0.35, near * DETAIL + t * 0.2)
    return palette(glass + t / 20, 0.15 + wave(glass * 2 + t / 5))
