"""`pixelwire doctor`, on a virtual Pico whose pads are shorted, joined and slowed."""

import json
import os
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from datasheets import EVERY_CHIP
from pixelwire import PixelwireError
from pixelwire.cli import application, setup
from pixelwire.device.picture import milliamps_of
from pixelwire.doctor import checkup, usb_rate
from pixelwire.virtual.server import serving
from rig import LONG, noise, ours, output

RAINBOW = {"pattern": "rainbow", "fps": 10}
MIXED = output(pixels=3), output("lpd8806", 4, 4), output("lb1908", 2, 8, backup_pin=9)


def pins_checked(rig):
    found = checkup.Checkup(rig.pico.info())
    found.check_pins(rig.pico)
    return found


def causes(rig):
    return [fault.cause for fault in pins_checked(rig).faults]


def hold(rig, pin, level):
    pad = rig.virtual.machine.pads[pin]
    pad.on_output = lambda _output: pad.set_level(level)
    pad.set_level(level)


def join(rig, pins, winner):
    """`winner` is the level on the wire when the two outputs disagree."""
    pads, outputs = rig.virtual.machine.pads, dict.fromkeys(pins, False)

    def changed(pin, level):
        outputs[pin] = level
        driven = set(outputs.values()) - {None}
        for each in pins:
            pads[each].set_level(winner if len(driven) > 1 else next(iter(driven), None))

    for pin in pins:
        pads[pin].on_output = lambda level, pin=pin: changed(pin, level)


def slow(rig, pin, rise_ns=0, fall_ns=0):
    pad, time = rig.virtual.machine.pads[pin], rig.virtual.machine.time
    pad.on_output = lambda level: time.create_alarm(lambda: pad.set_level(level)).schedule(
        rise_ns if level else fall_ns
    )


def doctor(*words):
    result = CliRunner().invoke(application(), ["doctor", *map(str, words)])
    assert result.exit_code == 0 or isinstance(result.exception, PixelwireError), result.exception
    return result


@pytest.mark.parametrize("first", range(0, len(EVERY_CHIP), 6))
@pytest.mark.parametrize("clock", [{}, {"cpu_mhz": 200}] if LONG else [{}], ids=str)
def test_every_chip_passes_on_sound_pads_and_takes_the_test_frame_as_dim(rig, first, clock):
    chips = list(EVERY_CHIP)[first : first + 6]
    rig.use(*(output(chip, 4, 2 * number) for number, chip in enumerate(chips)), **clock)
    found = pins_checked(rig)
    rig.run(0.02)
    assert found.faults == [] and len(found.seen) == len(chips)
    assert all(line["bits_right"] and line["pulses"] >= 16 for line in found.as_json()["lines"])
    for strip in rig.strips:
        assert 0 < max(frame.levels.max() for frame in strip.frames) <= 5


def test_it_measures_the_pulses_that_are_on_the_pin(rig):
    rig.use(output(), cpu_mhz=200)
    (line,) = pins_checked(rig).as_json()["lines"]
    for name in ("T0H", "T1H", "bit"):
        measured = line["measures_ns"][name]
        assert (measured["least"], measured["most"]) == pytest.approx(rig.strips[0].judge.seen[name], abs=1)


@pytest.mark.parametrize(("pin", "name"), [(2, "output 1"), (5, "output 2, clock"), (9, "output 3's backup line")])
@pytest.mark.parametrize("level", ["low", "high"])
def test_a_pin_that_is_held_is_named_and_no_other(rig, pin, name, level):
    rig.use(*MIXED)
    hold(rig, pin, level == "high")
    assert causes(rig) == [f"GPIO {pin} ({name}) is held {level}."]


@pytest.mark.parametrize("winner", [False, True])
@pytest.mark.parametrize("pins", [(2, 8), (4, 5), (2, 5), (4, 9)], ids=str)
def test_pins_that_are_joined_are_named_whichever_level_wins(rig, pins, winner):
    rig.use(*MIXED)
    join(rig, pins, winner)
    (cause,) = causes(rig)
    assert cause.endswith("are joined.") and [int(part.split()[0]) for part in cause.split("GPIO")[1:]] == list(pins)


@pytest.mark.parametrize(
    ("pin", "rise_ns", "fall_ns", "start", "late_ns"),
    [
        (2, 0, 200, "GPIO 2 (output 1) falls", 200),
        (2, 120, 0, "GPIO 2 (output 1) rises", 120),
        (8, 160, 160, "GPIO 8 (output 3) rises", 100),  # less what a real chip's own delay could be
        (5, 0, 96, "GPIO 5 (output 2, clock) falls", 96),
    ],
)
def test_edges_that_come_late_are_timed_to_a_sample(rig, pin, rise_ns, fall_ns, start, late_ns):
    rig.use(*MIXED)
    slow(rig, pin, rise_ns, fall_ns)
    cause = causes(rig)[0]
    assert cause.startswith(start) and abs(int(cause.split()[-3]) - late_ns) <= 8


def test_the_delay_of_a_real_pad_is_no_fault(rig):
    rig.use(*MIXED)
    for pin in (2, 4, 5, 8, 9):
        slow(rig, pin, 40, 48)
    assert causes(rig) == []


def test_with_every_state_machine_taken_it_checks_each_output_and_the_pattern_goes_on(rig):
    outputs = [output("lpd8806", 2, 2 * number) for number in range(7)] + [output(pin=pin) for pin in range(16, 22)]
    rig.use(*outputs, standalone=RAINBOW)
    hold(rig, 19, False)
    state, heap = rig.state(), rig.pico.info()["free_heap"]
    assert causes(rig) == ["GPIO 19 (output 11) is held low."]
    rig.run(0.15)
    assert all(strip.levels.max() > 50 for strip in rig.strips) and rig.state() == state
    assert rig.pico.info()["free_heap"] > heap - 2500  # MicroPython keeps the names that it has loaded


def test_a_still_picture_comes_back_and_no_frame_meanwhile_is_over_the_limit(rig):
    rig.use(output(pixels=10), output(pixels=10, pin=3), max_milliamps=11)
    rig.send(ours(b"\xff" * 60, flags=2))
    picture, began = rig.shown(), rig.virtual.machine.now
    assert causes(rig) == [] and any(picture)
    rig.run(0.02)
    assert rig.shown() == picture
    for moment in (frame.start for strip in rig.strips for frame in strip.frames if frame.start > began):
        showing = [[frame for frame in strip.frames if frame.start <= moment + 1e5][-1] for strip in rig.strips]
        assert milliamps_of(rig.pico.settings, [frame.levels / 255 for frame in showing]) <= 11


@pytest.mark.parametrize("lit", [False, True])
def test_no_line_moves_unless_the_supply_is_on_and_has_settled(rig, lit):
    power, data = rig.virtual.machine.watch(22), rig.virtual.machine.watch(2)
    rig.use(output(), power_pin=22, power_settle=0.1)
    data.clear()
    rig.send(*[ours(noise(4), flags=2)] * lit)
    rig.run(0.2)
    assert causes(rig) == []
    rig.run(0.7)
    assert len(power) == (1 if lit else 2) and power[0] + 1e8 < data[0] and (lit or data[-1] < power[1])
    rig.send(ours(noise(4, 1)))
    rig.run(0.2)
    assert rig.shown() == noise(4, 1)


def test_the_command_reports_puts_the_pattern_back_and_saves_what_scope_can_judge(rig, cli, tmp_path):
    rig.use(*MIXED, standalone=RAINBOW)
    state = rig.state()
    with serving(rig.virtual):
        result = doctor("--save", tmp_path / "pins.vcd")
    assert result.exit_code == 0 and rig.state() == state
    for words in ("MicroPython 1.", "Free heap", "damaged", "You may open", "USB: ", "T1H", "4 of 4", "cannot see"):
        assert words in result.stdout
    judged = cli(
        "scope --json --chip lpd8806 --data output2_lpd8806 --capture",
        tmp_path / "pins.vcd",
        "--clock",
        "output2_lpd8806_clock",
    )
    assert json.loads(judged)[0]["pulses"] == 64 and json.loads(judged)[0]["sample_ns"] == pytest.approx(8)


def test_a_fault_fails_the_command_and_the_json_has_it_with_its_fix(rig, tmp_path):
    rig.send(ours(noise(4), flags=2))
    hold(rig, 2, False)
    with serving(rig.virtual) as server:
        result = doctor("--json", "--port", server.frames, "--save", tmp_path / "pins.vcd")
    report = json.loads(result.stdout)
    assert result.exit_code == 1 and not report["ok"] and report["usb"] is None
    assert [("held low" in each["cause"], "short to ground" in each["fix"]) for each in report["faults"]] == [(1, 1)]


def test_with_no_pico_there_is_still_a_report():
    result = doctor("--json")
    assert result.exit_code == 1 and json.loads(result.stdout)["faults"][0]["cause"] == "No Pico found."


@pytest.mark.parametrize("crowded", [False, True])
def test_the_usb_rate_is_the_one_on_the_bus(rig, monkeypatch, crowded):
    rig.use(output(pixels=600))
    monkeypatch.setattr(usb_rate, "_SECONDS", 0.04)
    if crowded:
        begin = rig.virtual.usb._begin_packet
        rig.virtual.usb._begin_packet = lambda size, at_end: begin(size + 500, at_end)
    found = checkup.Checkup(rig.pico.info())
    found.check_usb(rig.pico, "")
    assert found.usb["kb_a_second"] < 160 if crowded else 280 < found.usb["kb_a_second"] < 610
    assert ["USB carries" in fault.cause for fault in found.faults] == [True] * crowded


@pytest.mark.parametrize(("shorted", "message"), [(True, "GPIO 2 .* is held low"), (False, "Check that it has power")])
def test_setup_runs_it_when_the_user_sees_nothing(rig, monkeypatch, shorted, message):
    if shorted:
        hold(rig, 2, False)
    monkeypatch.setattr(setup, "_choose", lambda *_: "no")
    with pytest.raises(PixelwireError, match=message):
        setup._probe(rig.pico, "pico", output())


@pytest.mark.skipif(sys.platform == "win32", reason="Windows' ports have no permissions")
def test_a_port_that_the_user_may_not_open_is_a_fault_with_its_fix():
    _, terminal = os.openpty()
    port = os.ttyname(terminal)
    os.chmod(port, 0)
    # Root may open anything, so it becomes another user once the code has been loaded.
    script = (
        "import json, os, sys; from pixelwire.doctor.checkup import examine; "
        "os.getuid() or os.setuid(65534); print(json.dumps(examine(sys.argv[1], None).as_json()))"
    )
    report = json.loads(subprocess.run([sys.executable, "-c", script, port], stdout=subprocess.PIPE).stdout)
    assert report["ports"] == [{"name": port, "permitted": False}] and not report["ok"]
    assert [("no permission" in each["cause"], "dialout" in each["fix"]) for each in report["faults"]] == [(1, 1)]
