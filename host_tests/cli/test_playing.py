"""A user's own pattern: previewed, and played as it is edited."""

import re

import pytest
from PIL import Image, ImageSequence

from commands import command
from pixelwire import PixelwireError
from pixelwire.config import loading, patterns
from pixelwire.install import build
from pixelwire.virtual.server import serving
from rig import OWN_PATTERNS, eventually, output

STRIP = '[[output]]\nchip = "p1806"\npin = 2\npixels = 4\n[layout]\nwidth = 2\n'


def colour(text):
    return f"def shade(x, y, t):\n    return {text}\n"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "strips.toml").write_text(STRIP)


def test_watch_follows_each_save_and_keeps_the_last_good_one(rig, tmp_path, cli):
    rig.use(output(pixels=2))
    file = tmp_path / "My Own.py"
    file.write_bytes(colour("x, 0, 1").replace("\n", "\r\n").encode("utf-16"))
    with serving(rig.virtual), command("play", file, "--watch") as process:
        eventually(lambda: rig.shown() == bytes([0, 0, 255, 255, 0, 255]))
        file.write_text(colour("sine(x), 0, 0"))
        assert "My Own.py, line 2: sine is not defined" in process.stderr.readline()
        assert rig.shown() == bytes([0, 0, 255, 255, 0, 255]) and '"playing": "my_own"' in cli("info --json")
        file.unlink()
        file.write_text(colour("0, 1 - x, 0"))
        eventually(lambda: rig.shown() == bytes([0, 255, 0, 0, 0, 0]))
        assert any(line.startswith("Playing") for line in process.stdout)
        (tmp_path / "old.py").write_text(OWN_PATTERNS["dots"])
        with pytest.raises(PixelwireError, match="must be flashed"):
            cli("play old.py")


@pytest.mark.parametrize(
    ("source", "corners"),
    [
        (colour("x, y, t < 0.1"), [(26, 26, 255), (255, 26, 255), (26, 255, 255), (255, 255, 255)]),
        (OWN_PATTERNS["dots"].replace("* 10", "* 85"), [(26, 26, 255), (85, 26, 255), (255, 26, 255), (170, 26, 255)]),
    ],
    ids=["shade", "pixel"],
)
def test_preview_draws_on_the_layout(cli, tmp_path, source, corners):
    (tmp_path / "mine.py").write_text(source)
    cli("preview mine.py strips.toml --gif mine.gif --seconds 0.2")
    with Image.open("mine.gif") as gif:
        first = gif.convert("RGB")
        assert [first.getpixel((across, down)) for down in (11, 34) for across in (11, 34)] == corners
        assert sum(frame.info["duration"] for frame in ImageSequence.Iterator(gif)) == 200
    cells = re.findall(
        r"38;2;(\d+);(\d+);(\d+);48;2;(\d+);(\d+);(\d+)m", cli("preview mine.py strips.toml --seconds 0")
    )
    assert [tuple(map(int, cell)) for cell in cells] == [corners[0] + corners[2], corners[1] + corners[3]]


def test_preview_names_what_is_wrong(cli, tmp_path):
    (tmp_path / "mine.py").write_text(OWN_PATTERNS["raises"])
    for line, message in (
        ("mine.py --gif a.gif", "line 2: ZeroDivisionError"),
        ("spirl", "'spiral'"),
        ("fire", "--gif"),
    ):
        with pytest.raises(PixelwireError, match=message):
            cli(f"preview {line}")


def test_a_configurations_own_pattern_is_compiled_and_may_have_a_newer_built_ins_name(tmp_path):
    (tmp_path / "rain.py").write_text(colour("x, y, 0"))
    (tmp_path / "strips.toml").write_text(STRIP + '[standalone]\npattern = "rain.py"')
    config = loading.load(tmp_path / "strips.toml")
    assert "rain" in patterns.built_in() and config.settings["patterns"] == ["rain"]
    assert build.build(config)[f"{build.PATTERNS}/rain.pxp"].startswith(b"PXP\2")
    (tmp_path / "rain.py").write_text(colour("x, y"))
    with pytest.raises(PixelwireError, match=r"rain\.py, line 2"):
        build.build(config)
