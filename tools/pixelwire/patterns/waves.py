"""Swells roll along, over slowly changing water."""

from pixelwire.shade import Colour, mix, noise, palette, wave

PALETTE = "ocean"


def shade(t: float, index: int, height: int, across: float, down: float) -> Colour:
    if height == 1:
        water, along = noise(index / 27, t / 2), index / 31
    else:
        water, along = noise(across * 2.5, down * 2.5, t / 3), across * 1.2 + down * 2
    return palette(water, mix(0.26, 1, wave(along + water / 2 - t * 0.46)))  # the water bends the swell
