"""The settings (settings_types.py), which the PC makes from the user's configuration."""

import json
from binascii import crc32

from .chip import Chip
from .hints import OutputSpec, SceneSpec, Settings

FORMAT = 1
PATH = "pixelwire.json"
STATE_PATH = "state/light.bin"  # littlefs moves a folder about as it wears, but may leave the root where it is
LAYOUT_PATH = "pixelwire-layout.json"
SKIP_PATH = "pixelwire-skip.bin"  # for more skipped pixels than the settings have room to list
SKIP_FORMAT = 1
CELLS_PATH = "pixelwire-cells.bin"
SHAPE_PATH = "pixelwire-shape.bin"
PATTERNS_FOLDER = __file__.rsplit("/", 1)[0] + "/patterns/"
MOST_OUTPUTS = 30  # one on every GPIO
MOST_PIXELS = 65535
TIMEOUT = 2.5
SAFE: Settings = {"format": FORMAT, "outputs": [], "standalone": {"playlist": [{"pattern": "off"}]}}

_chips_in_use: dict[str, Chip] = {}


def chip_of(settings: Settings, spec: OutputSpec) -> Chip:
    own = settings.get("chips", {})
    name = spec["chip"]
    if name in own:
        return Chip(None, **own[name])
    if name not in _chips_in_use:
        from .chips import CHIPS

        _chips_in_use[name] = CHIPS[name]
    return _chips_in_use[name]


def scenes_of(settings: Settings) -> list[SceneSpec]:
    own = [spec["standalone"] for spec in settings["outputs"] + settings.get("zones", []) if "standalone" in spec]
    return list(settings["standalone"]["playlist"]) + own


def needs_followers(settings: Settings) -> bool:
    return "zones" in settings or "remember" in settings or "daily_hours" in settings["standalone"]


def check_of(table: object) -> int:
    """By which a PC can tell that the settings, or the state, have changed."""
    return int(crc32(json.dumps(table).encode()))
