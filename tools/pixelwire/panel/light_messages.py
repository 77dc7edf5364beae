"""The state and its changes, in the JSON schema of Home Assistant's `mqtt` light (mqtt/light/schema_json.py).

Home Assistant knows a light by one effect and one colour, and restores a scene by sending both back. So each palette
is reported as a colour that stands for it, and that colour, beside an effect, means the palette again.
"""

import threading
from collections.abc import Sequence
from typing import Any

from pixelwire_pico.play.palettes import PALETTES

from ..config import patterns, zones
from ..config.colours import LEAST_KELVIN, MOST_KELVIN
from ..device import changes
from ..device.change_schema import MOST_TRANSITION
from ..device.report import Report
from ..device.styles import STYLES
from ..errors import PixelwireError
from .state import State, with_lights

# No pattern or show can have these names, since theirs are in lower case.
PLAYLIST, STREAM, SHARED = "Playlist", "Stream", "Whole light"
_NO_EFFECT = ("off", "none", "")
_MOST_REMEMBERED = 256

_Colour = tuple[int, ...]  # red, green and blue; or only a temperature
_Look = tuple[str, _Colour]  # an effect and a colour

_OWN_COLOURS: _Colour = (255, 255, 254)  # for a show, a stream or a user's pattern: white, but not one that is chosen


def _standing_for(colours: Sequence[int]) -> _Colour:
    """The one colour; or the hue of them all together, at full brightness."""
    sums = [sum(colour >> shift & 255 for colour in colours) for shift in (16, 8, 0)]
    return tuple(round(255 * each / (max(sums) or 1)) for each in sums) if len(colours) > 1 else tuple(sums)


_PALETTE_OF = {_standing_for(colours): name for name, colours in PALETTES.items() if len(colours) > 1}


def _usual_colour(effect: str) -> _Colour:
    return _standing_for(PALETTES[patterns.usual_palette(effect)]) if effect in patterns.built_in() else _OWN_COLOURS


def _style_for(colour: _Colour) -> State:
    return {"colors": [list(colour)]} if len(colour) > 1 else {"color_temp": colour[0]}


def _brightness_of(state: State) -> int:
    return max(1, round(255 * state["brightness"]))


def _look_of(state: State) -> _Look:
    if state["streaming"]:
        return STREAM, _OWN_COLOURS
    if state["pattern"] is None and "whole" in state:
        return SHARED, _look_of(state["whole"])[1]
    own = [output["scene"] for output in state["outputs"]]
    scene = own[0] if own and all(own) else state
    effect = PLAYLIST if scene is state and len(state["playlist"]) > 1 else scene["pattern"]
    if scene is state and not state["takes_colors"]:
        return effect, _OWN_COLOURS
    if scene["color_temp"]:
        return effect, (scene["color_temp"],)
    chosen = [int(colour[1:], 16) for colour in scene["colors"]] or PALETTES.get(scene["palette"])
    return effect, _standing_for(chosen) if chosen else _usual_colour(scene["pattern"])


class Translator:
    """For the whole light."""

    def __init__(self) -> None:
        self._told: dict[_Look, State] = {}  # what each look that was reported stood for, the latest last
        self._lock = threading.Lock()

    def effects_in(self, state: State) -> list[str]:
        return [*state["patterns"], *(show["name"] for show in state["shows"]), *self._more_effects(state)]

    def _more_effects(self, state: State) -> list[str]:
        return [PLAYLIST] * bool(state["last_playlist"])

    def _view_of(self, state: State) -> State:
        """Of this light."""
        return state

    def _scenes_in(self, view: State) -> State:
        scenes = {key: view[key] for key in ("pattern", *STYLES, "playlist", "entry")}
        return scenes | {"outputs": [{"scene": output["scene"]} for output in view["outputs"]]}

    def _change_of(self, table: State, _now: State, *, restores: bool) -> State:
        """A scene restores each zone by its own light, so this one must then leave them alone."""
        return table | {"zones": {}} if restores else table

    def message_for(self, state: State) -> dict[str, Any]:
        state = self._view_of(state)
        effect, colour = look = _look_of(state)
        with self._lock:
            self._told.pop(look, None)
            self._told[look] = self._scenes_in(state)
            if len(self._told) > _MOST_REMEMBERED:
                del self._told[next(iter(self._told))]
        return {
            "state": "ON" if state["lit"] else "OFF",
            "brightness": _brightness_of(state),
            "color_mode": "rgb" if len(colour) > 1 else "color_temp",
            **({"color": dict(zip("rgb", colour, strict=True))} if len(colour) > 1 else {"color_temp": colour[0]}),
            "effect": effect,
        }

    def change_in(self, command: Any) -> changes.Wanted:
        """`flash` is not offered, and so is ignored."""
        if not isinstance(command, dict) or command.get("state", "ON") not in ("ON", "OFF"):
            raise PixelwireError('it should look like {"state": "ON"}.')
        table: dict[str, Any] = {"on": command["state"] == "ON"} if "state" in command else {}
        try:
            if "brightness" in command:
                table["brightness"] = command["brightness"] / 255
            colour = tuple(command["color"][key] for key in "rgb") if "color" in command else None
            if "color_temp" in command:  # Home Assistant does not hold it to our range
                colour = (max(LEAST_KELVIN, min(round(command["color_temp"]), MOST_KELVIN)),)
        except (KeyError, TypeError, ValueError, OverflowError):
            raise PixelwireError(
                'brightness is 0 to 255, color_temp is in kelvin, and a colour is as {"r": 255, "g": 0, "b": 0}.'
            ) from None
        changes.parsed(table | (plain := _style_for(colour) if colour else {}))  # to refuse it at once
        if not isinstance(effect := command.get("effect") or "", str):
            raise PixelwireError('an effect is a name, such as "fire".')
        seconds = command.get("transition")  # of which Home Assistant allows longer ones
        fade = {"transition": max(0, min(seconds, MOST_TRANSITION))} if isinstance(seconds, int | float) else {}

        def wanted(report: Report) -> changes.Change:
            now, own = with_lights(report), table | plain
            if "effect" in command:
                view = self._view_of(now)
                own = table | self._scenes_for(effect, colour, view)
                if command.get("brightness") == _brightness_of(view) and view["lit"]:
                    del own["brightness"]  # it is what was reported, and the true one is finer
            change = self._change_of(own, now, restores=(effect, colour) in self._told)
            return changes.parsed(change if report.is_from_older_firmware else change | fade)

        return wanted

    def _scenes_for(self, effect: str, colour: _Colour | None, now: State) -> State:
        look = _look_of(now)
        if effect.strip().lower() in _NO_EFFECT:
            return {"pattern": "solid"} | _style_for(colour or look[1])
        if effect == STREAM or (effect, colour) == look:
            return {}
        with self._lock:
            if colour and (effect, colour) in self._told:
                return self._told[effect, colour]
        if effect == SHARED:
            return {"pattern": None}
        if effect == PLAYLIST:
            return {"resume": True}
        if colour is None or colour in (_OWN_COLOURS, _usual_colour(effect)):
            return {"pattern": effect, "colors": None}
        return {"pattern": effect} | ({"palette": _PALETTE_OF[colour]} if colour in _PALETTE_OF else _style_for(colour))


class ZoneTranslator(Translator):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name

    def _more_effects(self, _state: State) -> list[str]:
        return [SHARED]

    def _view_of(self, state: State) -> State:
        zone: State = list(state["zones"].values())[zones.number_of(self.name, list(state["zones"]))]
        return zone | {"whole": state, "streaming": state["streaming"], "outputs": [], "playlist": []}

    def _scenes_in(self, view: State) -> State:
        return {key: view[key] for key in ("pattern", *STYLES)}

    def _change_of(self, table: State, now: State, *, restores: bool) -> State:
        """While the whole light is off, every zone is told as off.

        So switching one off then changes nothing, and switching one on leaves the other zones dark.
        """
        if table.get("on") is False and not now["on"]:
            return {}
        if not table.get("on") or self._view_of(now)["lit"]:
            return {"zones": {self.name: table}}
        others = {} if now["lit"] else {name: {"on": False} for name in now["zones"]}
        return {"on": True, "zones": others | {self.name: table}}
