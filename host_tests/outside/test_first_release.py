"""The first release, from git's history, beside today's: each side drives the other, and `flash` upgrades."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image
from released.test_promises import FILES

from pixelwire.config import loading
from pixelwire.install import build
from pixelwire.virtual.pico import flash_image
from pixelwire.virtual.server import serving
from rig import Rig, eventually, files_on

CHECKOUT = Path(__file__).parents[2]
RELEASE = "a4b73f6"
CONFIG = """
output = [{chip = "p1806", pin = 2, pixels = 7, gamma = 1}]
layout = {width = 7, start = "top-right"}
standalone = {pattern = "off"}
"""


@pytest.fixture
def old(tmp_path):
    """Runs the first release's command line."""
    subprocess.run(["git", "archive", "-o", tmp_path / "old.zip", RELEASE], cwd=CHECKOUT, check=True)
    subprocess.run([sys.executable, "-m", "zipfile", "-e", tmp_path / "old.zip", tmp_path / "old"], check=True)
    paths = [tmp_path / "old" / "tools", tmp_path / "old" / "firmware", os.environ.get("PYTHONPATH", "")]

    def run(words, *more):
        command = [sys.executable, "-m", "pixelwire", *words.split(), *more]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, paths))}
        done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert "--rgbw" not in run("bridge --help")
    return run


@pytest.fixture
def file(tmp_path):
    (tmp_path / "strips.toml").write_text(CONFIG)
    return tmp_path / "strips.toml"


def drive(command, rig, server, folder):
    port = "--port", server.frames
    Image.frombytes("RGB", (7, 1), bytes(range(0, 42, 2))).save(folder / "still.png")
    mirrored = b"".join(bytes(range(at, at + 6, 2)) for at in range(36, -1, -6))
    command("stream", folder / "still.png", *port)
    eventually(lambda: rig.shown() == mirrored)
    command("set --brightness 0.5 --max-milliamps 900", *port)
    eventually(lambda: rig.shown() == bytes(level // 2 for level in mirrored))
    command("play solid --color 0000c8 --save", *port)
    eventually(lambda: rig.shown() == b"\0\0\x64" * 7)
    command("upload", folder / "still.png", *port)
    command("play still", *port)
    eventually(lambda: rig.shown() == bytes(level // 2 for level in mirrored))
    assert "Playing: still" in command("info", *port)
    assert "still" in [show["name"] for show in json.loads(command("shows --json", *port))["shows"]]
    command("remove still", *port)
    assert json.loads(command("bench --seconds 0.1 --json", *port))["damaged"] == 0
    assert rig.virtual.faults() == []


def test_its_commands_drive_todays_firmware(old, file, tmp_path):
    setup = loading.load(file)
    rig = Rig(setup, flash_image(setup))
    with serving(rig.virtual) as server:
        drive(old, rig, server, tmp_path)


def test_todays_commands_drive_its_firmware_and_upgrade_it_with_its_shows(old, cli, file, tmp_path):
    old("build", file, "--out", tmp_path / "built")
    paths = [path for path in (tmp_path / "built").rglob("*") if path.is_file()]
    theirs = {path.relative_to(tmp_path / "built").as_posix(): path.read_bytes() for path in paths}
    shows = {f"shows/{name}": (FILES / name).read_bytes() for name in ("plain.pxs", "palette.pxs")}
    setup = loading.load(file)
    rig = Rig(setup, flash_image(setup, theirs | shows))
    with serving(rig.virtual) as server:
        drive(cli, rig, server, tmp_path)
        cli("flash", file)
        assert files_on(rig.flash) == build.build(setup) | shows
        cli("play plain")
        eventually(lambda: rig.shown() == bytes(range(0, 42, 2)))
