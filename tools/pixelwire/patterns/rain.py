"""Bright drops run down each column, leaving trails that fade."""

from pixelwire.shade import Colour, clamp, gradient, random, slider

PALETTE = "forest"
TAIL = slider(1, 0.2, 2.2)


def shade(x: float, y: float, t: float, width: int, height: int) -> Colour:
    column, fallen = (0, x) if height == 1 else (int(x * (width - 1) + 0.5), y)
    own = random(column)
    behind = (t * (0.25 + own / 4) + own * 40 - fallen / 2.2) % 1 * 2.2
    light = clamp(min(behind * 14, 1.1 - behind * (1.2 / TAIL)))
    return gradient(light * light / 2, light)
