"""Changes to the state, and the names in them, from a door to the pins."""

import json
from contextlib import nullcontext

import numpy as np
import pytest

from doors import SENT, STORED
from pixelwire import PixelwireError
from pixelwire.device import changes, state
from pixelwire.device.connection import RefusedError
from pixelwire.device.names import Names
from pixelwire.shading import compiler
from rig import files_on, output, setup_of
from shades import grey, program_of, simulated


def test_keep_and_a_style_act_on_what_the_button_chose(started):
    doors = started(pattern="wipe", palette="ice", crossfade=0)
    doors.rig.press(then=0.3)
    doors.api(speed=2)
    doors.keep()
    stored = json.loads(files_on(doors.rig.flash)["pixelwire.json"])["standalone"]["playlist"]
    assert stored == [{"pattern": "aurora", "speed": 2}] and doors.state()["pattern"] == "aurora"


def test_a_long_press_is_off_beside_a_sender_and_after_it(started):
    doors = started(pattern="solid", color="red")
    doors.sending = True
    doors.rig.press(1.1, then=0.5)
    assert not doors.state()["on"] and not doors.pins().any()
    doors.rig.press(then=0.6)
    assert doors.rig.shown() == bytes(SENT) * 3
    doors.sending = False
    doors.run(0.4)
    assert doors.rig.shown() == b"\xff\0\0" * 3


def test_a_style_keeps_the_patterns_clock_and_a_refusal_does_too(rig):
    rig.use(output("ucs8903", 1), gamma=1, standalone={"pattern": "off", "fps": 20})
    rig.change(pattern="mine", program=program_of(grey("t / 4 % 1"), rig.virtual.config))
    rig.run(0.5)
    rig.change(speed=2)
    with pytest.raises(PixelwireError, match="no such show"):
        rig.pico.connection.ask("change", change={"playlist": [{"show": "gone"}]})
    rig.run(0.1)
    levels = [frame.levels[0, 0] for frame in rig.strips[0].frames]
    assert levels == sorted(levels) and levels[-1] > 65535 * 0.6 / 4


def test_a_new_text_starts_at_its_first_letter(rig):
    setup = setup_of(output(pixels=8), gamma=1, standalone={"text": "Hello", "color": "white", "fps": 2})
    rig.apply(setup).run(0.6)
    rig.change(text="E")
    rig.settle()
    first = simulated(compiler.built_in("text"), setup, 0, **rig.pico.report.light["scene"])
    assert first.any() and np.allclose(rig.strips[0].levels, 255 * first, atol=1)


def test_a_name_means_one_thing_and_nothing_is_lost(started):
    doors = started(pattern="off")
    program = program_of(grey("1"), doors.rig.virtual.config)
    doors.store("snow")
    for name, kind in (("snow", "stored show"), ("rain", "built-in pattern"), ("fire", "built-in pattern")):
        with pytest.raises(PixelwireError, match=kind):
            doors.api(pattern=name, program=program)
    doors.api(pattern="mine", program=program)
    doors.state()
    names = Names(doors.pico)
    assert [names.is_free_for_show(name) for name in ("mine", "rain", "off", "snow")] == [False, False, False, True]
    doors.api(pattern="snow")
    doors.run(0.05)
    assert doors.rig.shown() == bytes(STORED) * 3


def test_a_pattern_and_a_show_that_an_earlier_release_gave_one_name_are_both_kept(started):
    doors = started(pattern="off")
    doors.api(pattern="snow", program=program_of(grey("1"), doors.rig.virtual.config))
    doors.keep()
    doors.store("snow")
    doors.api(show="snow")
    doors.cli("remove snow")
    assert [name for name in files_on(doors.rig.flash) if "snow" in name] == ["shows/snow.pxs"]
    assert doors.rig.shown() == bytes(STORED) * 3


def test_save_stores_only_its_own_change(started):
    doors = started(playlist=[{"pattern": "fire"}, {"pattern": "rain"}])
    doors.pico.save(before := doors.pico.settings)
    doors.api(pattern="solid", brightness=0.5)
    doors.cli("off --save")
    assert json.loads(files_on(doors.rig.flash)["pixelwire.json"]) == before | {"off": True}


@pytest.mark.parametrize(
    "change",
    [{"entry": 1}, {"entry": -1}, {"own": []}, {"source": "stream"}, {"brightness": [2]}, {"playlist": []}, {"of": 1}],
    ids=str,
)
def test_the_pico_refuses_a_change_that_does_not_fit(rig, change):
    before = rig.state()
    with pytest.raises(PixelwireError):
        rig.pico.connection.ask("change", change={"on": False} | change)
    assert rig.state() == before


@pytest.mark.parametrize("table", [{"zones": {"Desk": None}}, {"zones": []}, {"outputs": [1]}, {"playlist": ["fire"]}])
def test_a_change_of_the_wrong_shape_is_refused_in_jsons_words(table):
    with pytest.raises(PixelwireError, match="must be a JSON object"):
        changes.parsed(table)


@pytest.mark.parametrize("failures", [1, 2])
def test_a_change_that_found_no_room_is_tried_once_more(rig, monkeypatch, failures):
    send, refusals = state.send, [RefusedError("MemoryError")] * failures

    def refusing(*arguments, **options):
        if refusals:
            raise refusals.pop()
        send(*arguments, **options)

    monkeypatch.setattr(state, "send", refusing)
    with pytest.raises(RefusedError) if failures > 1 else nullcontext():
        rig.change(on=False)
    assert rig.state()["on"] == (failures > 1)
