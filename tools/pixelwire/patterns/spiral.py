"""Arms of colour wind out from the middle."""

from math import atan2, hypot, tau

from pixelwire.shade import Colour, clamp, palette, slider, wave

PALETTE = "party"
ARMS = slider(3, 1, 8)
TWIST = slider(3, -8, 8)


def shade(t: float, across: float, down: float) -> Colour:
    radius, turns = hypot(across, down), atan2(down, across) / tau
    return palette(radius - t / 9, wave(round(ARMS) * turns + radius * TWIST - t * 0.6) * clamp(radius * 12))
