"""A flight down an endless, winding tunnel of bright hoops."""

from math import hypot, sin

from pixelwire.shade import Colour, clamp, palette, slider, wave

PALETTE = "neon"
HOOPS = slider(0.7, 0.2, 2)
WINDING = slider(1, 0, 2.5)


def shade(t: float, across: float, down: float) -> Colour:
    radius = hypot(across - 0.14 * WINDING * sin(t * 0.7), down - 0.1 * WINDING * sin(t * 0.9))
    depth = HOOPS / (radius + 0.16) + t * 0.9
    return palette(depth / 5, wave(depth) * clamp(radius * 4.5))
