"""What the light is doing, as plain data (docs/protocol.md). light.py owns it. The PC uses this module too."""

from .hints import SceneSpec, Settings, State, StateChange

# Who has the strips
PLAYLIST = "playlist"
STREAM = "stream"
DARK = "dark"  # nobody, since a stream has ended and `after_stream` is "dark"


def name_of(scene: SceneSpec) -> str:
    return scene.get("show") or scene["pattern"]


def state_of(settings: Settings) -> State:
    """The state that these settings start in."""
    playlist = settings["standalone"]["playlist"]
    entry = settings["standalone"].get("entry", 0) % len(playlist)
    state: State = {
        "on": not settings.get("off"),
        "source": PLAYLIST,
        "playlist": playlist,
        "entry": entry,
        "scene": playlist[entry],
        "own": [spec.get("standalone") for spec in settings["outputs"]],
        "brightness": [spec.get("brightness", 1) for spec in settings["outputs"]],
    }
    if "zones" in settings:
        from .zoning import add_zones

        add_zones(state, settings)
    return state


def changed(state: State, change: StateChange) -> State:
    """A new playlist starts at its first entry, and a new entry plays as it is written, unless the change says more."""
    after = state.copy()
    after.update(change)  # type: ignore[typeddict-item]
    if "zones" in change:
        after["zones"] = [zone | part for zone, part in zip(state["zones"], change["zones"])]
    if "playlist" in change or "entry" in change:
        after["entry"] = change.get("entry", 0)
        after["scene"] = change.get("scene") or after["playlist"][after["entry"]]
    return after


def own_scenes(state: State) -> list[SceneSpec | None]:
    """By slot: each output's, and then each zone's."""
    return state["own"] + [zone["scene"] for zone in state.get("zones", ())]


def playlist_of(state: State) -> list[SceneSpec]:
    """A playlist of one never moves on, so it is whatever plays."""
    return state["playlist"] if len(state["playlist"]) > 1 else [state["scene"]]


def with_state(settings: Settings, state: State) -> Settings:
    """A copy of the settings that holds the state's switch, scenes and brightness."""
    settings = settings.copy()
    settings.pop("off", None)
    if not state["on"]:
        settings["off"] = True
    settings["standalone"] = standalone = settings["standalone"].copy()
    standalone["playlist"] = playlist_of(state)
    standalone.pop("entry", None)
    settings["outputs"] = [spec.copy() for spec in settings["outputs"]]
    for spec, own, brightness in zip(settings["outputs"], state["own"], state["brightness"]):
        spec.pop("standalone", None)
        if own:
            spec["standalone"] = own
        if brightness != spec.get("brightness", 1):
            spec["brightness"] = brightness
    if "zones" in settings:
        from .zoning import spec_with

        settings["zones"] = list(map(spec_with, settings["zones"], state["zones"]))
    return settings
