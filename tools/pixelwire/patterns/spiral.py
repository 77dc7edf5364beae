"""Three arms of colour wind out from the middle."""

from math import atan2, hypot, tau

from pixelwire.shade import Colour, clamp, palette, wave

PALETTE = "party"


def shade(t: float, across: float, down: float) -> Colour:
    radius, turns = hypot(across, down), atan2(down, across) / tau
    return palette(radius - t / 9, wave(3 * turns + radius * 3 - t * 0.6) * clamp(radius * 12))
