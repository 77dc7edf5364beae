"""What the Pico cannot do is refused, with the file, the line and what to write."""

import ast
import random

import pytest

from pixelwire.shading import compiler
from pixelwire.shading.compiler import PatternError
from rig import SEED
from shades import IMPORTS, LIFE, PLASMA, generated, matrix, program_of

SETUP = matrix(6, 4)


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("v = 10 ** 10 ** 10", "Python would stop"),
        ("v = hsv(x) * 0.5", "for c in colour"),
        ("v = hsv(x) * x", "for c in colour"),
        ("v = sin(x, y)", "2 arguments"),
        ("v = clamp(x, top=2)", "top"),
        ("v = sine(x)", "Did you mean 'sin'"),
        ("v = z", r"def shade\(z"),
        ("v = v + 1", "before it is set"),
        ("v = x.size", "no .size"),
        ("v = shade(x, y, t, index)", "calling itself"),
        ("v = str(x)", "only on what is fixed"),
        ("v = f'{x}'", "numbers that are fixed"),
        ("v = '{0.__class__}'.format(1)", "too intricate"),
        ("v = (1).__class__", "no .__class__"),
        ("v = slider(1, 0, 2)", "at the top of the file"),
        ("v = memory()", "Add `def update"),
        ("for i in range(10 ** 9): pass", "65,536"),
        ("import os", "cannot import os"),
        ("v = open('ran', 'w')", "have no open"),
        ("v = eval('1')", "have no eval"),
        ("v = (x +* 2)", "Correct the Python"),
        ("break", "Correct the Python"),
    ],
)
def test_a_line_that_cannot_work(line, advice, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(PatternError, match=rf"^mine\.py, line 4: .*{advice}"):
        program_of(f"{IMPORTS}def shade(x, y, t, index):\n    {line}\n    return v, v, v\n", SETUP)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("", "line 1: there is no function `shade`"),
        ("def shade(x, y, t):\n    return sin(x), 0, 0", "line 2: .*from math import sin"),
        ("def shade(x, y, t):\n    return hsv(x)", "line 2: .*from pixelwire.shade import hsv"),
        ("def shade(x):\n    return x, x", "line 2: .*has 2 numbers"),
        ("def shade(x):\n    return 'purpel'", "line 2: 'purpel' is not a colour"),
        ("def shade(x, y, t, size):\n    return 0, 0, 0", "line 1: shade cannot be given 'size'"),
        ("L = [0]\ndef shade(x, y, t):\n    L[0] += 1\n    return 0, 0, 0", "line 3: .*import `memory`"),
        ("n = 0\ndef shade(x):\n    global n\n    n += 1\n    return 0, 0, 0", "line 4: .*import `memory`"),
        (f"{IMPORTS}A = slider(3, 0, 1)", "line 3: a slider takes its default"),
        (f"{IMPORTS}A = picker('blu')", "line 3: a picker takes a colour"),
        (LIFE.replace("PACE =", "STEPS = 0\nPACE ="), "line 4: STEPS is how often"),
        (f"{IMPORTS}def update():\n    return [memory()[0]] * 5\ndef shade():\n    return 0", "line 4"),
        (f"{IMPORTS}PALETTE = 'fyre'\ndef shade(x, y, t):\n    return palette(x)", "line 3: .*Did you mean 'fire'"),
        ("def shade(x, y, t):\n    return " + "-" * 5000 + "x, 0, 0", "nested too deeply"),
        ("def f(d):\n    return d.size\ndef shade(x):\n    return f(2), f(x), 0", "line 2: .*f is called on line 4"),
        ("def shade(index, time):\n    return time, 0, 0", "line 1: .*by their names"),
        ("#" * 70_000, "at most 65,536"),
    ],
)
def test_a_file_that_cannot_work(source, message):
    with pytest.raises(PatternError, match=message):
        program_of(source, SETUP)


ESCAPE = """from math import sin
def shade(x, y, t):
    a = b = 0
    for n in range({}):
        a, b = a * a - b * b + x * 3 - 2 + sin(t) / 10, 2 * a * b + y * 2 - 1
        if a * a + b * b > 4:
            return n / 20, 0, 0
    return 0, 0, 0
"""


def test_a_loop_that_is_too_long_plays_once_it_is_cut_as_the_message_says():
    with pytest.raises(PatternError, match=r"line 4: .*at most \d+ turns") as refusal:
        program_of(ESCAPE.format(200), SETUP)
    assert program_of(ESCAPE.format(refusal.value.text.split()[-2]), SETUP)


@pytest.mark.parametrize(
    "lines",
    [
        "while True: pass",
        "a = (x, 1)\n    for i in range(60): a = (a, a)\n    v = a[index % 2] == a",
        "v = [[0] * 60_000 for i in range(60_000)]",
        "v = 'a' * 60_000\n    v = v.replace('a', v)",
        "v = '{:999999999}'.format(1)",
        "v = 'a'.ljust(10 ** 10)",
        "v = 3\n    while True: v *= v",
        "f = lambda n: f(n - 1) + f(n - 1) if n else x\n    v = f(22)",
        "v = sum(sin(x * i + j) for i in range(200) for j in range(200))",
    ],
)
def test_what_would_take_an_age_or_all_of_the_memory_is_refused(lines):
    """`make bench` times such texts."""
    with pytest.raises(PatternError, match=r"too long|too intricate|too large"):
        program_of(f"{IMPORTS}def shade(x, index):\n    {lines}\n    return 0, 0, 0\n", SETUP)


def test_any_slip_of_the_hand_compiles_or_is_refused():
    chance, outcomes = random.Random(SEED), set()
    pieces = [
        "()",
        "[]",
        "None",
        "'a'",
        "t",
        "sin",
        "(x, y)",
        "1e300",
        "0",
        "-1",
        "range(0)",
        "1j",
        "...",
        "True",
        "helper",
    ]
    for number in range(400):
        tree = ast.parse(PLASMA if number % 4 == 0 else generated(SEED + number))
        calls = [each for each in ast.walk(tree) if isinstance(each, ast.Call | ast.BinOp | ast.Subscript | ast.Assign)]
        chosen, piece = chance.choice(calls), ast.parse(chance.choice(pieces), mode="eval").body
        field = chance.choice(
            [name for name in ("args", "func", "left", "right", "slice", "value") if hasattr(chosen, name)]
        )
        setattr(chosen, field, [piece] * chance.randrange(4) if field == "args" else piece)
        try:
            outcomes.add(bool(program_of(ast.unparse(tree), SETUP)))
        except PatternError as error:
            assert "could not translate" not in error.text, ast.unparse(tree)
            outcomes.add(False)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("source", "is_code"),
    [("pixel = 1 / 32", False), ("def render(x): pass", False), ("def pixel(index, count, seconds): pass", True)],
)
def test_beside_shade_only_the_released_forms_are_micropython_code(source, is_code):
    assert compiler.is_code(f"{source}\n{PLASMA}") == is_code
