"""Drops fall on still water, and their rings spread out."""

from math import hypot, sin

from pixelwire.shade import Colour, clamp, gradient, random, slider

PALETTE = "ocean"
RINGS = slider(2, 1, 6)


def ripple(across: float, down: float, drops: float) -> float:
    drop, age = int(drops), drops % 1
    distance = hypot(across - random(drop, 1) * 0.6 + 0.3, down - random(drop, 2) * 0.3 + 0.15)
    return sin(clamp((age * 0.9 - distance) * 34, 0, 6.283 * round(RINGS))) * (1 - age)


def shade(t: float, across: float, down: float) -> Colour:
    swell = ripple(across, down, t / 3) + ripple(across, down, t / 3 + 100.5)
    return gradient(0.22 + swell * 0.5, 0.5 + swell * 0.5)
