"""Stars fly out from the middle, as if at great speed."""

from math import atan2, hypot, tau

from pixelwire.shade import Colour, clamp, gradient, random, slider

PALETTE = "ice"
TAIL = slider(1, 0.5, 4)


def shade(t: float, across: float, down: float) -> Colour:
    radius, sectors = hypot(across, down), (atan2(down, across) / tau + 1 / 44) % 1 * 22
    own = random(int(sectors))  # each sector has a star at a time
    behind = (t * (0.25 + own / 4) + own * 30 - radius) % 1
    off_path = abs(sectors % 1 - 0.5)
    return gradient(own, clamp(0.5 + radius * (1.8 - off_path * 5) - abs(behind - 0.5) * (9 / TAIL)))
