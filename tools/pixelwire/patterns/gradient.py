"""A soft blend from the first colour to the last, which sways to and fro."""

from math import cos, sin

from pixelwire.shade import Colour, gradient, slider, wave

PALETTE = "sunset"
BANDS = slider(1, 0.25, 8)


def shade(x: float, y: float, t: float, height: int) -> Colour:
    along = x if height == 1 else 0.5 + (x - 0.5) * cos(t / 7) + (y - 0.5) * sin(t / 7)
    return gradient(wave(along * (BANDS / 2) + t * 0.046))
