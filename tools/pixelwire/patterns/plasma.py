"""Crossing waves fold the palette into ever-changing bands."""

from pixelwire.shade import Colour, mix, palette, slider, wave

PALETTE = "party"
FOLDS = slider(0.59, 0.1, 2)
CONTRAST = slider(0.39, 0, 1)


def shade(t: float, index: int, height: int, across: float, down: float) -> Colour:
    if height == 1:
        folds = wave(index / 124 + t * 0.2) + wave(index / 75 - t * 0.137)
    else:
        bent = across + 0.2 * wave(down * 0.9 + t * 0.11)
        folds = wave(bent * 1.1 + t * 0.2) + wave(down * 0.8 - bent * 0.4 - t * 0.137)
    return palette(folds * FOLDS + t * 0.061, mix(1 - CONTRAST, 1, wave(folds + t * 0.244)))
