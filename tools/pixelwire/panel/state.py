"""The Pico's state, as the API gives it (docs/panel.md)."""

from typing import Any

from pixelwire_pico.settings_types import SceneSpec

from ..device import changes, programs
from ..device.device import Device
from ..device.faults import describe_fault
from ..device.names import Names
from ..device.state import report_of

State = dict[str, Any]

# What a change cannot alter, and so ignores if it is sent back; each as it is before any Pico has been seen
READ_ONLY: State = {
    **dict.fromkeys(("serial", "layout", "fps", "milliamps", "max_milliamps", "powered", "limit_scale", "free_bytes")),
    **dict.fromkeys(("file", "failure", "progress")),
    **dict.fromkeys(("connected", "lit", "limiting", "takes_colors"), False),
    **{"notices": ["Looking for the Pico..."], "patterns": [], "shows": [], "last_playlist": 0},
    "control_details": [],
}
BEFORE_ANY_PICO: State = READ_ONLY | {"on": False, "brightness": 1, "pattern": None, "playlist": [], "streaming": False}


def change_in(body: Any) -> changes.Change:
    is_table = isinstance(body, dict)
    return changes.parsed(
        {key: value for key, value in body.items() if key not in (*READ_ONLY, "warnings")} if is_table else body
    )


def _notices(found: dict[str, Any], skipped: dict[str, str]) -> list[str]:
    notices = [f"The Pico is in its safe mode. {describe_fault(found)}"] * bool(found["fault"])
    if found["limiting"]:
        notices.append(f"The power limit is dimming the picture, to {found['limit_scale']:.0%}.")
    notices += [f"{name} could not play, and was skipped ({cause})." for name, cause in skipped.items()]
    if found["last_error"] and not found["fault"]:
        notices.append(f"The Pico has recovered from an error: {found['last_error']}.")
    if damaged := found["counters"]["damaged"]:
        notices.append(f"{damaged:,} of the frames from the PC came damaged or cut short, and were not shown.")
    return notices


def _details(pico: Device, scene: SceneSpec | None) -> list[dict[str, Any]]:
    return [control.described() for control in programs.controls_of(pico, scene.get("pattern") if scene else None)]


def state_of(pico: Device, found: dict[str, Any]) -> State:
    """`found` is the Pico's latest reply to `state`."""
    report, names = report_of(pico), Names(pico)
    return changes.described(report) | {
        "connected": True,
        "lit": report.lit,
        "takes_colors": report.takes_colours,
        "last_playlist": report.last_playlist,
        "control_details": _details(pico, report.light["scene"]),
        "powered": found["powered"],
        "limiting": found["limiting"],
        "limit_scale": round(found["limit_scale"], 2),
        "max_milliamps": pico.settings.get("max_milliamps"),
        "notices": _notices(found, report.skipped),
        "patterns": names.patterns(),
        "shows": names.listing()["shows"],
        "free_bytes": names.listing()["free"],
    }
