"""Conway's Life, whose cells leave an afterglow; on a strip, a rule that draws triangles."""

from pixelwire.shade import Colour, gradient, memory, random, slider

PALETTE = "aurora"
AFTERGLOW = slider(0.8, 0, 0.95)
SEEDS = slider(0.3, 0, 1)  # how often new life is sown
STEPS = 10


def is_alive(dx: int, dy: int) -> bool:
    return bool(memory(dx, dy) > 0.99)


def update(x: float, y: float, t: float, index: int, height: int) -> float:
    step = int(t * STEPS + 0.5)
    if height == 1:
        lives = is_alive(-1, 0) != is_alive(1, 0) and not is_alive(0, 0) and random(step, index) < 0.96
        is_sown = random(step, 1, index) < (0.1 if step == 0 else SEEDS / 150)
    else:
        near = sum(is_alive(dx, dy) for dx in (-1, 0, 1) for dy in (-1, 0, 1))  # with the cell itself
        lives = near == 3 or (near == 4 and is_alive(0, 0))
        reach = 2 if step == 0 else 0.12 if random(step) < SEEDS / 5 else 0
        is_sown = max(abs(x - random(step, 1)), abs(y - random(step, 2))) < reach and random(step, index) < 0.35
    return 1 if lives or is_sown else min(memory(), 0.7) * AFTERGLOW


def shade() -> Colour:
    return gradient(memory() * 0.45, min(1, memory() * 1.8))
