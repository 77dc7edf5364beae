"""A compiled pattern shows what CPython computes. test_shader.py holds the Pico to the simulator that is used here."""

import numpy as np
import pytest

from rig import LONG, SEED, output, setup_of
from shades import IMPORTS, PLASMA, by_cpython, differences, generated, grey, matrix, program_of, simulated, warnings_of

SIZE = 11, 5  # so that x and y land exactly on tenths and quarters
SETUP = matrix(*SIZE)
TIMES = (0, 1.234567, 77.7123, 4 * 3600 + 0.31)

EXPRESSIONS = """
x / 2 + y / 4 - 0.1; index / count; -x + +y; 0.3; x * x * y; x ** 2.2; x ** 0.3; x ** 8; (x - 1) ** 3 + 1; (x + 1) ** -2
x ** y if y > 0 else 0; (x + 0.1) ** (1 + sin(t)); 2 ** (-x * 5); pow(x, 3); 0.1 / x if x > 0 else 1; x / (y - 2) + 1
0.02 / ((x - wave(t)) ** 2 + (y - 0.4) ** 2); 1 / (1 + exp(-20 * (x - wave(t)))); sqrt(1 - x * x) if x < wave(t) else 0
x * 10 % 3 / 3; (x - t) % 0.37; (x + t) % -0.7 + 1; x * 100000.3 % 1; (x + t) // 0.37 % 2; fmod(x - t, 0.37) + 0.5
(int(x * 10) + int(y * 4) + int(t)) % 2; int(x * 5 - 2.7) / 5 + 0.5; ceil(x * 10) / 10; round(x * 5) / 5
round(x, 0); trunc(t - 5 * x) % 2; divmod(index, 7)[0] / 9; modf(x * 3)[0]; x * t - floor(x * t)
(index + int(t * 10)) % 7 / 7
index % 3 == 0; index != 7; x == 0.5; x <= 0.5; x >= 0.5; 0.2 < x < wave(t); not x; x and y; x or y; bool(x - y)
x < y and t % 2 < 1 or y > 0.8; any(x > k for k in (0.9, 0.5)); all([x, y]); index & 1; (index >> 2 & 3) / 3
(index % 2) ^ (x > 0.5); (x > 0.5) | (y > 0.5); (index << 1) / 99; hypot(x - 0.5, y - 0.5) <= 0.5; copysign(x, y - 0.5)
sin(t * x); sin((x + t) * (y + 1)); sin(floor(t) + x); cos(t * 123.4 + x); sin(t if x < 0.5 else -2 * t)
tan(x); asin(x)
acos(sin(t + x)) / pi; atan(x * 20 - t % 7); atan2(y - 0.5, x - 0.5) / tau + 0.5; sin(radians(t * 90)); degrees(x) / 90
exp(-t) * x; exp2(x) - 1; log(x + 0.001) / -7; log(2 + sin(t + x), 3); log2(x + 1); log10(x + 1); log1p(x); sinh(x) / 2
cosh(x) - 1; tanh(5 * sin(t + x)); fabs(x - y); min(t / 5, 1); t / 100; max(t - 5, 0) % 1; abs(t - 50) % 1; t < 3 + x
max(x, y, sin(t)) - min([x, cos(t)]); abs(index - t * 20 % count) < 3; sum(sin(x * i + t) / i for i in range(1, 6))
[0.1, 0.5, 0.9][int(t + x * 5) % 3]; [x, y, 0.9][int((t + x) % 1 * 3)]; [(0, x), (1, y)][index % 2][1]; (x, y, 1)[1:][0]
[0.2, 0.7][-(index % 2)]; noise(x * 4, y * 4, t); noise(x * 9 - t); random(index, int(t * 3)); random(3); random(-index)
wave(t * (0.5 + random(index))); triangle(x + t); square(y + t, 0.3); smoothstep(0.6, 0.3, x); mix(x, y, wave(t))
clamp(x * 3 - 1); clamp(x, low=y, high=0.9); hsv(x + t / 3, y, wave(t))[1]; palette(x - t, y)[0]
gradient(x * 2 - 0.5)[1]; index & 4; ink(int(x * 10.5 + t * 10 % (text_width() + 9)), int(y * 8))
(index ^ int(y * 9)) / 64; (index | 9) / 64; index & 5; [90, 165][index % 2] >> index % 8 & 1
int(t) // 2 ** (index % 6) % 2; (-1) ** index; ((x,) * 2 + (y,))[index % 3]; x if "a" != "b" else y; 1 << index % 3 == 2
0.1 / (x - 0.33); tan(x * 3 + t % 9); (t / 60) ** 2; 1 / (1 + t); exp(x * 20) / 999; x * t < 1; (x + 0.1) ** -y / 9
index % 10 in (0, 1, 7); index not in {3, 4, 9, 11, 50}; {0: 0.1, 2: x}.get(index % 3, y); "#.#"[index % 3] == "#"
min([0.2, 0.7], key=lambda p: abs(p - x)); sorted([x, y, 0.45])[1]; abs(complex(x, y) ** 2 + 1j) / 3
sum(1 for k in (0.25, 0.65) if x > k) / 2; len([k for k in range(int(x * 4.5))]) / 4; [sin, cos][index % 2](x)
((int(x * 31) + int(t * 10)) ^ int(y * 31)) % 16 / 15; (~index & 7) / 7; (index - 20 ^ 5) / 40
0x7E81A581 >> index % 32 & 1; min(inf, x); dist((x, y), (0, 1))
(index * 2654435761 >> 16 & 255) / 255; (index * 1103515245 + int(t * 8) * 12345) % 2147483648 / 2147483648
((index * 374761393 & 0xFFFFFFFF) * 1274126177 & 0xFFFFFFFF) % 1000 / 1000; mix((0, x, 1), (1, y, 0), 0.3)[1]
[[(i * i * j + i * 7) % 101 / 100 for i in range(32)] for j in range(32)][round(y * 31.4)][round(x * 31.4)]
"""
PROGRAMS = {
    "the plasma": PLASMA,
    "a palette with a light": f"{IMPORTS}def shade(x, y, t):\n    return gradient(2 * x - 0.5, 1.9 * sin(t + 9 * y))",
    "a hue with a light": f"{IMPORTS}def shade(x, t, y=9, gain=3):\n    return hsv(x - t, 1, y * gain / 2)",
    "early returns": """
def shade(x, y, t):
    if x < 0.25:
        return 1, 0, 0
    elif y > 0.6:
        if x > 0.75:
            return 0, 1, 0
        y = 1 - y
    return x, y, 0.2 / x
""",
    "a loop that is left in every way": """
def level(x, y):
    total = 0
    for i, step in enumerate((0.1, 0.2, 0.3, 0.15)):
        if y > 0.6 and i == 1:
            continue
        total += step
        if total > x + 0.01:
            break
        if total > 0.55:
            return 0.05
    return total

def shade(x, y, t):
    return level(x, y), level(y, x), 0
""",
    "an escape": f"""{IMPORTS}
def shade(x, y, t):
    a, b, turns = 3 * x - 1.47, 2 * y - 1.03, 0
    for _ in range(5):
        if a * a + b * b > 4:
            break
        a, b = a * a - b * b + 0.6 * sin(t), 2 * a * b + 0.3
        turns += 1
    return turns / 5, 0, 0
""",
    "a list under two names": """
def shade(x, y):
    a = [0]
    b = a
    b += [0]
    first, second = [0, 0], [1, 1]
    (first if y > 0.6 else second)[x > 0.45] = 0.5
    return len(a) / 4, first[0] + first[1] / 2, second[0] - second[1] / 2
""",
    "a while with no limit to its turns": """
def shade(x, y, t):
    v, turns = x * 0.97 + t, 0
    while v > 1:
        v -= 1
        turns += 1
    while y < 0.7:
        y = y * 1.5 + 0.11
    return v, turns % 2, y / 2
""",
    "closures, generators and try": """
def counter(gain):
    total = 0
    def add(value):
        nonlocal total
        if value > 0.33:
            total += value * gain
        return total
    return add

def below(x):
    for i in range(4):
        if x > i / 4 + 0.01:
            yield i

def shade(x, y):
    add = counter(0.5)
    add(x)
    try:
        v = 0.1 / (x - 0.5)
    except ZeroDivisionError:
        v = 0.25
    return add(y), sum(below(y)) / 10, v
""",
    "objects that change in a branch": """
class Point:
    def __init__(self, x):
        self.x = x
    def __sub__(self, other):
        return Point(self.x - other.x)
    @property
    def size(self):
        return abs(self.x)

class Middle(Point):
    def __init__(self):
        super().__init__(0.45)

def shade(x, y):
    point, hit = Point(x) - Middle(), None
    if point.x < 0:
        point.x = -point.x / 2
    for radius in (0.12, 0.3):
        if point.size < radius and hit is None:
            hit = radius
    return point.x, hit if hit is not None else y, 0
""",
    "names, defaults and modules": """
'''A description.'''
import colorsys
import math as m
from pixelwire import shade as words

PALETTE = "Fire".lower() if False else "fire"
SPEED: float = 2 * m.sqrt(2)
x = 99

def scaled(colour, by=SPEED / 4, *, floor=0.1):
    return [max(level * by, floor) for level in colour]

def shade(x, y, t, width, height, across, down, z, gain=0.5):
    if width > height:
        r, g, b = scaled(colorsys.hsv_to_rgb(x, 1, 1), floor=gain * y)
    return r + across, words.mix(*(g, down, 0.5)), words.palette(x)[1] + z

if __name__ == "__main__":
    print(shade(0, 0, 0))
""",
}


def worst(source, times=TIMES):
    program = program_of(source, SETUP)
    return max(differences(simulated([program], SETUP, t), by_cpython(source, *SIZE, t)).max() for t in times)


@pytest.mark.parametrize("line", EXPRESSIONS.strip().splitlines())
def test_each_operator_and_function(line):
    assert [each for each in line.split("; ") if worst(grey(each)) > 0.5] == []


@pytest.mark.parametrize("name", PROGRAMS)
def test_statements(name):
    assert worst(PROGRAMS[name]) < 0.5


def test_generated_patterns_are_right_or_warned_of():
    """A number within a hair of an edge may fall on its other side. That must be rare."""
    seeds, warned, wrong = range(SEED, SEED + (3000 if LONG else 100)), 0, []
    for seed in seeds:
        program = program_of(source := generated(seed), SETUP)
        if warnings_of(source, SETUP):
            warned += 1
        else:
            wrong += [differences(simulated([program], SETUP, t), by_cpython(source, *SIZE, t)) > 3 for t in TIMES[1:]]
    assert warned < 0.1 * len(seeds) and np.mean(wrong) < 0.001


@pytest.mark.parametrize("start", [0, 4 * 3600, 365 * 86_400])
def test_motion_is_as_smooth_later_as_at_the_start(start):
    program = program_of(grey("0.5 + 0.5 * sin(t * (1.7 + x / 3))"), SETUP)
    levels = simulated([program], SETUP, start + np.arange(500)[:, None] / 100)[..., 0]
    assert np.abs(np.diff(levels, 2, axis=0)).max() < 3e-4 and np.ptp(levels, axis=0).min() > 0.99


def test_outputs_of_different_lengths_each_have_their_own_count():
    setup, source = (
        setup_of(output(pixels=30), output(pixels=7, pin=3)),
        grey("triangle((index - t * 20) % count / count)"),
    )
    wanted = np.concatenate([by_cpython(source, pixels, 1, TIMES[-1]) for pixels in (30, 7)])
    assert differences(simulated([program_of(source, setup)], setup, TIMES[-1]), wanted).max() < 1
