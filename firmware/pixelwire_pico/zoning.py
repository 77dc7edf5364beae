"""Zones in the settings and in the state. Only settings that have some load this. The PC uses this module too."""

from .hints import Any, SceneSpec, Settings, State, ZoneSpec, ZoneState


def add_zones(state: State, settings: Settings) -> None:
    specs = settings["zones"]
    state["zones"] = [
        {
            "name": spec["name"],
            "on": not spec.get("off"),
            "brightness": spec.get("brightness", 1),
            "scene": spec.get("standalone"),
        }
        for spec in specs
    ]
    state["all_zoned"] = sum(spec["count"] for spec in specs) == sum(spec["pixels"] for spec in settings["outputs"])


def spec_with(spec: ZoneSpec, zone: ZoneState) -> ZoneSpec:
    new: ZoneSpec = {"name": spec["name"], "first": spec["first"], "count": spec["count"]}
    if not zone["on"]:
        new["off"] = True
    if zone["brightness"] != 1:
        new["brightness"] = zone["brightness"]
    if zone["scene"]:
        new["standalone"] = zone["scene"]
    return new


def is_open(zone: ZoneState) -> bool:
    """Whether a scene would give light there."""
    return zone["on"] and zone["brightness"] > 0


def is_covered(state: State) -> bool:
    """Whether the zones' own scenes hide the shared one everywhere."""
    return state.get("all_zoned", False) and all(zone["scene"] for zone in state["zones"] if is_open(zone))


def scenes_seen(state: State, beneath: list[Any]) -> list[SceneSpec | None]:
    """`beneath` is what pixels in no zone play. So does a zone with no scene of its own."""
    own = [zone["scene"] for zone in state["zones"] if is_open(zone)]
    return own if is_covered(state) else own + beneath


def pieces_of(settings: Settings) -> list[tuple[int, int, int, int]]:
    """Each part of a zone that is on one output: the zone's number, the output's, its start there, and its count."""
    pieces = []
    for zone, spec in enumerate(settings.get("zones", ())):
        offset = 0
        for number, output in enumerate(settings["outputs"]):
            start, end = max(spec["first"] - offset, 0), min(spec["first"] + spec["count"] - offset, output["pixels"])
            if start < end:
                pieces.append((zone, number, start, end - start))
            offset += output["pixels"]
    return pieces
