"""Building, flashing, and finding a Pico."""

import errno
import json
import struct
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import serial

from pixelwire import PixelwireError, __version__
from pixelwire.cli import application, install
from pixelwire.config import loading
from pixelwire.config.boards import all_boards
from pixelwire.device import bootsel, discovery
from pixelwire.device.connection import Connection
from pixelwire.device.serial_port import open_port
from pixelwire.install import build, flash, kept_patterns, stock_image, uf2
from pixelwire.virtual.pico import flash_image
from pixelwire.virtual.server import serving
from rig import LONG, Rig, files_on, noise, ours, output, setup_of, states_after_cuts
from shades import grey, program_of

BOARD = all_boards()["pico"]
TEXT = '[[output]]\nchip = "p1806"\npin = 2\npixels = 4\n[standalone]\npattern = "off"\n'


@pytest.fixture
def file(tmp_path):
    (tmp_path / "strips.toml").write_text(TEXT)
    return tmp_path / "strips.toml"


def test_build_writes_exactly_the_picos_files_and_spares_a_strangers_main(cli, file, tmp_path):
    folder = tmp_path / "out"
    (folder / build.PACKAGE).mkdir(parents=True)
    (folder / build.PACKAGE / "old.mpy").touch()
    cli("build", file, "--out", folder)
    written = {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    assert written == build.build(loading.load(file))
    (folder / "main.py").write_text("mine")
    with pytest.raises(PixelwireError, match="not pixelwire's"):
        cli("build", file, "--out", folder)
    assert (folder / "main.py").read_text() == "mine"


def test_a_users_pattern_is_compiled_or_refused_with_its_line(file, tmp_path):
    file.write_text(TEXT.replace("off", "My Dots.py"))
    (tmp_path / "My Dots.py").write_text("def pixel(index, count, seconds):\r\n    return 1, 2, 3\r\n", "utf-16")
    assert f"{build.PACKAGE}/patterns/my_dots.mpy" in build.build(loading.load(file))
    (tmp_path / "My Dots.py").write_text("\ndef pixel(:\n")
    with pytest.raises(PixelwireError, match="line 2"):
        build.build(loading.load(file))


def test_the_one_file_image_lights_with_no_host(cli, file, tmp_path):
    file.write_text(
        TEXT.replace('"off"', '"solid"').replace('"p1806"', '"lpd8806"\nclock_pin = 3') + "[layout]\nwidth = 2\n"
    )
    assert "replaces" in cli("build", file, "--uf2", tmp_path / "all.uf2")
    content = bytearray(b"\x5a" * (2 << 20))  # flash that has been used before
    blocks = (tmp_path / "all.uf2").read_bytes()
    for at in range(0, len(blocks), 512):
        address = int.from_bytes(blocks[at + 12 : at + 16], "little") - 0x10000000
        content[address : address + 256] = blocks[at + 32 : at + 288]
    rig = Rig(loading.load(file), bytes(content), plugged=False, connect=False)
    strip, data = rig.strips[0], rig.virtual.machine.watch(2)
    rig.virtual.run_until(lambda: strip.levels.any(), most=2)
    assert strip.levels[-1].any() and rig.virtual.faults() == [] and data[0] > strip.frames[0].start - 1000
    rig.virtual.usb.plug(True)
    rig.reconnect()
    rig.pico.send(rig.pico.layout.arrange(2 * np.arange(12, dtype="u1").reshape(2, 2, 3)))
    rig.settle()
    assert rig.shown() == bytes([0, 1, 2, 3, 4, 5, 9, 10, 11, 6, 7, 8])


@pytest.mark.parametrize(
    ("board", "old", "new", "message"),
    [
        ("pico-w", b"", b"", "not for the Raspberry Pi Pico W"),
        ("pico2", b"", b"", "is for Raspberry Pi Pico with RP2040"),
        ("pico", b"with RP2040", b"with RP2350-RISCV", "is for Raspberry Pi Pico with RP2350-RISCV"),
        ("pico", b"MicroPython v1.2", b"MicroPython v1.1", "needs 1.25 or later"),
    ],
)
def test_an_image_for_another_board_is_refused(tmp_path, board, old, new, message):
    stock = stock_image.image_for(BOARD)
    (tmp_path / "other.uf2").write_bytes(uf2.encode(uf2.Image("", stock.flash.replace(old, new), stock.family)))
    with pytest.raises(PixelwireError, match=message):
        stock_image.image_for(all_boards()[board], tmp_path / "other.uf2")


def test_a_boards_own_image_is_taken_and_its_files_go_where_it_says(tmp_path):
    stock = stock_image.image_for(BOARD)
    start, size = stock.file_system
    assert (start, size) == (0xA0000, 0x160000)
    moved = stock.flash.replace(struct.pack("<II", 0x100A0000, size), struct.pack("<II", 0x10100000, 7 << 20))
    renamed = moved.replace(stock.machine.encode(), b"Adafruit Feather RP2040 with RP2040")
    (tmp_path / "own.uf2").write_bytes(uf2.encode(uf2.Image("", renamed, stock.family)))
    image = stock_image.image_for(all_boards()["feather-scorpio"], tmp_path / "own.uf2")
    files = uf2.with_files(image, {"main.py": b"pass"}).flash[0x100000:].ljust(7 << 20, b"\xff")
    assert uf2.mount(files).listdir("/") == ["main.py"]
    assert stock_image.to_emulate(tmp_path / "own.uf2").machine == image.machine
    with pytest.raises(PixelwireError, match="is for Adafruit Feather RP2040"):
        stock_image.image_for(all_boards()["plasma2040"], tmp_path / "own.uf2")


@pytest.fixture
def drive(tmp_path, monkeypatch):
    (tmp_path / "INFO_UF2.TXT").write_text("UF2 Bootloader v3.0\nModel: Raspberry Pi RP2\nBoard-ID: RPI-RP2\n")
    monkeypatch.setattr(bootsel, "_drives", lambda: [tmp_path])
    return tmp_path


def test_flash_offers_a_pico_in_bootsel_mode_the_image_and_syncs_it(cli, file, drive, monkeypatch):
    image, synced, confirmed = drive / "pixelwire.uf2", [], []

    def sync(_file):
        synced.append(uf2.read(image).flash)
        raise OSError(errno.EIO, "the drive has gone")

    monkeypatch.setattr(bootsel.os, "fsync", sync)
    monkeypatch.setattr(discovery, "_on_usb", lambda: [discovery.Found("e661", "a", "b")] * len(synced))
    monkeypatch.setattr(install.flasher, "confirm", lambda _config, number, *_: confirmed.append(number))
    with pytest.raises(PixelwireError, match="--yes"):
        cli("flash", file)
    assert not image.exists()
    cli("flash --yes", file)
    assert confirmed == ["e661"] and synced[0].startswith(stock_image.image_for(BOARD).flash)


def test_a_drive_that_cannot_be_written_is_reported_at_once(cli, file, drive):
    (drive / "pixelwire.uf2").mkdir()
    with pytest.raises(PixelwireError, match=r"Cannot write .*pixelwire\.uf2"):
        cli("flash --yes", file)


@pytest.mark.parametrize(("product", "label"), [("0003", "RPI-RP2"), ("000f", "RP2350")])
@pytest.mark.parametrize("command", ["flash", "setup"])
def test_a_drive_that_is_not_mounted_is_named(cli, file, tmp_path, product, label, command):
    (device := tmp_path / "usb" / "1-2").mkdir(parents=True)
    (tmp_path / "usb" / "1-2:1.0").mkdir()
    (device / "idVendor").write_text("2e8a\n")
    (device / "idProduct").write_text(f"{product}\n")
    with pytest.raises(PixelwireError, match=f"not mounted.*by-label/{label}"):
        cli(command, file, typed="y\n")


def test_flash_over_a_running_pico_loses_nothing_at_any_cut(cli, file):
    """This one has its frames on the REPL's port, and its owner has edited main.py."""
    old = setup_of(output("lpd1886"), frame_port="repl", remember=True)
    theirs = {"shows/kept.pxs": b"a show", "main_backup.py": b"older", "notes.txt": b"notes"}
    own_main = build.build(old)["main.py"] + b"# edited\n"
    outdated = {f"{build.PACKAGE}/strip.mpy": b"outdated", f"{build.PACKAGE}/gone.mpy": b"stale", "main.py": own_main}
    new = loading.load(file)
    theirs[f"{build.PATTERNS}/fits.pxp"] = program_of(grey("x"), new)
    outdated[f"{build.PATTERNS}/wider.pxp"] = program_of(grey("x"), setup_of(output(pixels=5)))
    outdated[f"{build.PATTERNS}/flashed.pxp"] = program_of(grey("x"), new)
    own = {"patterns": ["fits", "flashed", "lost", "wider"], "kept_patterns": ["fits", "lost", "wider"]}
    outdated["pixelwire.json"] = json.dumps(old.settings | own).encode()
    outdated["state/light.bin"] = b"what another configuration remembered"
    rig = Rig(old, flash_image(old, build.build(old) | outdated | theirs))
    journal = rig.journal()
    rig.virtual.attach(new)
    with serving(rig.virtual):
        assert "is running on Pico" in cli("flash", file)
    settings = json.dumps(new.settings | {"patterns": ["fits"], "kept_patterns": ["fits"]}).encode()
    finished = build.build(new) | theirs | {"main_backup1.py": own_main, "pixelwire.json": settings}
    assert files_on(rig.flash) == finished
    rig.reconnect()
    rig.send(ours(noise(4)))
    assert rig.shown() == noise(4)

    outcomes = states_after_cuts(journal)
    for files, _ in outcomes:
        assert theirs.items() <= files.items() and own_main in (files.get("main.py"), files.get("main_backup1.py"))
        assert "main.py" not in files or files == finished or files["main.py"] == own_main
    unfinished = [image for files, image in outcomes if "main.py" not in files]
    for image in unfinished if LONG else unfinished[2:3]:
        cut = Rig(new, image, connect=False)
        with serving(cut.virtual) as server:
            flash.install(new, build.build(new), lambda: server.repl, print, lambda _done, _total: None)
        assert files_on(cut.flash) == finished


def test_flash_names_a_kept_pattern_that_it_removes_and_prefers_the_configurations(file, tmp_path):
    file.write_text(TEXT.replace("off", "mine.py"))
    (tmp_path / "mine.py").write_text(grey("x"))
    config, said, stored = loading.load(file), [], b'{"kept_patterns": ["mine", "other"]}'
    assert kept_patterns.carried_over(config, stored, lambda *_: b"PXP\1\7\0\0\0", said.append) == config.settings
    assert len(said) == 1 and "other is removed, since it was made for other strips" in said[0]


def test_no_greeting_holds_a_ctrl_c(monkeypatch):
    sent = []
    connection = Connection(SimpleNamespace(write=sent.append), "nowhere")
    monkeypatch.setattr(connection, "_listen", lambda _seconds, tags: (next(iter(tags)), {}))
    for _ in range(256):
        connection.greet()
        connection.greet(either_port=True)
    assert len(sent) == 512 and b"\x03" not in b"".join(sent)


def test_flash_keeps_newer_settings_and_refuses_old_micropython():
    with pytest.raises(PixelwireError, match="newer pixelwire"):
        flash._check_stored_format(b'{"format": 2}')
    with pytest.raises(PixelwireError, match=r"1\.24, which is too old"):
        BOARD.check_release((1, 24, 1), "The Pico")
    with pytest.raises(PixelwireError, match=r"needs 1\.26"):
        all_boards()["pico2"].check_release((1, 25, 0), "The Pico")


def flashing_as(board, machine, release=(1, 26, 1, ""), heap=245_000, pixels=4):
    """What `flash` says on meeting such a Pico."""
    answers, said = iter([release, machine, heap]), []
    pico = SimpleNamespace(eval=lambda _code: next(answers))
    flash._check_board(pico, setup_of(output(pixels=pixels), board=board), said.append)
    return "\n".join(said)


@pytest.mark.parametrize(
    ("board", "machine", "message"),
    [
        ("pico", "Raspberry Pi Pico W with RP2040", 'Correct `board` to "pico-w"'),
        ("rp2040-zero", "Raspberry Pi Pico W with RP2040", 'Correct `board` to "pico-w"'),
        ("pico2", "Raspberry Pi Pico 2 W with RP2350", 'Correct `board` to "pico2-w"'),
        ("pico", "Raspberry Pi Pico2 with RP2350", 'Correct `board` to "pico2"'),
        ("pico2-w", "Raspberry Pi Pico with RP2040", 'Correct `board` to "pico"'),
        ("pico", "Pimoroni Plasma 2350 with RP2350", "Correct `board`"),
        ("pico2", "Raspberry Pi Pico2 with RP2350-RISCV", "needs the Arm one"),
    ],
)
def test_flash_refuses_the_wrong_board(board, machine, message):
    with pytest.raises(PixelwireError, match=message):
        flashing_as(board, machine)


def test_flash_warns_of_another_board_that_will_do_and_names_the_releases_that_have_been_run():
    assert "Warning" not in flashing_as("Pico 2 W", "Raspberry Pi Pico 2 W with RP2350")
    assert 'board = "pico"` suits it' in flashing_as("pico-w", "Raspberry Pi Pico with RP2040")
    assert "Check its pins" in flashing_as("pico", "Pimoroni Tiny 2040 with RP2040")
    with pytest.raises(PixelwireError, match="memory holds"):
        flashing_as("pico", "W5500-EVB-Pico with RP2040", heap=170_000, pixels=15_000)
    said = flashing_as("pico", "Raspberry Pi Pico with RP2040", (1, 29, 0, ""))
    assert "1.29.0. pixelwire has been run on 1.25, 1.26, 1.28, 1.29 (a preview)" in said


def test_a_release_with_less_memory_refuses_what_would_not_run_on_it():
    machine = "Raspberry Pi Pico with RP2040"
    assert "Warning" not in flashing_as("pico", machine, (1, 28, 0, ""), pixels=20_000)
    with pytest.raises(PixelwireError, match=r"1\.29 leaves too little memory.* Use [\d,]+ fewer pixels"):
        flashing_as("pico", machine, (1, 29, 0, ""), pixels=20_000)


def _usb(monkeypatch, *ports, vid=0x2E8A, pid=5, interfaces=(None,) * 4):
    rows = [
        SimpleNamespace(vid=vid, pid=pid, serial_number="E661", device=name, location=place, interface=interface)
        for (name, place), interface in zip(ports, interfaces, strict=False)
    ]
    monkeypatch.setattr(discovery.list_ports, "comports", lambda: rows)


@pytest.mark.parametrize(
    "ports",
    [
        [("/dev/ttyACM0", "1-2:1.2"), ("/dev/ttyACM3", "1-2:1.0")],
        [("/dev/cu.usbmodem1103", "1-1"), ("/dev/cu.usbmodem1101", "1-1")],
        [("COM4", "1-3:x.2"), ("COM10", None)],
    ],
)
def test_the_two_ports_are_told_apart(monkeypatch, ports):
    _usb(monkeypatch, *ports)
    found = discovery.find()
    assert (found.serial, found.repl, found.frames) == ("e661", ports[1][0], ports[0][0])


@pytest.mark.parametrize(
    "locations",
    [("1-2:1.0", "1-2:1.2", "1-4:1.0", "1-4:1.2"), ("1-2", "1-2", "1-4", "1-4"), (None, "1-2:x.2", None, "1-4:x.2")],
    ids=["Linux", "macOS", "Windows"],
)
def test_two_boards_with_one_serial_number_are_told_apart_by_location(monkeypatch, cli, locations):
    _usb(monkeypatch, *zip(("a0", "a1", "b0", "b1"), locations, strict=True))
    assert [(pico.repl, pico.frames) for pico in discovery.attached()] == [("a0", "a1"), ("b0", "b1")]
    with pytest.raises(PixelwireError, match="several Picos: e661@1-2, e661@1-4"):
        discovery.find("e661")
    assert discovery.find("E6@1-4").frames == "b1" and discovery.name_at("a1") == "e661@1-2"
    assert "e661@1-4" in cli("info --list")


@pytest.mark.parametrize(
    ("vid", "pid", "interfaces", "found"),
    [
        (0x239A, 0x80F2, (None, None), True),  # a Feather, on Windows
        (0x1234, 0x5678, ("Board CDC", "pixelwire frames"), True),
        (0x1234, 0x5678, ("Board CDC", "a modem"), False),
    ],
)
def test_a_board_is_found_by_its_usb_id_or_by_the_name_of_its_second_port(monkeypatch, vid, pid, interfaces, found):
    _usb(monkeypatch, ("a0", "1-2:1.0"), ("a1", "1-2:1.2"), vid=vid, pid=pid, interfaces=interfaces)
    assert [(pico.repl, pico.frames) for pico in discovery.attached()] == [("a0", "a1")] * found


def test_no_board_and_no_micropython_have_their_own_messages(monkeypatch, cli, file):
    with pytest.raises(PixelwireError, match="No Pico found"):
        cli("flash", file)
    _usb(monkeypatch, ("/dev/ttyACM0", None), pid=0x000A)
    with pytest.raises(PixelwireError, match="not running MicroPython"):
        cli("flash", file)


@pytest.mark.parametrize(
    ("code", "message"), [(errno.EBUSY, "is busy"), (errno.EACCES, "dialout"), (errno.ENOENT, "No Pico at")]
)
def test_a_port_that_will_not_open_says_why(monkeypatch, code, message):
    def refuse(*_, **__):
        raise serial.SerialException(code, "could not open port")

    monkeypatch.setattr(serial, "serial_for_url", refuse)
    with pytest.raises(PixelwireError, match=message):
        open_port("somewhere")


def test_an_error_is_one_message_and_a_failing_exit(tmp_path):
    done = subprocess.run(
        [sys.executable, "-m", "pixelwire", "plan", str(tmp_path / "[none].toml")], capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (1, "")
    assert (
        done.stderr.startswith("Error: Cannot read") and "[none].toml" in done.stderr and done.stderr.count("\n") == 1
    )


def test_every_commands_help_has_an_example_and_no_python_types(cli):
    assert len(application().registered_commands) > 10
    for name in ["", *(command.name for command in application().registered_commands)]:
        text = cli(f"{name} --help")
        assert "Example:" in text and "<bool>" not in text and "list[" not in text


def test_plan_and_the_lists(cli, file):
    file.write_text(TEXT.replace("4", "1024"))
    plan = json.loads(cli("plan --json", file))
    assert (plan["fps"], plan["worst_milliamps"]) == (pytest.approx(33.6, abs=0.05), pytest.approx(1024 * 36.4))
    assert "100 to 330 ohm" in cli("plan", file)
    assert "lpd1889-slow" in cli("chips") and json.loads(cli("chips --json"))[0]["windows_ns"]["T0H"] == [150, 280]
    assert "comet" in cli("patterns") and "ocean" in json.loads(cli("patterns --json"))["palettes"]


def test_plan_counts_on_half_of_usbs_speed(cli, file):
    file.write_text("".join(f'[[output]]\nchip = "p1806"\npin = {pin}\npixels = 1024\n' for pin in range(8)))
    plan = json.loads(cli("plan --json", file))
    assert plan["fps"] == plan["usb_fps"] == pytest.approx(24, abs=0.3)
    file.write_text('frame_port = "repl"\n' + TEXT.replace("4", "300"))
    assert json.loads(cli("plan --json", file))["fps"] == pytest.approx(34, abs=1)


def test_package_json_has_our_version():
    assert json.loads(Path("package.json").read_text())["version"] == __version__
