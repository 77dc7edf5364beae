"""The corners of Python's own rules, where what happens differs between pixels. CPython is the judge."""

import textwrap

import pytest

from shades import IMPORTS, by_cpython, differences, matrix, program_of, simulated, warnings_of

SETUP = matrix(23, 1)
TOP = f"""{IMPORTS}from bisect import bisect
from collections import namedtuple
from enum import Enum
from itertools import combinations
import numpy as np
P = namedtuple("P", "a b")
class Mode(Enum):
    LOW = 1
    HIGH = 2
def steps(v):
    for _ in range(9):
        yield (v := v * 0.7 % 1 + 0.1)
def half(v):
    if v > 0.52:
        raise ValueError("no")
    return [v][0 if v < 0.2 else 1] if v < 0.3 else v
"""
SOME = "h = [c for c in (0.2, 0.4, 0.6, 0.8) if c > x + 0.01]\n"
BOTH = """c = []
for p in (x, 1 - x, 0.3):
    if p > 0.71: c.append(1)
    elif p > 0.52: c.append(0.6)
    else: c.append(p / 2)
"""
CASES = {
    "next advances": "g = steps(0.9)\nv = [next(g) for _ in range(4)][index % 4]",
    "next at some pixels": "g = iter([0.2, 0.5, 0.9])\nif x > 0.52: next(g)\nv = next(g)",
    "a slice of what is left": SOME + "v = sum(h[:1])",
    "a zip of what is left": SOME + "v = sum(a * b for a, b in zip(h, (1, 0.2, 0.1, 0)))",
    "the last of what is left": SOME + "v = h[-1] - h[0] / 2 if h else 1",
    "a store in what is left": SOME + "if h: h[0] = 0\nv = sum(h) / 2",
    "nothing is left": SOME + "v = 0.7 * (h == []) + 0.3 * (h == [0.8])",
    "each branch appends": BOTH + "return c",
    "a slice of what branches append": BOTH + "v = sum(c[:2]) / 2",
    "a sliding window": "T = [i * 7 % 10 / 30 for i in range(24)]\nv = sum(T[index : index + 3])",
    "work before an error stays": "v = 0\ntry:\n for i in range(4): v += [0.2, 0.3, 0.1][i]\nexcept IndexError: pass",
    "a store after one does not": "c = [0.4]\ntry: c[0] = [1, 0.8][index % 4]\nexcept IndexError: pass\nv = c[0]",
    "an error in one branch": "try:\n v = 0.6\n if x > 0.52: v = {}[2]\n v = 0.3\nexcept KeyError: v += 0.3",
    "errors from a call": "try: v = half(x)\nexcept ValueError: v = 0.1\nexcept LookupError: v = 1\nelse: v += 0.3",
    "finally": "c = [0, 0, 0]\ntry:\n if x > 0.52: return c\n c[1] = 1\nfinally: c[0] += 0.6\nreturn c",
    "a walrus in a comprehension": "v = 0\nc = [(v := v + x / 3) for _ in range(3)]",
    "a named tuple": "v = P(index % 4, index // 4) in [(1, 1), (2, 2)]",
    "a set": "s = {index % 2, index % 3, index % 5}\nv = len(s) / 4 + (s == {0, 1}) / 4",
    "a target is worked out once": "c, s = [0, 0, 0], [0, 1]\nc[s.pop()] += 0.7\nreturn c",
    "a default": "d = {}\nif x > 0.52: d['b'] = 1\nv = {'b': 0.4, **d}['b']",
    "inf as a mark": "d = inf\nfor p in (0.52, 0.8):\n if x > p: d = x - p\nv = 2 * d if d < inf else 1",
    "an array of integers": "v = np.array([3 * x + 0.01], dtype=int)[0] / 3 + np.zeros((2, 2))[1][1]",
    "an enum by its value": "v = 1 if Mode(index % 2 + 1) == Mode.HIGH else 0.3",
    "bisect and others": "v = bisect([0.21, 0.52], x) / 4 + isqrt(index) / 20 + len([*combinations('abcd', 2)]) / 30",
    "a zip of some": "return [max(c) for c in zip(*[hsv(i / 4, 1, 0.2 * i) for i in range(1 + index % 4)])]",
    "text is no sequence to match": "match 'ab' if x > 0.52 else (1, 0.5):\n case (_, v): pass\n case _: v = 1",
    "some arguments": "v = max(*[c for c in (0.9, 0.6) if c < x], 0.2, 0.1)",
}


@pytest.mark.parametrize("case", CASES)
def test_it_looks_as_python_does_and_gets_no_warning(case):
    source = f"{TOP}def shade(x, index):\n{textwrap.indent(CASES[case], '    ')}\n    return v, v, v\n"
    found = simulated([program_of(source, SETUP)], SETUP, 0)
    assert differences(found, by_cpython(source, 23, 1, 0)).max() <= 3 and warnings_of(source, SETUP) == []


@pytest.mark.parametrize(
    ("update", "colour", "numbers"),
    [
        ("[max(a * 0.9, b) for a, b in zip(memory(), hsv(0.6, 1, x))]", "(max(memory()),) * 3", 3),
        ("[(a + b) / 2 for a, b in zip(memory(), (x, 0, 0, 1))]", "(memory()[-1],) * 3", 4),
        ("[(a + x) / 2 for a in memory()]", "memory()", 3),
    ],
)
def test_memory_has_as_many_numbers_as_the_pattern_means(update, colour, numbers):
    source = f"{IMPORTS}def update(x):\n    return {update}\ndef shade():\n    return {colour}\n"
    found = simulated([program_of(source, SETUP)], SETUP, 0.11)
    assert differences(found, by_cpython(source, 23, 1, 0.11, (0,) * numbers)).max() <= 3
