"""Warm flames, each flickering on its own; on a matrix, one flame."""

from math import sin

from pixelwire.shade import Colour, clamp, gradient, mix, noise, slider, smoothstep

PALETTE = "ember"
FLICKER = slider(1, 0, 2.5)


def shade(y: float, t: float, index: int, height: int, across: float) -> Colour:
    if height == 1:
        flame, flicker = noise(index / 8, t * 2.7), noise(index / 12 + 128, t * 11)
        return gradient(flame, 0.49 + 0.54 * mix(flame, flicker, 0.35 * FLICKER))
    rise = (0.98 - y) * (1.15 + 0.3 * FLICKER * (noise(t * 5) - 0.5))
    sway = (noise(t * 1.6 - rise, 9) - 0.5) * (0.3 * FLICKER) * rise
    girth = 0.27 * sin(3.14 * clamp(rise) ** 0.6) - 0.01
    inside = girth - abs(across - sway)
    return gradient(inside * 6, 0.14 + smoothstep(-0.14, 0.16, inside) * clamp(5 * (1.05 - rise)))
