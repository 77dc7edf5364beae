"""Controls and memory, on the virtual Pico's pins."""

import json

import numpy as np
import pytest

from pixelwire import PixelwireError
from pixelwire.device import programs, state
from pixelwire.shading import compiler
from rig import Rig, files_on, output, setup_of
from shades import IMPORTS, LIFE, program_of, simulated

RAMP = f"""{IMPORTS}
PACE = slider(1, 0, 4)
TINT = picker("blue")
def shade(t):
    return t * PACE / 8 % 1, TINT[1], TINT[2]
"""
COUNTER = f"{IMPORTS}def update():\n    return memory() + 1 / 256\ndef shade():\n    return memory(), 0, 0"


def sixteen_bits(rig, *outputs, fps=20, **more):
    rig.use(*outputs or [output("ucs8903", 1)], gamma=1, standalone={"pattern": "off", "fps": fps}, **more)


def play(rig, source, **keys):
    rig.change(program_of(source, rig.virtual.config), pattern="mine", **keys)


def reds(rig):
    return np.array(
        [[each.start / 1e9, each.levels[0, 0] / 65535] for each in rig.strips[0].frames if each.levels.any()]
    ).T


@pytest.mark.parametrize("layout", [{"layout": {"width": 5}}, {}], ids=["one grid", "two lines"])
def test_memory_is_the_same_on_the_pins_as_in_the_preview_to_the_last_bit(layout):
    outputs = output("ucs8903", 8), output("ucs8903", 12, 3)
    rig = Rig(setup_of(*outputs, gamma=1, standalone={"pattern": "off", "fps": 8}, **layout))
    for name in ("pond", "blaze"):
        rig.change(pattern=name, controls={"rain": 5.5} if name == "pond" else None)
        spec, seen = rig.pico.report.light["scene"], []
        wanted = np.rint(
            65535 * simulated(compiler.built_in(name), rig.virtual.config, np.arange(0.005, 1, 0.01)[:, None], **spec)
        )
        for _ in range(4):
            rig.run(0.13)
            rig.settle()
            shown = np.concatenate([strip.levels for strip in rig.strips])
            seen.append(np.flatnonzero((wanted == shown).all(axis=(1, 2)))[0])
        assert seen[-1] - seen[0] >= 30


@pytest.mark.parametrize(("fps", "speed"), [(4, 1), (60, 1), (10, 2.5)])
def test_updates_follow_the_clock_and_not_the_frame_rate(rig, fps, speed):
    sixteen_bits(rig, fps=fps)
    play(rig, COUNTER, speed=speed)
    rig.run(1)
    times, levels = reds(rig)
    assert np.ptp(256 * levels - 30 * speed * times) < 1.5 and levels[-1] > 20 / 256


def test_a_new_style_keeps_the_memory_and_a_new_source_starts_it_again(rig):
    sixteen_bits(rig)
    play(rig, COUNTER)
    rig.run(0.3)
    rig.change(palette="fire")
    rig.run(0.1)
    assert (np.diff(reds(rig)[1]) >= 0).all() and reds(rig)[1][-1] > 11 / 256
    play(rig, COUNTER.replace("1 / 256", "1 / 512"))
    rig.run(0.06)
    assert reds(rig)[1][-1] < 4 / 256


def test_a_slider_that_sets_a_pace_does_not_make_the_picture_jump(rig):
    sixteen_bits(rig, fps=40)
    play(rig, RAMP)
    for change in ({"controls": {"pace": 4}}, {"direction": "reverse"}, {"controls": {"pace": 0}}):
        rig.run(0.4)
        rig.change(**change)
    rig.run(0.2)
    slopes = 8 * np.diff(reds(rig)[1]) / np.diff(reds(rig)[0])
    assert slopes.min() >= 0 and slopes.max() < 4.6 and slopes[-1] == 0 and abs(np.median(slopes) - 4) < 0.1


def test_controls_are_part_of_the_state_and_keep_stores_them_with_the_source(rig):
    sixteen_bits(rig)
    rig.pico.save(rig.pico.settings)
    play(rig, RAMP, controls={"tint": "lime"})
    before = rig.state()
    rig.change(controls={"pace": "0"})
    assert rig.state()["controls"] == {"tint": "#00ff00", "pace": 0}
    with pytest.raises(PixelwireError, match="from 0 to 4"):
        rig.change(controls={"pace": 5})
    rig.change(**before)
    assert rig.state() == before
    state.keep(rig.pico)
    assert json.loads(files_on(rig.flash)["pixelwire.json"])["standalone"]["playlist"][0]["controls"] == {
        "tint": "#00ff00"
    }
    rig.restart("from pixelwire_pico.play.scene import live\nlive.clear()")
    rig.run(0.1)
    assert rig.strips[0].levels[0, 1:].tolist() == [65535, 0] and programs.source_of(rig.pico, "mine") == RAMP
    play(rig, RAMP.replace("TINT", "HUE"))
    assert rig.state()["controls"] == {}


def test_a_pattern_that_does_not_fit_is_refused_before_anything_is_sent(rig):
    rig.use(*(output(pixels=1600, pin=pin) for pin in range(8)), power_pin=20)  # so that black is not sent
    before = rig.state()
    for attempt in (lambda: rig.change(pattern="pond"), lambda: play(rig, LIFE)):
        with pytest.raises(PixelwireError, match=r"needs \d+ kB of the Pico's memory"):
            attempt()
    assert rig.state() == before and rig.pico.report.live == []
