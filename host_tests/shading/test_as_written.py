"""Ordinary Python plays unedited on any layout, and looks as CPython's result does, or says that it does not."""

import re
from pathlib import Path

import numpy as np
import pytest

from shades import by_cpython, differences, matrix, program_of, simulated, warnings_of

_PARTS = re.split(r"^=== (\w+)\n", Path(__file__).with_name("as_written.txt").read_text("utf-8"), flags=re.M)[1:]
SOURCES = dict(zip(_PARTS[::2], _PARTS[1::2], strict=True))
# The first magnifies a sine 43,758 times, and the second is meant to differ at every run.
OTHER_NUMBERS = ("value_noise_clouds", "sparkle")


@pytest.mark.parametrize("name", SOURCES)
def test_it_plays_and_looks_as_python_does(name):
    for size in ((15, 15), (40, 1), (1, 1)):
        program = program_of(SOURCES[name], setup := matrix(*size))
        if size != (1, 1):
            pairs = [(simulated([program], setup, t), by_cpython(SOURCES[name], *size, t)) for t in (0.37, 5.77, 61.3)]
            if name in OTHER_NUMBERS:
                assert abs(np.subtract(*np.mean(pairs, axis=(0, 2, 3)))) < 0.1
            else:
                assert np.mean([differences(*pair) > 3 for pair in pairs]) < 0.01


def test_only_those_that_differ_are_warned_of():
    warned = {name for name, source in SOURCES.items() if warnings_of(source, matrix(16, 16))}
    assert len(SOURCES) == 40 and warned == {"value_noise_clouds", "digital_rain", "chirp"}
