"""Makes a change to the light's state, all or nothing, for the PC and for the button. The first change loads this."""

from .draw.colour import FAINT
from .hints import TYPE_CHECKING, Any, Container, Settings, State, StateChange
from .native import const, is_short_of_heap, pack_heap, unload
from .play.scene import CROSSFADE, SHARED
from .settings import needs_followers
from .state import DARK, PLAYLIST, STREAM, changed, name_of, own_scenes, playlist_of, state_of, with_state

if TYPE_CHECKING:
    from .light import Light


_PLACE = ("playlist", "entry", "scene")  # the keys of the state that the settings do not mirror
_QUICK_MS = const(500)  # for a change that asks for no fade, in the middle of one


def make(change: Any, light: "Light", *, fade: int | None = None, beside_sender: bool = True) -> None:
    """Raises ValueError if it cannot be made. `fade` is CROSSFADE, or the ms that the change asks to take."""
    _note_latest(light)
    if change.get("playlist") == "last":
        last = light.latest.get("playlist", light.state)
        change = change | {"playlist": last["playlist"], "entry": last["entry"]}
    first, *others = ways_to_make(change, light.state, light.latest, light.skipped)
    try:
        _make(first, light, fade, beside_sender)
    except ValueError:
        if not others:
            raise
        _make(others[0], light, fade, beside_sender)
    _note_change(light)


def _note_latest(light: "Light") -> None:
    """Before a change: keep the last state that had a "playlist", a "picture", a "brightness", and light in "zones"."""
    state = light.state
    for key, has_it in (
        ("playlist", len(state["playlist"]) > 1),
        ("picture", has_a_picture(state, light.skipped)),
        ("brightness", is_bright(state)),
    ):
        if has_it:
            light.latest[key] = state
    if "zones" in state:
        from .house.zone_switch import latest_of

        light.latest["zones"] = latest_of(state, light.latest.get("zones"), light.skipped)


def _note_change(light: "Light") -> None:
    if "remember" in light.followers:
        light.followers["remember"].note_change()


def has_a_picture(state: State, failed: Container[str] = ()) -> bool:
    """Whether any output has more to play than the pattern `off`, and scenes that have failed."""
    scenes = state["own"] if all(state["own"]) else state["own"] + playlist_of(state) + [state["scene"]]
    if "zones" in state:
        from .zoning import scenes_seen

        scenes = scenes_seen(state, scenes)
    return any(scene and name_of(scene) != "off" and name_of(scene) not in failed for scene in scenes)


def is_bright(state: State) -> bool:
    return any(brightness >= FAINT for brightness in state["brightness"])


def is_lit(state: State, failed: Container[str]) -> bool:
    """Whether someone in the room would call the light on."""
    is_shown = state["source"] == STREAM and not _is_all_switched_off(state)
    is_fed = has_a_picture(state, failed) if state["source"] == PLAYLIST else is_shown
    return state["on"] and is_fed and is_bright(state)


def _is_all_switched_off(state: State) -> bool:
    return state.get("all_zoned", False) and not any(zone["on"] for zone in state["zones"])


def ways_to_make(
    change: StateChange, state: State, latest: dict[str, State], failed: Container[str]
) -> list[StateChange]:
    """What to try, in turn. Switching on must give light, so it may bring back an earlier brightness or scene."""
    change = change.copy()
    if change.get("on"):
        if "brightness" not in change and not is_bright(state):
            change["brightness"] = (
                latest["brightness"]["brightness"] if "brightness" in latest else [1] * len(state["own"])
            )
        if "zones" not in change:
            return _ways_to_light_all(change, state, latest, failed)
    if "zones" in state and any(part.get("on") for part in change.get("zones", ())):
        return _ways_to_light_zones(change, state, latest, failed)
    if change.get("on") and state["source"] == DARK:
        change.setdefault("source", PLAYLIST)
    return [change]


def _ways_to_light_all(
    change: StateChange, state: State, latest: dict[str, State], failed: Container[str]
) -> list[StateChange]:
    if _is_all_switched_off(state):
        change["zones"] = [{"on": True} for _ in state["zones"]]
    if state["source"] == STREAM or any(key in change for key in ("source", "playlist", "entry", "scene")):
        return [change]
    change["source"] = PLAYLIST
    after = changed(state, change)
    if has_a_picture(after, failed):
        return [change]
    plain = changed(after, {"playlist": [{"pattern": "solid"}], "own": [None] * len(state["own"])})
    if not has_a_picture(plain, failed):  # dark zones cover it
        from .house.zone_switch import switched_on

        parts = [{"on": zone["on"]} for zone in plain["zones"]]
        plain = changed(plain, {"zones": switched_on(parts, plain, None, failed, is_bare=False)})
    earlier: Any = latest.get("picture", plain), plain
    return [change | {key: each[key] for key in _PLACE + ("own", "zones") if key in each} for each in earlier]  # type: ignore[misc]


def _ways_to_light_zones(
    change: StateChange, state: State, latest: dict[str, State], failed: Container[str]
) -> list[StateChange]:
    from .house.zone_switch import switched_on

    if state["source"] == DARK:
        change.setdefault("source", PLAYLIST)
    beneath: Any = changed(state, change)
    del beneath["zones"]
    is_bare = state["source"] != STREAM and not has_a_picture(beneath, failed)
    lasts = latest.get("zones"), None
    return [change | {"zones": switched_on(change["zones"], state, last, failed, is_bare=is_bare)} for last in lasts]


def _make(change: StateChange, light: "Light", fade: int | None, beside_sender: bool) -> None:
    from .settings_file import check

    before = light.state
    if "zones" in change and not 0 < len(change["zones"]) == len(before.get("zones", ())):
        raise ValueError("the change does not fit the zones")
    after = changed(before, change)
    if "all_zoned" in before:
        after["all_zoned"] = before["all_zoned"]
    settings = with_state(light.installation.settings, after)
    is_sound = len(after) == len(before) and len(after["own"]) == len(after["brightness"]) == len(before["own"])
    for zone, old in zip(after.get("zones", ()), before.get("zones", ())):
        is_sound &= len(zone) == len(old) and zone["name"] == old["name"]
    if not (is_sound and after["entry"] >= 0 and change.get("source", DARK) in (PLAYLIST, DARK)):
        raise ValueError("the change does not fit the state")
    check(settings, after["scene"], after["playlist"][after["entry"]])
    if is_short_of_heap():
        unload("settings_file")
    moves = "playlist" in change or "entry" in change
    insists = "scene" in change or (moves and len(after["playlist"]) == 1)  # a playlist only skips what cannot play
    shared_fade, dimming = _fade_of(SHARED, after["scene"], light, fade), _dimming_of(change, light, fade)
    was_showing = light.switch_ms > 0
    if dimming is not None:
        pack_heap("house.fader")
        from .house.fader import Fader

        fader = light.followers.get("fade") or Fader(light)
    if "zones" in change:
        light.followers["zones"].note_headroom()
    try:
        light.installation.apply(settings)
        for slot, (spec, was) in enumerate(zip(own_scenes(after), own_scenes(before))):
            if spec != was:
                light.play(slot, spec, fade=_fade_of(slot, spec, light, fade))
        if insists:
            light.play(SHARED, after["scene"], afresh=moves, fade=shared_fade)
    except Exception:
        light.enter(before)
        raise
    if "playlist" in change:
        light.skipped = {}
    light.enter(after, afresh=moves and not insists, fade=shared_fade)
    if dimming is not None:
        fader.aim(dimming, switches="on" in change)
    if "zones" in change:
        light.followers["zones"].aim(change["zones"], fade if was_showing else 0)
    if "source" in change:
        light.hand_over(change["source"], beside_sender)


def _fade_of(slot: int, spec: Any, light: "Light", fade: int | None) -> int:
    """A scene fades only from one that shows. A new look that asks for no fade ends a slow one softly."""
    running = light.installation.player.fades.get(slot)
    if fade is None:
        looks = ("pattern", "show", "palette", "colors")
        is_new = running and any(running.incoming.spec.get(key) != (spec or {}).get(key) for key in looks)
        return _QUICK_MS if running and running.is_asked_for and is_new else 0
    is_dark = not light.switch_ms or ("zones" in light.followers and light.followers["zones"].is_unseen(slot))
    if fade == CROSSFADE or (fade and not is_dark and light.state["source"] == PLAYLIST):
        return fade
    return 1 if running else 0


def _dimming_of(change: StateChange, light: "Light", fade: int | None) -> int | None:
    """The ms in which the switch and the brightness are to get there, unless they go their usual way."""
    if fade is None or fade == CROSSFADE:
        return _QUICK_MS if "fade" in light.followers and change.get("on") is False else None
    wakes = light.state["source"] == DARK and change.get("source") == PLAYLIST
    return fade if "on" in change or "brightness" in change or wakes else None


def apply(settings: Settings, light: "Light", *, play: bool, beside_sender: bool) -> None:
    """Run new settings. Unless they are to `play` afresh, only what they say differently alters the state."""
    from .settings_file import check

    check(settings)
    _note_latest(light)
    running: Any = state_of(light.installation.settings)
    state: Any = state_of(settings)
    change: Any = {key: state[key] for key in _PLACE if play or state[key] != running[key]}
    moved: Any = changed(light.state, change)
    state.update({key: moved[key] for key in _PLACE})
    try:
        light.installation.apply(with_state(settings, state))
    except Exception:
        light.enter(light.state)
        raise
    if any(len(state.get(key, ())) != len(running.get(key, ())) for key in ("own", "zones")):
        light.latest = {}
    if light.followers or needs_followers(settings):
        from .house.followers import attach

        attach(light, settings)
    if play:
        light.skipped = {}
        light.installation.player.stop()
    light.enter(state, afresh=play)
    if play:
        light.hand_over(PLAYLIST, beside_sender)
    _note_change(light)


def obey(press: str, light: "Light") -> None:
    """A "short" or a "long" press of the button."""
    if not is_lit(light.state, light.skipped):
        make({"on": True}, light)
    elif press == "long":
        make({"on": False}, light)
    elif light.state["source"] == STREAM:
        make({"source": PLAYLIST}, light)
    elif _hides_the_playlist(light.state):
        make({"on": False}, light)  # the next scene would not show, so the button is only a switch
    elif len(light.state["playlist"]) > 1:
        light.step()
        _note_change(light)
    else:
        _play_next_pattern(light)


def _hides_the_playlist(state: State) -> bool:
    if "zones" not in state:
        return False
    from .zoning import is_covered

    return is_covered(state)


def _play_next_pattern(light: "Light") -> None:
    """With no playlist, presses go through every pattern, and round to the scene that was chosen."""
    from .play.catalogue import names

    chosen, playing = light.state["playlist"][0], name_of(light.state["scene"])
    scenes = [chosen] + [{"pattern": name} for name in names() if name != name_of(chosen)]
    place = sum(at for at, scene in enumerate(scenes) if name_of(scene) == playing)
    for scene in scenes[place + 1 :] + scenes:
        try:
            return make({"scene": scene}, light, fade=CROSSFADE)
        except ValueError:
            pass  # it cannot play, so try the next
