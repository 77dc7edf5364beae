import shlex

import hypothesis
import pytest
from typer.testing import CliRunner

from pixelwire import PixelwireError
from pixelwire.cli import application
from pixelwire.config.boards import all_boards
from pixelwire.device import bootsel, discovery
from pixelwire.install import stock_image
from rig import LONG, Rig

hypothesis.settings.register_profile(
    "seeded",
    max_examples=5000 if LONG else 50,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("seeded")


def pytest_sessionstart(session):
    stock_image.image_for(all_boards()["pico"])  # fetched once, before the workers start


def pytest_make_parametrize_id(val):
    return repr(val)[:30] if isinstance(val, bytes | str) else None


@pytest.fixture(autouse=True)
def _no_other_picos(tmp_path, monkeypatch):
    """Tests must never find a developer's real Pico, or another test's virtual one."""
    monkeypatch.setenv("PIXELWIRE_VIRTUAL", str(tmp_path / "virtual"))
    monkeypatch.setenv("PIXELWIRE_STATE", str(tmp_path / "state"))
    monkeypatch.setattr(discovery.list_ports, "comports", list)
    monkeypatch.setattr(bootsel, "_drives", list)
    monkeypatch.setattr(bootsel, "_USB_DEVICES", tmp_path / "usb")


_shared = []


@pytest.fixture
def rig(request):
    """One virtual Pico for many tests, since it takes seconds to start. Every pulse must stay in its window."""
    shared = _shared.pop() if _shared else Rig()
    failures = request.session.testsfailed
    yield shared
    assert shared.virtual.faults() == []
    if request.session.testsfailed == failures:
        _shared.append(shared)


@pytest.fixture
def cli():
    """Runs a command line, and returns what it printed. A refusal is raised."""

    def run(*arguments, typed=None):
        words = shlex.split(arguments[0]) + [str(argument) for argument in arguments[1:]]
        result = CliRunner().invoke(application(), words, input=typed)
        if isinstance(result.exception, PixelwireError):
            raise result.exception
        assert result.exit_code == 0, (result.output, result.exception)
        return result.stdout

    return run
