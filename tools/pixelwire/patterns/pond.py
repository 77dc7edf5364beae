"""Rain falls on real water, whose waves cross each other and come back from the edges."""

from pixelwire.shade import Colour, clamp, gradient, memory, random, slider

PALETTE = "ocean"
RAIN = slider(1.2, 0.2, 6)  # drops a second
RINGING = slider(0.7, 0, 1)
STEPS = 40


def level(dx: int, dy: int) -> float:
    """Memory holds it about a half. Past the edge there is none, and the water counts as still."""
    stored = memory(dx, dy)[0]
    return float(stored - 0.5 if stored > 0.001 else 0)


def update(x: float, y: float, t: float, index: int, count: int, width: int, height: int) -> tuple[float, float]:
    step, now, rise = int(t * STEPS + 0.5), level(0, 0), memory()[1] - 0.5 if t > 0.001 else 0
    if height == 1:
        pull, away = level(-1, 0) + level(1, 0) - 2 * now, abs(index - random(step, 1) * count) / 3
    else:
        pull = level(-1, 0) + level(1, 0) + level(0, -1) + level(0, 1) - 4 * now
        away = abs(x - random(step, 1)) * (width / 3.5) + abs(y - random(step, 2)) * (height / 3.5)
    rise = (rise + 0.2 * pull) * (0.94 + 0.055 * RINGING)
    splash = clamp(1 - away) if step == 0 or random(step) < RAIN / STEPS else 0
    return clamp(0.5 + 0.995 * now + rise + 0.45 * splash, 0.01, 1), 0.5 + rise


def shade(height: int) -> Colour:
    swell = (memory()[0] - 0.5) * (2.2 if height == 1 else 5)
    return gradient(0.28 + swell, clamp(0.55 + swell * 1.3))
