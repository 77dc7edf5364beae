"""Sparks flare up, and their glow soaks outwards as it fades."""

from pixelwire.shade import Colour, gradient, memory, random, slider

PALETTE = "sunset"
DENSITY = slider(0.4, 0.05, 1)
LINGERING = slider(0.6, 0, 1)


def update(t: float, index: int, height: int) -> tuple[float, float]:
    glow, spark = memory()
    around = memory(-1)[0] + memory(1)[0]
    around = around / 2 if height == 1 else (around + memory(0, -1)[0] + memory(0, 1)[0]) / 4
    step = int(t * 30 + 0.5)
    is_lit = random(step, index) < DENSITY * (0.006 if height == 1 else 0.0015) * (12 if step == 0 else 1)
    glow = (0.45 * glow + 0.55 * around) * (0.93 + 0.06 * LINGERING) + spark * (0.35 if height == 1 else 0.9)
    return glow, 1 if is_lit else spark * 0.9


def shade() -> Colour:
    glow = memory()[0]
    return gradient(glow * 0.8, min(1, glow * 4))
