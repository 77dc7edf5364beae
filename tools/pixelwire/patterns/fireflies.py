"""Each pixel blinks by its own clock and follows its neighbours, until waves and spirals form."""

from math import sin, tau

from pixelwire.shade import Colour, gradient, memory, random, slider, wave

PALETTE = "forest"
HARMONY = slider(0.6, 0, 1)
VARIETY = slider(0.3, 0, 1)


def pull(dx: int, dy: int) -> float:
    """Past the edge, memory is 0, and no clock is ever quite that."""
    other = memory(dx, dy)
    return sin(tau * (other - memory() - 0.04)) if other > 0.0001 else 0


def update(t: float, index: int, height: int) -> float:
    pulled = 2 * (pull(-1, 0) + pull(1, 0)) if height == 1 else pull(-1, 0) + pull(1, 0) + pull(0, -1) + pull(0, 1)
    moved = memory() + 0.018 + 0.008 * VARIETY * random(index, 1) + 0.012 * HARMONY * pulled
    return float(max(random(index) if t < 0.001 else moved % 1, 0.0002))


def shade() -> Colour:
    light = wave(memory()) ** 3
    return gradient(light / 2, 0.06 + 0.94 * light)
