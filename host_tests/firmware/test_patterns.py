"""The patterns' logic, under CPython."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inputs import NAMES
from pixelwire.config import patterns
from pixelwire_pico.play.palettes import PALETTES
from pixelwire_pico.play.pattern import Pattern


def picture(pattern, total=40, first=0, count=None):
    count = count or total
    levels = bytearray(8 * count)
    pattern.fill(levels, SimpleNamespace(pixels=total), first, count)
    return np.frombuffer(levels, "<u2").reshape(-1, 4)[:, :3].astype(int)


def at(name, ms, **spec):
    pattern = Pattern(name, spec)
    pattern._ms = ms
    return pattern


def test_there_are_enough_of_each():
    assert len(NAMES) >= 16 and len(PALETTES) >= 12
    assert all(patterns.built_in().values())


@pytest.mark.parametrize("name", NAMES)
def test_it_moves_takes_a_palette_and_reverses(name):
    first, later = (picture(at(name, ms, palette="rainbow")) for ms in (700, 1500))
    assert first.max() > 10_000 and (first != later).any()
    assert not picture(at(name, 700, colors=[0x0000FF]))[:, :2].any()
    assert (picture(at(name, 700, palette="rainbow", reverse=True)) == first[::-1]).all()


@pytest.mark.parametrize("name", NAMES)
def test_chunks_join_up_and_the_clocks_wrap_does_not_show(name):
    pattern = at(name, 1234)
    assert (np.concatenate([picture(pattern, 40, 0, 17), picture(pattern, 40, 17, 23)]) == picture(pattern)).all()
    assert np.abs(picture(at(name, 2**24 - 1)) - picture(at(name, 0))).max() < 4000


@given(st.sampled_from(NAMES), st.integers(1, 65535), st.integers(0, 2**24 - 1), st.booleans())
def test_any_length_at_any_time_stays_in_its_buffers(name, total, ms, reverse):
    count = min(total, 5)
    assert picture(at(name, ms, reverse=reverse), total, total - count, count).shape == (count, 3)


@given(st.lists(st.integers(0, 1_000_000), max_size=30), st.sampled_from([0.25, 1, 16]))
def test_time_does_not_depend_on_the_frame_rate(steps, speed):
    pattern = Pattern("rainbow", {"speed": speed})
    for step in steps:
        pattern.advance(step)
    assert pattern._ms == int(sum(steps) * speed) // 1000
