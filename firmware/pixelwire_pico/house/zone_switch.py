"""Switching a zone on gives light there, as for the whole: it may bring back an earlier brightness or scene."""

from ..hints import Any, Container, State
from ..state import name_of

_PLAIN = {"brightness": 1, "scene": None}


def _is_dark(scene: Any, failed: Container[str]) -> bool:
    return bool(scene) and (name_of(scene) == "off" or name_of(scene) in failed)


def latest_of(state: State, latest: Any, failed: Container[str]) -> Any:
    """For each zone, its last brightness and its last scene that were not dark."""
    zones = [dict(each) for each in (latest["zones"] if latest else [_PLAIN] * len(state["zones"]))]
    for zone, last in zip(state["zones"], zones):
        last["brightness"] = zone["brightness"] or last["brightness"]
        last["scene"] = last["scene"] if _is_dark(zone["scene"], failed) else zone["scene"]
    return {"zones": zones}


def switched_on(parts: list[Any], state: State, latest: Any, failed: Container[str], *, is_bare: bool) -> list[Any]:
    """The zones' parts of a change, with what they need to give light. `is_bare` if nothing plays beneath them."""
    parts = [part.copy() for part in parts]
    for part, zone, last in zip(parts, state["zones"], latest["zones"] if latest else [_PLAIN] * len(parts)):
        if not part.get("on"):
            continue
        if not zone["brightness"]:
            part.setdefault("brightness", last["brightness"])
        scene = last["scene"] if _is_dark(zone["scene"], failed) else zone["scene"]
        scene = None if _is_dark(scene, failed) else scene
        part.setdefault("scene", {"pattern": "solid"} if is_bare and not scene else scene)
    return parts
