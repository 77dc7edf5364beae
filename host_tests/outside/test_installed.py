"""pixelwire installed outside the checkout builds, emulates and flashes."""

import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]
CONFIG = '[[output]]\nchip = "lpd1886"\npin = 2\npixels = 8\n[standalone]\npattern = "dots.py"\nfps = 20\n'


def run(*words, cwd=None):
    done = subprocess.run([str(word) for word in words], cwd=cwd, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_works_when_installed(tmp_path, source):
    if source == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", CHECKOUT)
    package = next((tmp_path / "dist").glob("*.whl")) if source == "wheel" else f"git+{CHECKOUT.as_uri()}"
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    tools = tmp_path / "venv" / Path(sys.executable).parent.name
    run(tools / "python", "-m", "pip", "install", package)
    (tmp_path / "strips.toml").write_text(CONFIG)
    (tmp_path / "dots.py").write_text("def pixel(index, count, seconds):\n    return 255, 0, 0\n")
    run(tools / "pixelwire", "build", "strips.toml", "--out", "files", cwd=tmp_path)

    words = [tools / "pixelwire", "emulate", "strips.toml", "--blank", "--gif", "strips.gif"]
    with subprocess.Popen(words, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as emulator:
        try:
            repl = next(line for line in emulator.stdout if line.startswith("REPL port")).split(": ")[1].strip()
            said = run(tools / "pixelwire", "flash", "strips.toml", cwd=tmp_path)
            assert "is running" in said and "Warning" not in said
            assert "Playing: dots" in run(tools / "pixelwire", "info")
            # mpremote's soft reset takes both ports off the bus, so its first try fails, as on a real Pico.
            subprocess.run([tools / "mpremote", "connect", repl, "eval", "1"], capture_output=True, timeout=60)
            assert "42" in run(tools / "mpremote", "sleep", "3", "connect", repl, "eval", "6 * 7")
        finally:
            emulator.terminate()
        assert " 0 outside" in emulator.stdout.read()
    assert (tmp_path / "strips.gif").stat().st_size
