"""Three lights weave about, and their trails spread and fade."""

from math import sin

from pixelwire.shade import Colour, clamp, memory, palette, slider

PALETTE = "party"
TAIL = slider(0.7, 0, 1)
SIZE = slider(1, 0.5, 3)
STEPS = 50
RATES = (0.83, 1.31), (1.17, -0.71), (-0.59, 1.03)  # of each light, across and down


def update(x: float, y: float, t: float, index: int, count: int, height: int) -> tuple[float, float]:
    light, hue = memory()
    light *= 0.88 + 0.115 * TAIL
    for number, (sideways, upwards) in enumerate(RATES):
        across = 0.5 + 0.46 * sin(t * sideways + 2 * number)
        if height == 1:
            head = 1.4 - abs(index - across * count) * (1 / (SIZE * (1.5 + count / 100)))
        else:
            away = (x - across) ** 2 + (y - 0.5 - 0.42 * sin(t * upwards + number)) ** 2
            head = 1.3 - away * (1 / (SIZE * (0.04 + 0.5 / height)) ** 2)
        if head > light:
            light, hue = clamp(head), (number / 3 + t / 12) % 1
    return light, hue


def shade() -> Colour:
    light, hue = memory()
    return palette(hue, light)
