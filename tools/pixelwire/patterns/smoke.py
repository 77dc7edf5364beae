"""Coloured smoke curls away on a shifting wind."""

from math import sin

from pixelwire.shade import Colour, clamp, gradient, memory, noise, slider

PALETTE = "aurora"
WIND = slider(0.7, 0, 1)
THICKNESS = slider(0.7, 0, 1)
STEPS = 40


def update(x: float, y: float, t: float, index: int, count: int, height: int) -> float:
    here = memory()
    if height == 1:
        wind = WIND * clamp(3 * noise(index / 40, t * 0.4) - 1.5, -1, 1)
        source = 1 - abs(index - count * (0.5 + 0.45 * sin(t * 0.6))) / 3
    else:
        wind = WIND * (noise(x * 2, y * 5 + t * 1.6) - 0.5)
        source = 0.7 + 0.8 * noise(t * 2.5) - abs(x - 0.5 - 0.3 * sin(t * 0.8)) * 8 - (1 - y) * 10
        here += (memory(0, 1) - memory()) * 0.3 + (memory(-1) + memory(1) - 2 * memory()) * 0.03
    here += (memory(-1 if wind > 0 else 1) - memory()) * abs(wind) * (0.9 if height == 1 else 1.1)
    return float(max(here * (0.975 + 0.024 * THICKNESS), source))


def shade() -> Colour:
    return gradient(0.9 - memory() * 0.6, min(1, memory() * 4))
