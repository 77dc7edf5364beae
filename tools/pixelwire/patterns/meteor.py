"""Meteors fall one after another, and their tails break into sparks."""

from pixelwire.shade import Colour, clamp, palette, random, slider

PALETTE = "ice"
TAIL = slider(0.52, 0.1, 0.6)
SPARKS = slider(2, 0, 4)


def streak(behind: float, sharpness: float) -> float:
    return clamp(1 - behind / TAIL) * clamp(1 + behind * sharpness)


def shade(x: float, y: float, t: float, index: int, count: int, width: int, height: int) -> Colour:
    if height == 1:
        edge = 1 / count
        light = max(streak(t * rate % 1 * (1.5 + 3 * edge) - edge - x, count) for rate in (0.26, 0.44))
    else:
        lane = random(round((x * (width - 1) + y * (height - 1)) / 2 + 0.1))
        light = streak((t * (0.16 + lane / 8) + lane * 50) % 1 * 5 - y - 0.1, 16)
    return palette(light / 2, clamp(light - SPARKS * (1 - light) * random(index)))
