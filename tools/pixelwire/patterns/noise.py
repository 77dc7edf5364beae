"""Slow clouds of colour, like a lava lamp."""

from pixelwire.shade import Colour, gradient, mix, noise, slider

PALETTE = "lava"
SIZE = slider(1, 0.25, 4)


def shade(t: float, index: int, height: int, across: float, down: float) -> Colour:
    if height == 1:
        return gradient(mix(noise(index * (1 / SIZE / 16), t * 0.73), noise(index * (1 / SIZE / 6.7) + t / 2, t), 0.25))
    clouds = noise(across * (3 / SIZE), down * (3 / SIZE), t * 0.4)
    return gradient(1.3 * mix(clouds, noise(across * (7 / SIZE) + t / 2, down * (7 / SIZE) - t / 3), 0.25) - 0.25)
