"""Hot blobs drift, meet and part again."""

from math import cos, sin

from pixelwire.shade import Colour, gradient, slider

PALETTE = "fire"
SIZE = slider(1, 0.3, 2)
BLOBS = (0.022, 0.31, 0.43), (0.017, -0.47, 0.29), (0.013, 0.23, -0.61)  # a size, and two speeds


def shade(t: float, across: float, down: float) -> Colour:
    heat = 0.0
    for size, sideways, upwards in BLOBS:
        heat += size / ((across - 0.36 * sin(t * sideways)) ** 2 + (down - 0.33 * cos(t * upwards)) ** 2 + size / 2)
    return gradient(heat * (0.42 * SIZE) - 0.06)
