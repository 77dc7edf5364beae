"""A flight down an endless, winding tunnel of bright hoops."""

from math import hypot, sin

from pixelwire.shade import Colour, clamp, palette, wave

PALETTE = "neon"


def shade(t: float, across: float, down: float) -> Colour:
    radius = hypot(across - 0.14 * sin(t * 0.7), down - 0.1 * sin(t * 0.9))
    depth = 0.7 / (radius + 0.16) + t * 0.9
    return palette(depth / 5, wave(depth) * clamp(radius * 4.5))
