"""A beam sweeps round, and lights up what it finds."""

from math import atan2, tau

from pixelwire.shade import Colour, clamp, gradient, random, slider

PALETTE = "forest"
TAIL = slider(1, 0.3, 2.4)
BLIPS = slider(0.02, 0, 0.2)


def shade(t: float, index: int, height: int, across: float, down: float) -> Colour:
    behind = (t / 3 - (across if height == 1 else atan2(down, across) / tau)) % 1
    beam = clamp(min(behind * 40, 1 - behind * (2.4 / TAIL)))
    blip = 1 - behind if random(index, 7) < BLIPS else 0
    return gradient(0.2 + 0.3 * max(beam * beam, blip), 0.16 + max(0.8 * beam, blip))
