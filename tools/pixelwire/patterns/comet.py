"""A bright head circles the display, trailing a long tail of colour."""

from math import atan2, sqrt, tau

from pixelwire.shade import Colour, clamp, palette, slider

PALETTE = "neon"
TAIL = slider(0.5, 0.05, 0.95)


def shade(x: float, y: float, t: float, count: int, height: int) -> Colour:
    if height == 1:
        along = x * (1 - 1 / count)
        behind = (t / 3 - along) % 1
        ahead = (1 - behind) * count  # in pixels: the next one lights gradually, so the head glides
        return palette(along + t * 0.076, clamp(max(1 - behind / (TAIL + 2 / count), 1 - ahead)))
    behind = (t / 3 - atan2(y - 0.5, x - 0.5) / tau) % 1
    off_orbit = abs(sqrt((x - 0.5) ** 2 + (y - 0.5) ** 2) - 0.36)
    return palette(behind + t * 0.076, clamp(min(1.2 - behind * (0.75 / TAIL), behind * 30) - off_orbit * 8))
