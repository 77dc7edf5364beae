"""Slow clouds of colour, like a lava lamp."""

from pixelwire.shade import Colour, gradient, mix, noise

PALETTE = "lava"


def shade(t: float, index: int, height: int, across: float, down: float) -> Colour:
    if height == 1:
        return gradient(mix(noise(index / 16, t * 0.73), noise(index / 6.7 + t / 2, t), 0.25))
    clouds = noise(across * 3, down * 3, t * 0.4)
    return gradient(1.3 * mix(clouds, noise(across * 7 + t / 2, down * 7 - t / 3), 0.25) - 0.25)
