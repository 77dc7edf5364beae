"""Zones, from a configuration and from each door to the pins."""

import json
from dataclasses import replace

import numpy as np
import pytest

from doors import SENT, STORED, Doors
from pixelwire import PixelwireError
from pixelwire.config.shape import places_by_slot
from pixelwire.shading import compiler, playback
from pixelwire_pico.play.shape import X, Y
from rig import Rig, files_on, ours, output, setup_of
from shades import IMPORTS

RED, GREEN, BLUE, DARK = [255, 0, 0], [0, 255, 0], [0, 0, 255], [0, 0, 0]
STANDALONE = {"pattern": "solid", "color": "red", "timeout": 0.3, "fps": 25, "button": 15}


def zone(name, first, count, **more):
    return {"name": name, "first": first, "count": count} | more


@pytest.fixture
def room(rig, cli, monkeypatch):
    """A desk across two outputs, a shelf with no scene, and by default a pixel that is in no zone."""

    def start(last=1, **more):
        zones = [zone("Desk", 1, 2, color="blue"), zone("shelf", 0, 1)]
        rig.use(output(pixels=2), output(pixels=1 + last, pin=3), zone=zones, standalone=STANDALONE, **more).run(0.1)
        return Doors(rig, cli, monkeypatch)

    return start


def after(doors, seconds=0.1):
    doors.run(seconds)
    return doors.pins().tolist()


@pytest.mark.parametrize(
    ("zones", "words"),
    [
        ([zone("a", 0, 5), zone("b", 4, 2)], r"'b' \(pixels 4 to 5\) overlaps zone 'a' \(pixels 0 to 4\)"),
        ([zone("a", 2, 2), zone("b", 0, 20)], "overlaps"),
        ([zone("Desk", 0, 1), zone(" desk", 5, 1)], "two zones have the name"),
        ([zone("a", 15, 6)], "past the last pixel, 19.*count to 5"),
        ([zone("a", -1, 6)], "first"),
        ([zone("a", 0, 0)], "count"),
        ([zone("", 0, 1)], "1 to 32"),
        ([{"first": 0, "count": 1}], "name is missing"),
        ([zone(f"z{at}", at, 1) for at in range(17)], "most is 16"),
        ([zone("a", 0, 1, pattern="fier")], "'fire'"),
    ],
)
def test_a_wrong_zone_is_refused_with_the_cause(zones, words):
    with pytest.raises(PixelwireError, match=words):
        setup_of(output(pixels=20), zone=zones)


def test_a_zone_is_a_line_of_its_own_or_its_part_of_the_layout():
    def places(*outputs, **top):
        setup = setup_of(*outputs, **top)
        return places_by_slot(setup.settings, setup.shape)[len(outputs)]

    line = places(output(pixels=4, skip=[2]), output(pixels=4, pin=3, reverse=True), zone=[zone("a", 1, 6)])
    assert line.steps[X].tolist() == [0, 0, 1, 4, 3, 2] and line.measures[:, 0].tolist() == [5, 5, 1]
    lower = places(output(pixels=12), layout={"width": 3}, zone=[zone("a", 3, 6)])
    assert lower.steps[[X, Y]].tolist() == [[2, 1, 0, 0, 1, 2], [0, 0, 0, 1, 1, 1]]
    assert lower.measures[:, 0].tolist() == [6, 3, 2]


def test_patterns_run_along_each_zone_across_outputs_and_chunks_and_the_rest_is_as_it_was(tmp_path):
    (tmp_path / "mine.py").write_text(f"{IMPORTS}def shade(x, index, count):\n    return x, index / 300, count / 300\n")
    zones = [zone("a", 3, 20, pattern="gradient", speed=0), zone("b", 250, 30, pattern=str(tmp_path / "mine.py"))]
    zones += [zone("c", 283, 3, pattern="blaze", speed=0), zone("d", 100, 9, brightness=0.5)]
    outputs, shared = (output(pixels=270), output(pixels=20, pin=3)), {"pattern": "rainbow", "speed": 0, "fps": 5}
    rig = Rig(setup := setup_of(*outputs, zone=zones, gamma=1, standalone=shared))
    rig.run(0.3)
    places = places_by_slot(setup.settings, setup.shape)
    wanted = playback.levels_at(compiler.built_in("rainbow"), {}, setup.places, 0) / 257
    wanted[3:23] = playback.levels_at(compiler.built_in("gradient"), {}, places[2], 0) / 257
    wanted[250:280] = 255 * np.stack([np.arange(30) / 29, np.arange(30) / 300, np.full(30, 0.1)], axis=1)
    wanted[283:286] = playback.levels_at(compiler.built_in("blaze"), {}, places[4], 0) / 257
    wanted[100:109] /= 2
    assert np.abs(np.concatenate([strip.levels for strip in rig.strips]) - wanted).max() <= 1


def test_an_outputs_own_scene_is_that_of_a_zone_which_covers_it(rig):
    scene, seen = {"pattern": "rainbow", "speed": 0, "direction": "reverse"}, []
    for own, zones in (({"standalone": scene}, []), ({}, [zone("a", 2, 5, **scene)])):
        rig.use(output(pixels=2), output(pixels=5, pin=3, **own), zone=zones, standalone=STANDALONE).played(1)
        seen.append(rig.shown())
        lime = {"pattern": "solid", "colors": ["lime"], "direction": None}
        rig.change(**{"zones": {"a": lime}} if zones else {"outputs": [{}, {"scene": lime}]})
        rig.run(0.1)
        assert rig.shown() == bytes(RED * 2 + GREEN * 5)
    assert seen[0] == seen[1] and len(set(seen[0])) > 4


@pytest.mark.parametrize("door", ["command", "api", "assistant"])
def test_each_door_changes_one_zone_and_no_more(room, door):
    doors = room()
    assert after(doors) == [RED, BLUE, BLUE, RED]
    for line, keys, command, desk in (
        ("play solid --color lime", {"colors": ["lime"]}, {"color": {"r": 0, "g": 255, "b": 0}}, GREEN),
        ("set --brightness 0.2", {"brightness": 0.2}, {"brightness": 51}, [0, 51, 0]),
        ("off", {"on": False}, {"state": "OFF"}, DARK),
        ("on", {"on": True}, {}, [0, 51, 0]),
        ("set --shared", {"pattern": None}, {"effect": "Whole light"}, [51, 0, 0]),
    ):
        if door == "assistant":
            doors.home_assistant(command, "Desk")
        else:
            doors.cli(f"{line} --zone desk") if door == "command" else doors.api(zones={"DESK": keys})
        assert after(doors, 0.55) == [RED, desk, desk, RED]
        assert doors.told("Desk")["state"] == ("OFF" if desk == DARK else "ON")
    with pytest.raises(PixelwireError, match=r"no zone called 'dsk'\. Did you mean 'desk'"):
        doors.cli("off --zone dsk")


def test_the_whole_lights_switch_brightness_and_limit_stand_over_them(room):
    doors = room(max_milliamps=1000)
    doors.api(brightness=0.4, zones={"desk": {"brightness": 0.5}})
    assert after(doors) == [[102, 0, 0], [0, 0, 51], [0, 0, 51], [102, 0, 0]]
    doors.cli("set --max-milliamps 10")
    assert 0 < np.max(after(doors)) < 90 and doors.pico.info()["milliamps"] <= 10
    doors.api(on=False, transition=0)
    doors.cli("on --zone desk")
    assert after(doors) == [DARK] * 4 and doors.told("Desk")["state"] == "OFF"


@pytest.mark.parametrize("smoothing", [{}, {"blend": True}], ids=str)
def test_a_stream_takes_over_but_a_zone_that_is_off_stays_dark(room, smoothing):
    doors = room(**smoothing)
    doors.api(zones={"desk": {"on": False}, "shelf": {"brightness": 0.1}}, transition=0)
    doors.sending = True
    assert after(doors, 0.3) == [list(SENT), DARK, DARK, list(SENT)]
    doors.sending = False
    doors.rig.send(ours(bytes([9, 8, 7, 0] * 4), b"H", flags=2))
    assert after(doors) == [[9, 8, 7], DARK, DARK, [9, 8, 7]]
    doors.api(zones={"desk": {"on": True}}, transition=0)
    assert after(doors) == [[9, 8, 7]] * 4


def test_a_zone_fades_by_itself_to_a_scene_from_the_shared_one_and_off(room):
    doors = room()
    doors.cli("play solid --color lime --zone shelf --fade 1")
    doors.cli("off --zone desk --fade 1")
    shelf, desk, _, rest = after(doors, 0.35)
    assert 20 < shelf[0] < 160 and 10 < shelf[1] < 120 and 50 < desk[2] < 160 and rest == RED
    doors.api(zones={"shelf": {"colors": ["blue"]}}, transition=1)
    assert np.abs(np.subtract(after(doors, 0.04)[0], shelf)).max() < 45
    assert after(doors, 1.1) == [BLUE, DARK, DARK, RED]


def test_new_wiring_in_the_middle_of_a_zones_fade_ends_it(room):
    doors = room()
    doors.cli("play fire --zone desk --fade 100")
    doors.rig.use(output(pixels=3), standalone=STANDALONE)
    assert after(doors) == [RED] * 3 and doors.pico.info()["last_error"] is None


def test_there_is_room_for_more_code_after_many_features_have_been_loaded(rig, cli, monkeypatch):
    zones = [zone("a", 0, 1, color="2700K"), zone("b", 1, 2, color="white")]
    rig.use(output("sk6812-rgbw", 4, skip=[3]), dither=True, zone=zones, standalone=STANDALONE).run(0.1)
    Doors(rig, cli, monkeypatch).cli("off --fade 1 --save")
    assert rig.pico.info()["last_error"] is None


def test_any_name_comes_back_from_the_pico_as_it_was_given(rig, cli, monkeypatch):
    name = 'Caf\u00e9 "\\ \U0001f469\u200d\U0001f373'
    rig.use(output(pixels=1), zone=[zone(name, 0, 1)])
    (doors := Doors(rig, cli, monkeypatch)).api(zones={name: {"on": False}})
    assert not doors.state()["zones"][name]["on"] and name in doors.cli("info")


def test_a_hidden_scene_does_not_show_through_a_fade(room):
    doors = room(last=0)
    doors.api(zones={"shelf": {"colors": ["blue"]}})
    doors.run(0.1)
    doors.rig.strips[0].frames.clear()
    doors.home_assistant(effect="solid", color={"r": 0, "g": 255, "b": 0}, transition=0.5)
    assert after(doors, 0.7) == [GREEN] * 3 and not any(each.levels[:, 0].any() for each in doors.rig.strips[0].frames)


def test_on_gives_light_after_a_scene_of_all_off_and_after_a_zones_show_has_gone(room):
    doors = room()
    doors.store("snow")
    doors.cli("play snow --zone shelf")
    doors.cli("remove snow")
    doors.cli("on --zone shelf")
    doors.api(on=False, transition=0)
    doors.restore(doors.told("Desk"), "Desk")
    doors.api(on=True, transition=0)
    assert after(doors) == [RED, BLUE, BLUE, RED]


def test_switching_a_zone_on_brings_back_what_last_shone_there_or_else_a_plain_light(room):
    doors = room()
    doors.cli("set --zone desk --brightness 0.4")
    for line in ("play off --zone desk", "set --zone desk --brightness 0", "play off", "on --zone desk"):
        doors.cli(line)
    assert after(doors) == [DARK, [0, 0, 102], [0, 0, 102], DARK]
    dark = doors.state()
    doors.cli("on --zone shelf")
    shelf, *rest = after(doors)
    assert shelf[0] == 255 and rest == [[0, 0, 102], [0, 0, 102], DARK]
    doors.api(dark)
    assert doors.state() == dark


@pytest.mark.parametrize(("last", "shelf"), [(1, {}), (0, {"pattern": "off"})], ids=["beside zones", "under zones"])
def test_switching_on_with_nothing_to_bring_back_keeps_the_zones_own_settings(rig, cli, monkeypatch, last, shelf):
    zones = [zone("desk", 0, 1, color="blue", on=False), zone("shelf", 1, 1, brightness=0.4, **shelf)]
    rig.use(output(pixels=2 + last), zone=zones, standalone={"pattern": "off"})
    (doors := Doors(rig, cli, monkeypatch)).cli("on")
    assert [red for red, _, _ in after(doors)] == [0, 102] + [255] * last
    assert doors.state()["zones"]["desk"]["colors"] == ["#0000ff"]


def test_a_show_and_a_pattern_in_micropython_play_in_a_zone(room):
    doors = room(gamma=1)
    doors.store("snow")
    doors.cli("play snow --zone shelf")
    doors.pico.connection.ask("change", change={"zones": [{"scene": {"pattern": "dots"}}, {}]})
    shelf, first, second, _ = after(doors)
    assert (shelf, first, second) == (list(STORED), [0, 2, 255], [10, 2, 255])  # ten times its index, and its count


def test_with_every_pixel_in_a_zone_the_whole_light_still_answers(room):
    doors = room(last=0)
    doors.api(zones={"shelf": {"colors": ["lime"], "on": False}, "desk": {"on": False}}, transition=0)
    assert doors.told()["state"] == "OFF"
    doors.rig.press()
    assert after(doors, 0.55) == [GREEN, BLUE, BLUE]
    doors.rig.press()
    assert after(doors, 0.55) == [DARK] * 3
    doors.home_assistant(zone="shelf", transition=0)
    assert after(doors) == [GREEN, DARK, DARK]
    doors.api(colors=["red"])
    assert after(doors) == [RED, DARK, DARK]


def test_a_state_and_a_scene_of_home_assistants_restore_the_zones(room):
    doors = room(last=0)
    doors.api(zones={"shelf": {"pattern": "fire", "palette": "ice", "brightness": 0.4}})
    before, told = doors.state(), {name: doors.told(name) for name in ("Desk", "shelf", None)}
    for restore in (lambda: doors.api(before), lambda: [doors.restore(each, name) for name, each in told.items()]):
        doors.api(pattern="comet", on=False)
        restore()
        assert doors.state() == before


def test_save_stores_only_that_zones_change(room):
    doors = room()
    doors.pico.save(doors.pico.settings)
    doors.api(zones={"shelf": {"on": False}, "desk": {"brightness": 0.5}})
    doors.cli("off --zone desk --save")
    desk, shelf = json.loads(files_on(doors.rig.flash)["pixelwire.json"])["zones"]
    assert (desk["off"], desk.get("brightness"), shelf) == (True, None, zone("shelf", 0, 1))


def test_the_pico_refuses_zones_that_do_not_fit(room):
    before = (doors := room()).state()
    for zones in ([{}], [{}, {"of": 1}], [{}, {"name": "x"}], [{}, {"brightness": 2}]):
        with pytest.raises(PixelwireError):
            doors.pico.connection.ask("change", change={"on": False, "zones": zones})
        assert doors.state() == before


def test_speed_does_not_take_the_room_that_zones_need_for_commands_and_fades():
    zones = [zone(f"z{at}", 500 * at, 500, pattern="fire") for at in range(4)]
    setup = setup_of(*(output("lpd1886", 256, pin) for pin in range(16)), zone=zones, power_pin=20, power_settle=10)
    rig = Rig(replace(setup, settings=setup.settings | {"off": True}), connect=False)
    rig.virtual.boot()
    rig.reconnect()
    rig.change(zones={"z0": {"on": False}, "z1": {"pattern": "lava"}}, brightness=0.5, transition=5)
    assert rig.pico.info()["free_heap"] > 20_000 and rig.state()["zones"]["z1"]["pattern"] == "lava"
