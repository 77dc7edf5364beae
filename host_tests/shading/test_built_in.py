"""The built-in patterns, whose programs must suit any shape."""

import gc
import random
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from inputs import NAMES
from pixelwire import paths
from pixelwire.config import loading, patterns, schema
from pixelwire.install import build
from pixelwire.shading import compiler
from pixelwire.shading.compiled import Compiled
from rig import output, setup_of
from shades import by_cpython, differences, matrix, program_of, simulated

SHAPES = {(60, 1): setup_of(output(pixels=60)), (16, 9): matrix(16, 9), (1, 1): setup_of(output(pixels=1))}
MOMENTS = np.linspace(0.7, 6, 9)[:, None]


def test_each_says_what_it_shows():
    assert all(description.endswith(".") for description in patterns.built_in().values())


@pytest.mark.parametrize("name", NAMES)
def test_it_shows_what_its_source_says_and_can_be_copied(name):
    source = (paths.PATTERNS / f"{name}.py").read_text("utf-8")
    numbers = Compiled.of(compiler.built_in(name)[0]).numbers
    times, empty = ((0.01, 0.21), (0,) * numbers if numbers > 1 else 0) if numbers else ((1.3137, 14_400.77), None)
    for size, setup in SHAPES.items():
        for programs in (compiler.built_in(name), [program_of(source, setup)]):
            found = [differences(simulated(programs, setup, t), by_cpython(source, *size, t, empty)) for t in times]
            assert np.mean(np.array(found) > 1.5) < 0.005


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("size", list(SHAPES)[:2], ids=["strip", "matrix"])
def test_it_moves_takes_a_palette_and_reverses(name, size):
    programs, setup = compiler.built_in(name), SHAPES[size]
    frames = simulated(programs, setup, MOMENTS, palette="rainbow")
    assert frames.max() > 0.5 and np.ptp(frames, axis=0).max() > 0.1
    assert not simulated(programs, setup, MOMENTS, colors=[0x0000FF])[..., :2].any()
    assert (simulated(programs, setup, MOMENTS, palette="rainbow", reverse=True) == frames[:, ::-1]).all()


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("size", list(SHAPES)[:2], ids=["strip", "matrix"])
def test_it_keeps_its_shape_in_one_colour(name, size):
    def contrast(**spec):
        return np.ptp(simulated(compiler.built_in(name), SHAPES[size], MOMENTS, **spec), axis=1).max()

    blue = contrast(colors=[0x0000FF])
    assert blue == contrast(palette="red") and (blue > 0.3 or blue == contrast(palette="rainbow") == 0)


@pytest.mark.parametrize("name", NAMES)
def test_it_has_controls_and_each_makes_a_difference(name):
    programs, controls = compiler.built_in(name), compiler.built_in_controls(name)
    assert 1 <= len(controls) <= 3
    for control in controls:
        end = max(control.least, control.most, key=lambda word: abs(word - control.default))
        farthest = (control.default + 9 * end) / 10
        frames = [
            simulated(programs, SHAPES[16, 9], MOMENTS[:4], palette="rainbow", controls={control.name: value})
            for value in (
                control.default / control.unit,
                farthest / control.unit,
            )
        ]
        assert np.abs(frames[0] - frames[1]).max() > 0.05, control.name


def test_text_can_scroll_to_the_right_and_stay_upright():
    spec, setup = {"colors": [0xFFFFFF], "controls": {"scroll": -12}}, matrix(16, 8)
    first, later = (simulated(compiler.built_in("text"), setup, t, **spec)[:, 0].reshape(8, 16) for t in (3.01, 3.1))
    assert first.any() and (later[:, 1:] == first[:, :15]).all()


def test_text_is_legible_and_scrolls_left():
    spec = loading.scene_spec(schema.Scene(text="Hé!", colors=["white"]), None, {})
    setup = matrix(16, 8)
    first, later = (simulated(compiler.built_in("text"), setup, t, **spec)[:, 0].reshape(8, 16) for t in (0.01, 0.1))
    assert ["".join(".#"[round(level)] for level in row[:12]) for row in first] == [
        "#...#......#",
        "#...#......#",
        "#...#..##..#",
        "#####.#..#.#",
        "#...#.####.#",
        "#...#.#.....",
        "#...#..###.#",
        "............",
    ]
    assert spec["pattern"] == "text" and (later[:, :15] == first[:, 1:]).all()


@pytest.mark.parametrize(("across", "down", "error"), [(25, 33, 0), (33, 25, 0), (10, 47, 0), (25, 33, 1.5), (9, 9, 0)])
def test_text_has_all_of_its_rows_however_points_are_spaced(tmp_path, across, down, error):
    chance = random.Random(0)
    points = [(across * x, down * y + chance.uniform(-error, error)) for y in range(8) for x in range(4)]
    (tmp_path / "points.csv").write_text("\n".join(f"{x},{y}" for x, y in points))
    table = {"output": [output(pixels=32)], "layout": {"points": "points.csv"}, "standalone": {"text": "E"}}
    setup = loading.from_table(table, tmp_path)
    spec, programs = setup.settings["standalone"]["playlist"][0], compiler.built_in("text", setup.places)
    lit = simulated(programs, setup, 0.01, **spec).any(axis=-1).reshape(8, 4)
    assert ["".join(".#"[int(dot)] for dot in row) for row in lit] == [
        "####",
        "#...",
        "#...",
        "####",
        "#...",
        "#...",
        "####",
        "....",
    ]
    assert setup.warnings == () and programs[-1] in build.build(setup)[f"{build.PATTERNS}/built_in.bin"]


@pytest.mark.parametrize(("width", "height", "warns"), [(32, 5, True), (30, 1, True), (32, 7, False)])
def test_text_that_would_be_cut_off_gets_a_warning(width, height, warns):
    warnings = matrix(width, height, standalone={"playlist": [{"pattern": "fire"}, {"text": "Hi"}]}).warnings
    assert [f"this one is {height}" in each for each in warnings] == [True] * warns


def test_threads_can_read_patterns_at_once_as_the_panels_tiles_do():
    def switch_threads(*_):
        time.sleep(0.0001)

    def read(depth):
        return read(depth - 1) if depth else compiler._parsed(source, "fireworks.py")

    source, usual = (paths.PATTERNS / "fireworks.py").read_text("utf-8") * 3, gc.get_threshold()
    gc.callbacks.append(switch_threads)
    gc.set_threshold(50, 10**6)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert all(pool.map(read, range(16)))
    finally:
        gc.set_threshold(*usual)
        gc.callbacks.remove(switch_threads)
