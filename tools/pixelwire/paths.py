"""Where the firmware, the boards and the user's cache are."""

import os
from pathlib import Path

import platformdirs

import pixelwire_pico

_HERE = Path(__file__).parent
_DATA = _HERE / "data" if (_HERE / "data").is_dir() else _HERE.parents[1]  # installed, or a checkout

BOARDS = _DATA / "boards"
MAIN_PY = _DATA / "firmware" / "main.py"
PATTERNS = _HERE / "patterns"
FIRMWARE = Path(pixelwire_pico.__file__).parent


def cache() -> Path:
    return Path(os.environ.get("PIXELWIRE_CACHE") or platformdirs.user_cache_path("pixelwire"))


def virtual_picos() -> Path:
    """Where each running virtual Pico leaves a note of its ports."""
    return Path(os.environ.get("PIXELWIRE_VIRTUAL") or cache() / "virtual")


def locks() -> Path:
    return cache() / "locks"


def token() -> Path:
    return Path(os.environ.get("PIXELWIRE_STATE") or platformdirs.user_state_path("pixelwire")) / "token"
