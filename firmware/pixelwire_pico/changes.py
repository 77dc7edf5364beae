"""Makes a change to the light's state, all or nothing, for the PC and for the button. The first change loads this."""

from .hints import TYPE_CHECKING, Any, Container, Settings, State, StateChange
from .native import const, is_short_of_heap, unload
from .play.scene import CROSSFADE, SHARED
from .state import DARK, PLAYLIST, STREAM, changed, has_a_picture, is_bright, is_lit, name_of, state_of, with_state

if TYPE_CHECKING:
    from .light import Light


_QUICK_MS = const(500)  # for a change that asks for no fade, in the middle of one


def make(change: Any, light: "Light", *, fade: int | None = None, beside_sender: bool = True) -> None:
    """Raises ValueError if it cannot be made. `fade` is CROSSFADE, or the ms that the change asks to take."""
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


def ways_to_make(
    change: StateChange, state: State, latest: dict[str, State], failed: Container[str]
) -> list[StateChange]:
    """What to try, in turn. Switching on must give light, so it may bring back an earlier brightness or scene."""
    if not change.get("on"):
        return [change]
    change, outputs = change.copy(), len(state["own"])
    plain = changed(state, {"playlist": [{"pattern": "solid"}], "own": [None] * outputs, "brightness": [1] * outputs})
    if "brightness" not in change and not is_bright(state):
        change["brightness"] = latest.get("brightness", plain)["brightness"]
    if state["source"] == STREAM or any(key in change for key in ("source", "playlist", "entry", "scene")):
        return [change]
    change["source"] = PLAYLIST
    if has_a_picture(changed(state, change), failed):
        return [change]
    return [
        change | {"playlist": each["playlist"], "entry": each["entry"], "scene": each["scene"], "own": each["own"]}
        for each in (latest.get("picture", plain), plain)
    ]


def _make(change: StateChange, light: "Light", fade: int | None, beside_sender: bool) -> None:
    from .settings_file import check

    before, after = light.state, changed(light.state, change)
    settings = with_state(light.installation.settings, after)
    is_sound = len(after) == len(before) and len(after["own"]) == len(after["brightness"]) == len(before["own"])
    if not (is_sound and after["entry"] >= 0 and change.get("source", DARK) in (PLAYLIST, DARK)):
        raise ValueError("the change does not fit the state")
    check(settings, after["scene"], after["playlist"][after["entry"]])
    if is_short_of_heap():
        unload("settings_file")
    moves = "playlist" in change or "entry" in change
    insists = "scene" in change or (moves and len(after["playlist"]) == 1)  # a playlist only skips what cannot play
    shared_fade, dimming = _fade_of(SHARED, after["scene"], light, fade), _dimming_of(change, light, fade)
    if dimming is not None:
        from .house.fader import Fader

        fader = light.followers.get("fade") or Fader(light)
    try:
        light.installation.apply(settings)
        for slot, (spec, old) in enumerate(zip(after["own"], before["own"])):
            if spec != old:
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
        fader.aim(dimming)
    if "source" in change:
        light.hand_over(change["source"], beside_sender)


def _fade_of(slot: int, spec: Any, light: "Light", fade: int | None) -> int:
    """A scene fades only from one that shows. A new look that asks for no fade ends a slow one softly."""
    running = light.installation.player.fades.get(slot)
    if fade is None:
        looks = ("pattern", "show", "palette", "colors")
        is_new = running and any(running.incoming.spec.get(key) != (spec or {}).get(key) for key in looks)
        return _QUICK_MS if running and running.is_asked_for and is_new else 0
    is_dark = not light.switch_ms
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
    running: Any = state_of(light.installation.settings)
    change: Any = {key: value for key, value in state_of(settings).items() if play or value != running[key]}
    state = changed(light.state, change)
    try:
        light.installation.apply(with_state(settings, state))
    except Exception:
        light.enter(light.state)
        raise
    if len(state["own"]) != len(running["own"]):
        light.latest = {}
    if play:
        light.skipped = {}
        light.installation.player.stop()
    light.enter(state, afresh=play)
    if play:
        light.hand_over(PLAYLIST, beside_sender)


def obey(press: str, light: "Light") -> None:
    """A "short" or a "long" press of the button."""
    if not is_lit(light.state, light.skipped):
        make({"on": True}, light)
    elif press == "long":
        make({"on": False}, light)
    elif light.state["source"] == STREAM:
        make({"source": PLAYLIST}, light)
    elif len(light.state["playlist"]) > 1:
        light.step()
    else:
        _play_next_pattern(light)


def _play_next_pattern(light: "Light") -> None:
    """With no playlist, presses go through every pattern, and round to the scene that was chosen."""
    from .play.library import names

    chosen, playing = light.state["playlist"][0], name_of(light.state["scene"])
    scenes = [chosen] + [{"pattern": name} for name in names() if name != name_of(chosen)]
    place = sum(at for at, scene in enumerate(scenes) if name_of(scene) == playing)
    for scene in scenes[place + 1 :] + scenes:
        try:
            return make({"scene": scene}, light, fade=CROSSFADE)
        except ValueError:
            pass  # it cannot play, so try the next
