"""A fire of real heat, which rises from its sparks and cools as it goes."""

from pixelwire.shade import Colour, clamp, gradient, memory, noise, random, slider

PALETTE = "fire"
HEIGHT = slider(0.7, 0.2, 1.2)
SPARKS = slider(0.6, 0.1, 1)
STEPS = 40


def update(y: float, t: float, index: int, count: int, height: int, across: float) -> float:
    if height == 1:
        if index < 2:
            return clamp(SPARKS + 1.5 * noise(t * 7) - 0.55)
        heat = 0.1 * memory() + 0.6 * memory(-1) + 0.3 * memory(-2)
        return float(heat - noise(index / 4 - t * 5, t * 3) * (2.2 / HEIGHT / count))
    if y == 1:
        return clamp(SPARKS + 1.2 * noise(across * 9, t * 4) - 0.3 - 0.2 * random(index, int(t * 20)))
    heat = 0.16 * memory() + 0.6 * memory(0, 1) + 0.12 * (memory(-1, 1) + memory(1, 1))
    return float(heat - noise(across * 8 + t * 0.3, y * 5 + t * 4.5) ** 2 * (2.4 / HEIGHT / height))


def shade() -> Colour:
    return gradient(memory())
