"""Two chemicals react and spread, and grow into spots that divide and mazes that wander."""

from pixelwire.shade import Colour, clamp, gradient, memory, random, slider, wave

PALETTE = "sunset"
FEED = slider(0.45, 0, 1)
STEPS = 60


def update(x: float, y: float, t: float, index: int, count: int, height: int) -> tuple[float, float]:
    """Gray and Scott's model. The first number is how much of the food is gone, so that it starts full."""
    eaten, coral = memory()
    near = [(-1, 0), (1, 0)] * 2 if height == 1 else [(-1, 0), (1, 0), (0, -1), (0, 1)]
    inside = 4 - (2 * (index in (0, count - 1)) if height == 1 else (abs(x - 0.5) > 0.499) + (abs(y - 0.5) > 0.499))
    spread = [sum(memory(dx, dy)[each] for dx, dy in near) - inside * memory()[each] for each in (0, 1)]
    feed, meal = 0.012 + 0.026 * FEED, (1 - eaten) * coral * coral
    loss = feed + 0.047 + 0.018 * FEED + 0.003 * wave(t / 23)
    step = int(t * STEPS + 0.5)
    is_sown = random(step, index) < (0.03 if step == 0 else 0.0001 if height == 1 else 0.00002)
    eaten += 0.09 * spread[0] + 1.3 * (meal - feed * eaten)
    coral += 0.04 * spread[1] + 1.3 * (meal - loss * coral)
    return (0.5, 0.9) if is_sown else (eaten, coral)


def shade() -> Colour:
    coral = memory()[1]
    return gradient(coral * 2.1, clamp(0.12 + coral * 4))
