"""`remember = true`: what a power cut leaves, and what that costs the flash."""

import json
from collections import Counter
from types import SimpleNamespace

import littlefs
import pytest

from doors import SENT, Doors
from pixelwire_pico.house import remembered, remembering
from pixelwire_pico.settings import STATE_PATH
from pixelwire_pico.state import state_of
from rig import files_on, output, setup_of, states_after_cuts
from shades import grey, program_of

ZONE = {"name": "desk", "first": 0, "count": 2}
STANDALONE = {"pattern": "solid", "color": "red", "timeout": 0.3, "fps": 5, "button": 15}


@pytest.fixture
def lamp(rig, cli, monkeypatch):
    def start(standalone=STANDALONE, **top):
        rig.use(output(pixels=3), remember=True, standalone=standalone, **top)
        rig.pico.save(rig.pico.settings)
        return Doors(rig, cli, monkeypatch)

    return start


def stored(flash):
    return json.loads(files_on(flash).get(STATE_PATH, b"{}").split(b"\n")[0]).get("state")


def test_it_comes_back_as_it_was_left_and_off_gives_no_flash(lamp):
    doors = lamp(zone=[ZONE])
    doors.api(pattern="mine", program=program_of(grey("0.5"), doors.rig.virtual.config), brightness=0.5)
    doors.home_assistant(zone="desk", color_temp=2700)
    lit = doors.state()
    doors.run(0.3)
    pins = doors.pins().tolist()
    assert doors.cli("off") == "Done.\n"
    doors.run(3.5)
    doors.rig.strips[0].frames.clear()
    doors.restart()
    doors.run(0.6)
    assert doors.rig.strips[0].frames and not any(frame.levels.any() for frame in doors.rig.strips[0].frames)
    doors.rig.press(then=0.6)
    assert doors.state() | {"free_bytes": 0} == lit | {"free_bytes": 0} and doors.pins().tolist() == pins


def test_it_writes_only_what_differs_and_never_for_a_playlist_or_beside_a_stream(lamp):
    entries = [{"pattern": name, "speed": 0, "seconds": 0.5} for name in ("solid", "gradient")]
    doors = lamp({"playlist": entries, "crossfade": 0, "timeout": 0.3, "fps": 5})
    journal = doors.rig.journal()
    doors.run(3.3)
    doors.sending = True
    doors.api(brightness=0.5)
    doors.run(3.5)
    assert not journal and doors.pins()[0, 0] == SENT[0] // 2
    doors.sending = False
    doors.run(0.6)
    assert stored(doors.rig.flash)["brightness"] == [0.5]
    doors.api(pattern="solid")
    doors.run(3.3)
    journal.clear()
    doors.api(on=False)
    doors.api(on=True)
    doors.run(3.3)
    assert not journal and doors.state()["notices"] == []


def test_a_cut_at_any_write_leaves_the_old_state_or_the_new(lamp):
    doors = lamp(STANDALONE | {"pattern": "rainbow", "fps": 30})
    doors.api(brightness=0.5, speed=0)
    doors.pico.save(doors.pico.settings)
    doors.api(brightness=0.25)
    doors.run(2.8)
    doors.api(speed=1)  # so that frames are under way as it writes
    journal, settings = doors.rig.journal(), doors.pico.settings
    doors.pico.save(settings)
    found = {json.dumps((stored(flash) or {}).get("brightness")) for _, flash in states_after_cuts(journal)}
    assert len(journal) > 3 and "[0.25]" in found and len(found) == 2


def test_a_light_that_a_stream_left_dark_stays_dark(lamp):
    doors = lamp(STANDALONE | {"after_stream": "dark"})
    doors.sending = True
    doors.run(0.2)
    doors.sending = False
    doors.run(3.7)
    assert stored(doors.rig.flash)["source"] == "dark"


@pytest.mark.parametrize(
    "edit", [{"remember": 1}, {"format": 2}, {"state": {}}, {"state": None}, {"patterns": 1}, b"", b"\xff{"], ids=str
)
def test_a_file_for_another_configuration_or_a_damaged_one_is_ignored(edit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    settings = setup_of(remember=True).settings
    (tmp_path / "pixelwire.json").write_text(json.dumps(settings))
    assert remembered.store(settings, state := state_of(settings) | {"on": False})
    assert remembered.recall(settings) == state
    file = tmp_path / STATE_PATH
    file.write_bytes(edit if isinstance(edit, bytes) else json.dumps(json.loads(file.read_bytes()) | edit).encode())
    assert remembered.recall(settings) is None


def test_any_change_to_the_configuration_changes_its_check():
    tables = [{}, {"brightness": 0.5}, {"standalone": {"pattern": "fire"}}, {"zone": [ZONE]}]
    checks = [setup_of(remember=True, **table).settings["remember"] for table in [*tables, {}]]
    assert len(set(checks)) == len(tables) and "remember" not in setup_of(remember=False).settings


class _Flash(littlefs.UserContext):
    erases = None

    def erase(self, cfg, block):
        self.erases[block] += 1
        return super().erase(cfg, block)


@pytest.mark.parametrize(("period_s", "free"), [(1, 200), (4, 200), (60, 200), (4, 40), (4, 8)])
def test_no_automation_wears_a_sector_out_in_ten_years(period_s, free, monkeypatch):
    """Some days of changes are written to littlefs, set up as MicroPython sets it up, and its erases are counted."""
    flash = _Flash(4096 * 352)
    flash.erases = Counter()
    system = littlefs.LittleFS(flash, block_size=4096, block_count=352, prog_size=256, read_size=32, block_cycles=100)
    with system.open("show", "wb") as file:
        file.write(bytes(4088 * (347 - free)))
    system.mkdir(STATE_PATH.split("/")[0])

    def store(_settings, state):
        with system.open(STATE_PATH + ".part", "w") as file:
            file.write(json.dumps(state).ljust(1500))
        system.rename(STATE_PATH + ".part", STATE_PATH)
        writes.append(now)
        return 1500

    monkeypatch.setattr(remembered, "store", store)
    monkeypatch.setattr(remembering.os, "statvfs", lambda _: (0, 0, 0, 352 - system.used_block_count), raising=False)
    installation = SimpleNamespace(settings={"standalone": {}}, link=SimpleNamespace(inbox=SimpleNamespace(received=0)))
    keeper = remembering.Remembering(SimpleNamespace(state={"source": "playlist"}, installation=installation))
    writes, days = [], 6
    flash.erases.clear()
    for now in range(86_400 * days):
        if now % period_s == 0:
            keeper.note_change()
        keeper.tick(1000)
    assert max(flash.erases.values()) * 3653 / days < 100_000
    assert writes[0] <= (10 if period_s > 3 else 600) and len(writes) > 20 * days
