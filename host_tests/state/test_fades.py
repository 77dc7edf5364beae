"""Fades of any length, from a door to the pins."""

import functools

import numpy as np
import pytest

from doors import SENT, Doors
from pixelwire import PixelwireError
from pixelwire_pico.house.ramp import Ramp
from rig import output


@pytest.fixture
def lit(rig, cli, monkeypatch):
    def start(*outputs, color="white", **top):
        standalone = {"pattern": "solid", "color": color, "timeout": 0.3, "fps": 50}
        rig.use(*outputs or [output("lpd1886", 1)], standalone=standalone, **top).run(0.1)
        return Doors(rig, cli, monkeypatch)

    return start


def watched(doors, change, seconds, strip=0):
    """From just before the change: each frame's time, and its first pixel."""
    frames = doors.rig.strips[strip].frames
    before, began = doors.rig.strips[strip].levels[0], doors.rig.virtual.seconds
    frames.clear()
    change()
    doors.run(seconds)
    times = np.array([0, *(frame.start / 1e9 - began for frame in frames)])
    return times, np.array([before, *(frame.levels[0] for frame in frames)], float)


def lightness(shares):
    return np.where(shares > 0.008856, 1.16 * np.cbrt(shares) - 0.16, 9.033 * shares)


def assert_even(times, levels, seconds, within=0.04):
    """Lightness moves in a straight line, which takes that long."""
    seen = lightness(levels / levels.max())
    done = (seen - seen[0]) / (seen[-1] - seen[0])
    during = (done > 0.15) & (done < 0.95)
    slope, start = np.polyfit(times[during], done[during], 1)
    assert np.abs(slope * times + start - done)[during].max() < within and abs(slope * seconds - 1) < 2.5 * within
    assert np.diff(done).min() > -0.01 and np.diff(done).max() < 0.15


@pytest.mark.parametrize("limit", [{}, {"max_milliamps": 20}], ids=["no limit", "under a power limit"])
def test_a_sunset_and_a_sunrise_look_even_and_take_their_time(lit, limit):
    doors = lit(**limit)
    top = doors.pins()[0, 0]
    times, levels = watched(doors, lambda: doors.cli("off --fade 1.5"), 1.7)
    assert_even(times, levels[:, 0], 1.5)
    assert not doors.pins().any() and (top < 2000) == bool(limit)
    times, levels = watched(doors, lambda: doors.home_assistant(transition=2), 2.2)
    assert_even(times, levels[:, 0], 2)
    assert doors.pins()[0, 0] == top


@pytest.mark.parametrize("rest", [{"on": False}, {"color": "blue"}], ids=["alone", "beside other light"])
def test_a_zone_fades_evenly_under_a_power_limit(lit, rest):
    zones = [{"name": "bed", "first": 0, "count": 1}, {"name": "rest", "first": 1, "count": 1} | rest]
    doors = lit(output("lpd1886", 2, idle_milliamps=0), zone=zones, max_milliamps=18 if "on" in rest else 55)
    assert doors.pico.info()["limiting"]
    for line in ("off", "on"):
        times, levels = watched(doors, functools.partial(doors.cli, f"{line} --zone bed --fade 1"), 1.15)
        assert_even(times, levels[:, 0], 1, within=0.04 if "on" in rest else 0.06)


def test_half_an_hour_passes_through_every_step_of_12_bits_and_ends_on_time():
    ramp, codes = Ramp(0), []
    ramp.aim(1, 1_800_000)
    while ramp.left_ms:
        ramp.step(20)
        codes.append(round(4095 * ramp.level))
    assert len(codes) == 90_000 and codes == sorted(codes) and len(set(codes)) == 4096


def test_a_long_sunrise_starts_with_the_chips_smallest_steps(lit):
    doors = lit(output("ucs8903", 1))
    doors.api(on=False, transition=0)
    _, levels = watched(doors, lambda: doors.api(on=True, transition=1800), 2)
    assert sorted({*levels[1:, 0]}) == list(range(9))


@pytest.mark.parametrize("door", ["command", "api"])
def test_outputs_that_were_apart_each_fade_from_their_own_brightness(lit, door):
    doors = lit(output(pixels=1), output(pixels=1, pin=3, brightness=0.1))
    change = {
        "command": lambda: doors.cli("set --brightness 0.5 --fade 1"),
        "api": lambda: doors.api(outputs=[{"brightness": 0.5}] * 2, transition=1),
    }
    times, levels = watched(doors, change[door], 1.2, strip=1)
    assert_even(times, levels[:, 0], 1)
    assert doors.rig.shown() == b"\x80" * 6


@pytest.mark.parametrize(
    "second",
    [{"on": True, "transition": 0.5}, {"on": True}, {"on": False}, {"on": True, "brightness": 0.05}],
    ids=str,
)
def test_a_change_in_mid_fade_goes_on_from_what_shows(lit, second):
    doors = lit()
    doors.api(on=False, transition=3)
    doors.run(0.7)
    _, levels = watched(doors, lambda: doors.api(second), 0.7)
    assert 1500 < levels[0, 0] < 2500 and np.abs(np.diff(lightness(levels[:, 0] / 4095))).max() < 0.1
    assert levels[-1, 0] == round(4095 * second["on"] * second.get("brightness", 1))


def test_a_change_to_one_output_leaves_anothers_fade_alone(lit):
    doors = lit(output(pixels=1), output(pixels=1, pin=3))
    doors.cli("set --brightness 0.1 --output 1 --fade 100")
    doors.cli("set --brightness 0.5 --output 2")
    doors.run(0.6)
    assert 240 < doors.pins()[0, 0] < 255 and doors.pins()[1, 0] == 128


def test_a_sunrise_goes_on_through_a_new_colour_and_behind_a_stream(lit):
    doors = lit(output(pixels=1))
    doors.api(on=False, transition=0)
    doors.api(on=True, colors=["red"], transition=3)
    doors.run(1)
    assert 10 < doors.pins()[0, 0] < 40 and not doors.pins()[0, 1:].any()  # and no white on the way
    doors.home_assistant(color={"r": 0, "g": 0, "b": 255})
    doors.run(0.3)
    assert 25 < doors.pins()[0, 2] < 80
    doors.sending = True
    doors.run(0.5)
    assert 0.3 * SENT[0] < doors.pins()[0, 0] < 0.7 * SENT[0]
    doors.run(1.2)
    assert doors.rig.shown() == bytes(SENT)


def test_a_colour_and_a_pattern_fade_evenly_and_a_second_goes_on_from_the_first(lit):
    doors = lit(color="red")
    times, levels = watched(doors, lambda: doors.cli("play off --fade 1"), 1.2)
    assert_even(times, levels[:, 0], 1, within=0.06)
    doors.api(colors=["blue"], transition=2)
    doors.run(1)
    _, levels = watched(doors, lambda: doors.api(colors=["lime"]), 0.7)
    assert 600 < levels[0, 2] < 1400 and np.abs(np.diff(levels, axis=0)).max() < 500
    assert levels[-1].tolist() == [0, 4095, 0]


def test_an_output_fades_to_a_scene_of_its_own_and_back(lit):
    doors = lit(output(pixels=1), output(pixels=2, pin=3), color="red")
    for change, end in (
        (lambda: doors.cli("play solid --color blue --output 2 --fade 0.6"), [0, 0, 255]),
        (lambda: doors.cli("set --shared --output 2 --fade 0.6"), [255, 0, 0]),
    ):
        _, levels = watched(doors, change, 0.8, strip=1)
        assert np.abs(np.diff(levels, axis=0)).max() < 40 and doors.pins().tolist() == [[255, 0, 0], end, end]
        assert ("Output 2 has a scene of its own: solid" in doors.cli("info")) == bool(end[2])


def test_no_time_is_a_cut_and_too_much_is_refused(lit):
    doors = lit()
    _, levels = watched(doors, lambda: doors.api(on=False, transition=0), 0.05)
    assert {*levels[:, 0]} == {4095, 0}
    for line in ("on --fade 3601", "on --fade -1", "on --fade nan", "set --gamma 2 --fade 1"):
        with pytest.raises(PixelwireError, match="--fade"):
            doors.cli(line)
    assert not doors.state()["on"]
