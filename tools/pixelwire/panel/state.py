"""The Pico's state, as the API gives it (docs/panel.md)."""

from typing import Any

from pixelwire_pico.settings_types import SceneSpec

from ..device import changes, programs
from ..device.device import Device
from ..device.faults import describe_fault, describe_forgetting
from ..device.names import Names
from ..device.report import Report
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
BEFORE_ANY_PICO["zones"] = {}
_OF_A_ZONE = ("first", "count", "lit", "takes_colors", "control_details")  # which are read-only too


def change_in(body: Any) -> changes.Change:
    body = _without((*READ_ONLY, "warnings"), body)
    if isinstance(body, dict) and isinstance(body.get("zones"), dict):
        body["zones"] = {name: _without(_OF_A_ZONE, zone) for name, zone in body["zones"].items()}
    return changes.parsed(body)


def _without(keys: tuple[str, ...], table: Any) -> Any:
    return {key: value for key, value in table.items() if key not in keys} if isinstance(table, dict) else table


def _notices(found: dict[str, Any], skipped: dict[str, str]) -> list[str]:
    notices = [f"The Pico is in its safe mode. {describe_fault(found)}"] * bool(found["fault"])
    if found["limiting"]:
        notices.append(f"The power limit is dimming the picture, to {found['limit_scale']:.0%}.")
    notices += [f"{name} could not play, and was skipped ({cause})." for name, cause in skipped.items()]
    if found["last_error"] and not found["fault"]:
        notices.append(f"The Pico has recovered from an error: {found['last_error']}.")
    notices += describe_forgetting(found)
    if damaged := found["counters"]["damaged"]:
        notices.append(f"{damaged:,} of the frames from the PC came damaged or cut short, and were not shown.")
    return notices


def _details(pico: Device, scene: SceneSpec | None) -> list[dict[str, Any]]:
    return [control.described() for control in programs.controls_of(pico, scene.get("pattern") if scene else None)]


def with_lights(report: Report) -> State:
    """The state, with whether the whole light and each zone are lit, and take colours."""
    state: State = changes.described(report) | {"lit": report.lit, "takes_colors": report.takes_colours}
    for number, zone in enumerate(state["zones"].values()):
        zone |= {"lit": report.is_zone_lit(number), "takes_colors": report.zones_take_colours[number]}
    return state


def state_of(pico: Device, found: dict[str, Any]) -> State:
    """`found` is the Pico's latest reply to `state`."""
    report, names = report_of(pico), Names(pico)
    state = with_lights(report)
    for zone, spec in zip(report.light.get("zones", ()), pico.settings.get("zones", ()), strict=False):
        more = {"first": spec["first"], "count": spec["count"], "control_details": _details(pico, zone["scene"])}
        state["zones"][zone["name"]] |= more
    return state | {
        "connected": True,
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
