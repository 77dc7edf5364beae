"""The Pico's state, as the API gives it (docs/panel.md)."""

from typing import Any

from pixelwire_pico.settings_types import SceneSpec, Settings

from ..config import patterns
from ..device.faults import FAULTS

State = dict[str, Any]

BEFORE_ANY_PICO: State = {"on": False, "brightness": 1, "pattern": None, "playlist": [], "patterns": [], "shows": []}


def _entry(spec: SceneSpec) -> State:
    return {
        "pattern": spec.get("show") or spec["pattern"],
        "palette": spec.get("palette"),
        "colors": [f"#{colour:06x}" for colour in spec.get("colors", ())],
        "speed": spec.get("speed", 1),
        "direction": "reverse" if spec.get("reverse") else "forward",
        "text": spec.get("text"),
        "seconds": spec.get("seconds"),
    }


def brightness_of(settings: Settings) -> float:
    """The brightest output's."""
    return max((spec.get("brightness", 1) for spec in settings["outputs"]), default=1)


def _notices(found: dict[str, Any]) -> list[str]:
    notices = [f"The Pico is in its safe mode. {FAULTS.get(found['fault'], '')}"] * bool(found["fault"])
    if found["limiting"]:
        notices.append(f"The power limit is dimming the picture, to {found['limit_scale']:.0%}.")
    notices += [f"{name} could not play, and was skipped ({cause})." for name, cause in found["skipped"].items()]
    if found["last_error"] and not found["fault"]:
        notices.append(f"The Pico has recovered from an error ({found['last_error']}).")
    if damaged := found["counters"]["damaged"]:
        notices.append(f"{damaged:,} of the frames from the PC came damaged or cut short, and were not shown.")
    return notices


def state_of(settings: Settings, found: dict[str, Any], shows: list[str]) -> State:
    """`found` is the Pico's reply to `state`."""
    playlist = [_entry(spec) for spec in settings["standalone"]["playlist"]]
    unlisted = playlist[0] if found["playing"] in ("stream", "off") else _entry({"pattern": found["playing"]})
    now = next((entry for entry in playlist if entry["pattern"] == found["playing"]), unlisted)  # the button's choice
    names = [name for name in patterns.built_in() if name != "off" and name not in shows]
    return {key: value for key, value in now.items() if key != "seconds"} | {
        "on": not settings.get("off"),
        "brightness": brightness_of(settings),
        "playlist": playlist,
        "streaming": found["playing"] == "stream",
        "powered": found["powered"],
        "limiting": found["limiting"],
        "max_milliamps": settings.get("max_milliamps"),
        "notices": _notices(found),
        "patterns": sorted({*names, *settings.get("patterns", ())}),
    }
