"""What plays, but perhaps not as it was meant, gets a warning with its line."""

import re

import numpy as np
import pytest

from shades import IMPORTS, by_cpython, differences, grey, matrix, program_of, simulated, warnings_of

SETUP = matrix(9, 5)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("v = sqrt(x - 0.5)", r"below 0.*max\(v, 0\)"),
        ("v = log(x - 0.5)", "logarithm"),
        ("v = asin(2 * x)", "-1 to 1"),
        ("v = x / (y - y)", "divides by zero"),
        ("v = sin(t * t)", "starts again"),
        ("v = sin(t * 5 * sin(t))", r"up to \d+ of 255.*add a wave to t"),
        ("v = sin(x * 12.9898 + y * 78.233) * 43758.5453 % 1", r"up to 2\d\d of 255, at \d\d%.*random\(index\)"),
        ("v = sin(index * 12.9898) * 43758.5453 % 1 if 700 < t < 900 else 0", "differs"),
        ("v = (index * 2654435761 * 40503 >> 40) % 7 / 7", "32 bits"),
        ("v = random(x)", "nearly always 0"),
        ("v = random(0, 255) / 255", "takes seeds and not a range"),
        ("v = [0, 1][int(x * 2)]", "outside the list"),
        ("v = {0: 0.5}[index]", "lacks this key"),
        ("v = hsv(x * 360)[0]", "degrees"),
        ("v = hsv(120)[0]", "degrees"),
        ("v = hsv(t * 50)[0]", "degrees"),
        ("v = hsv(x, 100)[0]", "by 100"),
        ("v = 0; return 200 * (x < 0.5), 10, 10", "reach 200. Divide them by 255"),
        ("v = 0; return 255 * x, 0, 0", "Divide them by 255"),
        ("v = 0; return x, x, x, 1", "fourth"),
        ("import colorsys; v = colorsys.hsv_to_rgb(x - t, 1, 1)[0]", "hue % 1"),
        ("import random as r; r.seed(index); v = r.random()", "but others"),
        ("v = [p for p in (0.2, 0.7) if p < x][-1]", "outside the list"),
        ("v, w = [p for p in (0.2, 0.7) if p < x]", "length differs"),
        ("any((v := abs(x - p)) < 0.2 for p in (0.2, 0.7))", "keeps the last value"),
        ("import random as r; r.seed(4); v = (x < 0.5 and r.random()) + r.random()", "only some pixels make"),
        ("v = (None if x < 0.5 else 1) + 1", "at some pixels, Python would stop"),
    ],
)
def test_a_doubtful_line(line, words):
    found = warnings_of(f"{IMPORTS}def shade(x, y, t, index):\n    {line}\n    return v, v, v\n", SETUP)
    assert any(re.search(rf"^mine\.py, line [45]: .*{words}", each) for each in found), found


@pytest.mark.parametrize(
    "expression",
    [
        "0.04 / hypot(x - sin(t), y)",
        "tan(x * 3 + t)",
        "(t / 600) ** 2",
        "exp(x * 40)",
        "hsv(index * 0.618)[0]",
        "wave(noise(x * 3, y * 3, t / 4) * 10)",
        "sqrt(x - 0.5) if x > 0.5 else 0",
    ],
)
def test_what_is_right_gets_none(expression):
    assert warnings_of(grey(expression), SETUP) == []


@pytest.mark.parametrize("pixels", [300, 600, 1024])
def test_a_moving_dot_plays_on_a_strip_of_any_length(pixels):
    source, setup = grey("1 - abs(index - (count - 1) * wave(t / 5))"), matrix(pixels, 1)
    shown, wanted = simulated([program_of(source, setup)], setup, 1.1), by_cpython(source, pixels, 1, 1.1)
    assert wanted.max() > 0.5 and np.max(differences(shown, wanted)) < 8


def test_a_dawn_stays_up_long_after_it_is_over():
    assert simulated([program_of(grey("(t / 600) ** 2"), SETUP)], SETUP, 400 * 86_400).min() == 1
