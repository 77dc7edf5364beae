"""What was released keeps working: programs, and stored data. These tests use only what the manual describes."""

import inspect
import json
import runpy
from pathlib import Path

import numpy as np
import pytest
import typer

import pixelwire
from pixelwire.cli import application
from pixelwire.virtual.server import serving
from rig import eventually, output

FILES = Path(__file__).parent / "files"
SETTINGS = json.loads((FILES / "pixelwire.json").read_text())


def holds(new, old):
    """A later release may add keys, and nothing else."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def test_configurations_open_whole(cli, tmp_path):
    cli("build", FILES / "every-key.toml", "--out", tmp_path)
    assert holds(json.loads((tmp_path / "pixelwire.json").read_text()), SETTINGS)
    assert holds(*(json.loads((folder / "pixelwire-layout.json").read_text()) for folder in (tmp_path, FILES)))
    cli("build", FILES / "mapped.toml", "--out", tmp_path)
    assert json.loads((tmp_path / "pixelwire-layout.json").read_text())["map"] == [2, -1, 0, 1]
    standalone = json.loads((tmp_path / "pixelwire.json").read_text())["standalone"]
    scene = {"pattern": "fire", "speed": 2, "palette": "lava", "reverse": True}
    assert holds(standalone, {"button": "bootsel", "playlist": [scene]})


@pytest.mark.parametrize("line", (FILES / "commands.txt").read_text().splitlines())
def test_each_command_keeps_its_arguments_and_flags(line):
    name, *released = line.split()
    parameters = typer.main.get_command(application()).commands[name].params
    arguments = [each for each in parameters if each.param_type_name == "argument"]
    flags = {
        word + "=" * (not each.is_flag) + "..." * each.multiple
        for each in parameters
        if each not in arguments
        for word in each.opts + each.secondary_opts
    }
    assert {word for word in released if word.startswith("-")} <= flags
    given = sum(word.isupper() for word in released)
    assert sum(each.required for each in parameters) <= given <= len(arguments)


def test_names_stay(cli, tmp_path):
    released, listed = json.loads((FILES / "names.json").read_text()), json.loads(cli("patterns --json"))
    assert set(released["patterns"]) <= listed["patterns"].keys()
    assert set(released["palettes"]) <= listed["palettes"].keys()
    assert set(released["chips"]) <= {chip["name"] for chip in json.loads(cli("chips --json"))}
    for board in released["boards"]:
        (tmp_path / "c.toml").write_text(f'board = "{board}"\n[[output]]\nchip = "p1806"\npin = 2\npixels = 9')
        assert json.loads(cli("plan --json", tmp_path / "c.toml"))["board"] == board


@pytest.mark.parametrize(
    ("chip", "pixels", "top"), [("p1806", 2578, ""), ("lpd1886", 910, "dither = true"), ("p1806", 703, "blend = true")]
)
def test_the_largest_installations_are_still_admitted(cli, tmp_path, chip, pixels, top):
    outputs = "".join(f'[[output]]\nchip = "{chip}"\npin = {pin}\npixels = {pixels}\n' for pin in range(8))
    (tmp_path / "c.toml").write_text(f"{top}\n{outputs}")
    assert json.loads(cli("plan --json", tmp_path / "c.toml"))["pixels"] == 8 * pixels


def test_the_python_api(rig):
    def shape(function):
        return [(each.name, each.kind, each.default) for each in inspect.signature(function).parameters.values()]

    assert shape(lambda self, port=None, *, serial=None: 0) == shape(pixelwire.Pico.__init__)[:3]
    assert shape(lambda self, colours, *, picture=False, stay=False: 0) == shape(pixelwire.Pico.show)[:4]
    assert issubclass(pixelwire.PicoGoneError, pixelwire.PixelwireError) and pixelwire.__version__
    rig.use(output(pixels=2))
    with serving(rig.virtual) as server:
        runpy.run_path(FILES / "with_pico.py")
        eventually(lambda: rig.shown() == bytes([255, 80, 0] * 2))
        pico = pixelwire.Pico(server.frames)
        assert (pico.pixels, pico.shape, pico.serial) == (2, (1, 2), rig.virtual.serial)
        pico.show(np.full((1, 2, 3), 0x8080, np.uint16), picture=True)
        pico.wait()
        assert pico.info()["settings"]["outputs"][0]["pixels"] == 2
        pico.close()
        eventually(lambda: rig.shown() == bytes([56] * 6))
