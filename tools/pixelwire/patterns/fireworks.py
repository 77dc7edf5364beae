"""Shells burst into sparks, which sink and fade."""

from math import sqrt

from pixelwire.shade import Colour, clamp, palette, random, slider

PALETTE = "party"
SIZE = slider(1, 0.3, 2)


def burst(across: float, down: float, shells: float) -> float:
    shell, age = int(shells), shells % 1
    x, y = random(shell, 1) * 0.6 - 0.3, random(shell, 2) * 0.24 - 0.2 + 0.16 * age * age
    reach = ((across - x) ** 2 + (down - y) ** 2) / (0.004 + 0.11 * SIZE**2 * sqrt(age))  # 1 at the burst's edge
    return clamp(1 - abs(reach - 0.62) * 2.2) * (1 - age**3)


def shade(t: float, index: int, across: float, down: float) -> Colour:
    shells = t / 2.2
    first, second = burst(across, down, shells), burst(across, down, shells + 50.5)
    hue = random(int(shells)) if first > second else random(int(shells + 50.5))
    return palette(hue, (first + second) * (0.3 + 0.7 * random(index + int(t * 12) * 997)))
