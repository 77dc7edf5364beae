"""The PC's requests that report or change the light's state (docs/protocol.md). The first of them loads this."""

from .hints import Fields
from .light import Light
from .native import is_short_of_heap
from .play.scene import BLACK, SHARED, live
from .settings import check_of
from .system import name_pool

if name_pool.HAD_ROOM and not is_short_of_heap():  # then load now what would hold a slider's first move up
    from . import applying, changes, settings_file, wiring  # noqa: F401
    from .play import controls  # noqa: F401


def carry_out(request: Fields, light: Light, library_changes: int, beside_sender: bool) -> Fields:
    if request["op"] == "apply":
        return _apply(request, light, beside_sender)
    report = _report(light, library_changes)
    check = report["light_check"]
    if request["op"] == "state":
        return {"light_check": check} if request.get("known") == check else report
    if request.get("expect", check) != check:
        return report | {"stale": True}
    from .changes import make

    seconds = request.get("transition")
    if seconds is not None and not 0 <= seconds <= 3600:
        raise ValueError("transition is out of range")
    fade = None if seconds is None else round(1000 * seconds)
    make(request["change"], light, fade=fade, beside_sender=beside_sender and not request.get("at_once"))
    return _report(light, library_changes)


def _report(light: Light, library_changes: int) -> Fields:
    """The state, and what a PC needs to know to change it."""
    last = light.state if len(light.state["playlist"]) > 1 else light.latest.get("playlist")
    report: Fields = {
        "light": light.state,
        "skipped": light.skipped,
        "takes_colours": light.installation.player.scenes[SHARED].peak is not None,
        "last_playlist": len(last["playlist"]) if last else 0,
        "live": list(live),
        "library_changes": library_changes,
    }
    if "zones" in light.state:
        scenes, first = light.installation.player.scenes, len(light.state["own"])
        slots = range(first, first + len(light.state["zones"]))
        report["zones_take_colours"] = [scenes.get(slot, BLACK).peak is not None for slot in slots]
    report["light_check"] = check_of(report)
    return report


def _apply(request: Fields, light: Light, beside_sender: bool) -> Fields:
    from .changes import apply

    if "expect" in request and request["expect"] != check_of(light.installation.settings):
        return {"stale": True}
    apply(request["settings"], light, play=request.get("play", False), beside_sender=beside_sender)
    reply: Fields = {"skipped": light.skipped}
    return reply | {"settings_check": check_of(light.installation.settings)} if "expect" in request else reply
