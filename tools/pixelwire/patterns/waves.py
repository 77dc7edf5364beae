"""Swells roll along, over slowly changing water."""

from pixelwire.shade import Colour, mix, noise, palette, slider, wave

PALETTE = "ocean"
SIZE = slider(1, 0.25, 4)
DEPTH = slider(0.74, 0, 1)


def shade(t: float, index: int, height: int, across: float, down: float) -> Colour:
    if height == 1:
        water, along = noise(index / 27, t / 2), index * (1 / SIZE / 31)
    else:
        water, along = noise(across * 2.5, down * 2.5, t / 3), across * (1.2 / SIZE) + down * (2 / SIZE)
    return palette(water, mix(1 - DEPTH, 1, wave(along + water / 2 - t * 0.46)))  # the water bends the swell
