"""Flames lick upwards, from the start of a strip or the foot of a matrix."""

from pixelwire.shade import Colour, gradient, mix, noise, slider

PALETTE = "fire"
HEIGHT = slider(0.5, 0, 1)


def shade(x: float, y: float, t: float, index: int, count: int, height: int, across: float) -> Colour:
    if height == 1:
        cells = index * 5 / min(count, 150)  # flames grow with the strip, up to 150 pixels
        flames = mix(noise(cells - t * 2.2, t * 1.2), noise(3 * cells - t * 8.3, t * 3.4), 0.35)
        return gradient(0.08 + HEIGHT + 0.84 * flames - 1.1 * x)
    flames = noise(across * 6, y * 2.5 + t * 2.2, t * 0.8)
    tongues = noise(across * 13 + t * 0.7, y * 6 + t * 6.5)
    return gradient(0.6 * flames + 0.25 * tongues + 1.2 * y + HEIGHT - 1.12)
