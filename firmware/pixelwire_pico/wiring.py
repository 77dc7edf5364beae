"""What in the settings decides the buffers. It is on the heap only while they are made, or the settings change."""

from .hints import Any, Settings
from .settings import scenes_of

_LIVE_KEYS = ("gamma", "brightness", "white_balance", "standalone", "max_milliamps", "outputs", "patterns",
              "kept_patterns", "off", "zones")  # fmt: skip


def shows_open(settings: Settings) -> int:
    """The most at once: each output's own, and two of the playlist's during a crossfade."""
    listed = sum("show" in scene for scene in settings["standalone"]["playlist"])
    return sum("show" in scene for scene in scenes_of(settings)) - max(0, listed - 2)


def wiring_of(settings: Settings) -> list[dict[str, object]]:
    """The part of the settings that cannot change without making the buffers again."""
    tables: list[Any] = [settings]
    tables += settings["outputs"] + settings.get("zones", []) + [{"button": settings["standalone"].get("button")}]
    return [{key: value for key, value in table.items() if key not in _LIVE_KEYS} for table in tables]
