"""A change to the light, by any door: checked, its names resolved, and made. And the state, in the same words."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal, cast

from pydantic import BeforeValidator, Field, StrictBool

from pixelwire_pico.draw.colour import FAINT
from pixelwire_pico.settings_types import SceneSpec, State, StateChange
from pixelwire_pico.state import DARK, PLAYLIST, STREAM, changed, name_of, playlist_of, with_state

from ..config import limits, loading, schema
from ..errors import PixelwireError
from ..shading.compiled import Compiled
from . import live_patterns, programs, state
from .device import Device, check_output
from .names import Names, UnknownNameError
from .report import Report

# Each key of a change that styles a scene, and the keys of the settings that it replaces
STYLES = {
    "palette": ("palette", "colors"),
    "colors": ("palette", "colors"),
    "speed": ("speed",),
    "direction": ("reverse",),
    "text": ("text", "ink"),
    "controls": ("controls",),
}
MOST_TRANSITION = 3600
_TRANSITION_BYTES = len(',"transition":3599.999')
_TRIES = 4  # after which a change is made even though the state keeps moving under it


def _no_empty_colours(table: Any) -> Any:
    """The state gives no colours as an empty list, and that may be sent back."""
    return table | {"colors": None} if isinstance(table, dict) and table.get("colors") == [] else table


_Entry = Annotated[schema.Entry, BeforeValidator(_no_empty_colours)]


class _Output(schema.Table):
    brightness: schema.Share | None = None
    scene: _Entry | None = None  # null gives the output the shared scene


class Change(schema.Scene):
    on: StrictBool | None = None
    brightness: schema.Share | None = None
    playlist: Annotated[list[_Entry], Field(min_length=1, max_length=32)] | None = None
    entry: Annotated[schema.Whole, Field(ge=0)] | None = None
    resume: Literal[True] | None = None  # the last playlist
    output: list[_Output] | None = None  # written `outputs`
    transition: Annotated[schema.Real, Field(ge=0, le=MOST_TRANSITION)] | None = None  # seconds
    streaming: StrictBool | None = None  # true, in a state that is sent back, leaves the strips to the stream

    @property
    def name(self) -> str | None:
        return self.show if self.pattern is None else self.pattern


Wanted = Change | Callable[[Report], Change]  # the second works the change out from the state


def parsed(table: Any) -> Change:
    if not isinstance(table, dict):
        raise PixelwireError('Send a JSON object, such as {"on": true}.')
    change = loading.validated(Change, _no_empty_colours(table))
    if change.name is not None and not change.name.strip():
        raise PixelwireError("pattern is empty. Give a name, or leave it out.")
    if change.resume and (change.name or change.playlist or change.entry is not None):
        raise PixelwireError("resume chooses what plays. Leave pattern, playlist and entry out.")
    return change


# The state, in a change's words


def _rounded(number: float) -> float:
    return float(f"{number:.6g}")  # the Pico's floats have no more digits


def _entry_of(spec: SceneSpec) -> dict[str, Any]:
    return {
        "pattern": name_of(spec),
        "palette": spec.get("palette"),
        "colors": [f"#{colour:06x}" for colour in spec.get("colors", ())],
        "speed": _rounded(spec.get("speed", 1)),
        "direction": "reverse" if spec.get("reverse") else "forward",
        "text": spec.get("text"),
        "controls": {
            name: value if isinstance(value, str) else _rounded(value)
            for name, value in spec.get("controls", {}).items()
        },
        "seconds": _rounded(spec["seconds"]) if "seconds" in spec else None,
    }


def _brightest(each: list[float]) -> float:
    return _rounded(most) if (most := max(each, default=1)) >= FAINT else 0


def described(report: Report) -> dict[str, Any]:
    """Given back as a change, this restores the state."""
    light, now = report.light, _entry_of(report.light["scene"])
    del now["seconds"]
    if light["source"] == DARK or now["pattern"] in report.skipped:
        now["pattern"] = "off"
    outputs = zip(light["brightness"], light["own"], strict=True)
    return now | {
        "on": light["on"],
        "brightness": _brightest(light["brightness"]),
        "playlist": [_entry_of(spec) for spec in playlist_of(light)],
        "entry": light["entry"],
        "outputs": [
            {"brightness": _rounded(brightness), "scene": own and _entry_of(own)} for brightness, own in outputs
        ],
        "streaming": light["source"] == STREAM,
    }


# From a change to what the Pico is asked


def _styled(spec: SceneSpec, style: schema.Scene) -> SceneSpec:
    """A key that the style gives as null goes back to the pattern's own. A show takes only a speed.

    Controls join those that are set already, unless the style also names a pattern.
    """
    if style.controls is not None and style.pattern is None:
        style = style.model_copy(update={"controls": spec.get("controls", {}) | style.controls})
    keys = [key for key in STYLES if key in style.model_fields_set and ("show" not in spec or key == "speed")]
    new = loading.scene_spec(style.model_copy(update={"pattern": "solid", "show": None}), Path(), {})
    replaced = {each for key in keys for each in STYLES[key]}
    kept = {key: value for key, value in spec.items() if key not in replaced and key != "start_ms"}
    return cast(SceneSpec, kept | {key: value for key, value in new.items() if key in replaced})


def _in_the_style_of(old: SceneSpec, new: SceneSpec) -> SceneSpec:
    keys = ["speed"] if "show" in new else [key for each in STYLES.values() for key in each]
    keys = [key for key in keys if key != "controls" or name_of(old) == name_of(new)]
    return new | cast(SceneSpec, {key: value for key, value in old.items() if key in keys})


def _are_alike(first: list[Any], second: list[Any]) -> bool:
    return [spec and _entry_of(spec) for spec in first] == [spec and _entry_of(spec) for spec in second]


class _Resolver:
    def __init__(self, change: Change, report: Report, names: Names, sent: str | None) -> None:
        """`sent` names a pattern that is to be sent to the Pico's memory first."""
        self._change, self._report, self._light, self._names, self._sent = change, report, report.light, names, sent

    def fields(self) -> StateChange:
        change, light = self._change, self._light
        fields = self._scenes()
        if change.streaming:
            fields.pop("source", None)
        if change.on is not None:
            fields["on"] = change.on
        if change.output is not None:
            fields |= self._outputs(change.output)
            if any(output.scene for output in change.output) and not change.streaming:
                fields.setdefault("source", PLAYLIST)
        elif any(light["own"]) and (change.name or change.playlist or (change.colors and all(light["own"]))):
            fields["own"] = [None] * len(light["own"])
        if change.brightness is not None:
            fields["brightness"] = _scaled(fields.get("brightness", light["brightness"]), change.brightness)
        return fields

    def _named(self, scene: schema.Scene) -> SceneSpec:
        written = scene.pattern or scene.show or ""
        if written.strip().lower() == self._sent:
            return {"pattern": self._sent, "live": True}
        return self._names.scene(written, prefers_show=bool(scene.show))

    def _entry(self, entry: schema.Entry) -> SceneSpec:
        """One that is already there stays, even if its show has gone."""
        name, light = (entry.pattern or entry.show or "").strip().lower(), self._light
        there = next((spec for spec in (*playlist_of(light), *light["own"]) if spec and name_of(spec) == name), None)
        try:
            spec = self._named(entry)
        except UnknownNameError:
            if there is None:
                raise
            spec = {"show": name} if "show" in there else {"pattern": name}
        spec = _styled(spec, entry)
        return spec if entry.seconds is None else spec | {"seconds": entry.seconds}

    def _scenes(self) -> StateChange:
        change, light = self._change, self._light
        if change.resume:
            if not self._report.last_playlist:
                raise PixelwireError("No playlist has played since the Pico started. Give one as playlist.")
            return cast(StateChange, {"playlist": "last", "source": PLAYLIST})
        if change.playlist or change.entry is not None:
            return self._in_playlist()
        if change.name:
            return self._chosen(self._named(change)) | {"source": PLAYLIST}
        if change.colors:
            plain = _in_the_style_of(light["scene"], {"pattern": "solid"})
            return {
                "scene": _styled(light["scene"] if self._report.takes_colours else plain, change),
                "source": PLAYLIST,
            }
        scene = _styled(light["scene"], change)
        return {} if _are_alike([scene], [light["scene"]]) else {"scene": scene}

    def _chosen(self, named: SceneSpec) -> StateChange:
        """It replaces the playlist. But a pattern that is being edited keeps its place there, and its clock."""
        light, name = self._light, name_of(named)
        scene, places = (
            _styled(_in_the_style_of(light["scene"], named), self._change),
            self._places_of(name, playlist_of(light)),
        )
        if len(light["playlist"]) > 1 and places and self._sent:
            playlist = [spec | named if at in places else spec for at, spec in enumerate(light["playlist"])]
            return {"playlist": playlist, "entry": places[0], "scene": _styled(playlist[places[0]], self._change)}
        return (
            {"scene": scene}
            if len(light["playlist"]) == 1 and places and "show" not in named
            else {"playlist": [scene]}
        )

    def _places_of(self, name: str, playlist: list[SceneSpec]) -> list[int]:
        """The present entry's comes first."""
        places = [at for at, spec in enumerate(playlist) if name_of(spec) == name]
        return sorted(places, key=lambda at: at != self._light["entry"])

    def _in_playlist(self) -> StateChange:
        """With a pattern too, as when a state is sent back, the style is that one scene's. Else it is each entry's."""
        change, light = self._change, self._light
        playlist = [self._entry(entry) for entry in change.playlist] if change.playlist else playlist_of(light)
        name, entry = (change.name or "").strip().lower(), change.entry
        if entry is None:
            entry = next(iter(self._places_of(name, playlist)), 0 if name in ("", "off") else None)
        if entry is None:
            raise PixelwireError("Give a pattern or a playlist, not both, unless the pattern is one of its entries.")
        if entry >= len(playlist):
            raise PixelwireError(f"entry counts from 0, so it cannot be over {len(playlist) - 1}.")
        if change.playlist and not name:
            return {"playlist": [_styled(spec, change) for spec in playlist], "entry": entry, "source": PLAYLIST}
        is_dark = name == "off" != name_of(playlist[entry])
        scene = playlist[entry] if is_dark or name in ("", name_of(playlist[entry])) else self._named(change)
        fields: StateChange = {"scene": _styled(scene, change), "source": DARK if is_dark else PLAYLIST}
        if not _are_alike(playlist, playlist_of(light)):
            return fields | {"playlist": playlist, "entry": entry}
        if entry != light["entry"] or not name:
            return fields | {"entry": entry}
        if _are_alike([fields["scene"]], [light["scene"]]):
            del fields["scene"]
        return fields

    def _outputs(self, outputs: list[_Output]) -> StateChange:
        own, brightness = list(self._light["own"]), list(self._light["brightness"])
        if outputs:
            check_output(len(outputs), len(own))
        for number, output in enumerate(outputs):
            if "scene" in output.model_fields_set:
                own[number] = self._entry(output.scene) if output.scene else None
            if output.brightness is not None:
                brightness[number] = output.brightness
        fields: StateChange = {"brightness": brightness} if any(each.brightness is not None for each in outputs) else {}
        return fields if _are_alike(own, self._light["own"]) and not self._sent else fields | {"own": own}


def _scaled(each: list[float], brightness: float) -> list[float]:
    """Outputs keep their brightness beside each other. That would be lost at 0, so a trace of it is left there."""
    if brightness == _brightest(each):
        return each
    shares = [own / max(each) if max(each) else 1 for own in each]
    return [_rounded(share * (brightness or 1e-9 * (min(shares) < 1))) for share in shares]


def make(pico: Device, wanted: Wanted, *, program: bytes = b"", save: bool = False) -> bool:
    """Make all of a change, or none. Returns whether it asked for the strips, as choosing a pattern or colour does.

    With a `program`, the pattern that it names is that one.
    """
    pico.require_outputs()
    if program:
        state.read(pico)  # sending it changes the report, so the Pico cannot tell whether this one was stale
    for tries_left in reversed(range(_TRIES)):
        report = state.report_of(pico)
        change = wanted if isinstance(wanted, Change) else wanted(report)
        try:
            return _make(pico, change, report, program, save=save, guarded=tries_left > 0)
        except state.StaleError:
            state.read(pico)
        except PixelwireError:
            state.read(pico)  # the refusal may rest on an old report, which lacks a show that has just been stored
            if state.report_of(pico) == report or not tries_left:
                raise
    raise AssertionError


def _make(pico: Device, change: Change, report: Report, program: bytes, *, save: bool, guarded: bool) -> bool:
    if change.transition and not pico.says("takes_transitions"):
        raise PixelwireError("The Pico's firmware is too old for fades. Run `pixelwire flash CONFIG` first.")
    names, before, sent = Names(pico), report.light, _name_in(change) if program else None
    if sent:
        names.check_for_pattern(sent)
    fields = _Resolver(change, report, names, sent).fields()
    if sent and not change.controls:
        _drop_lost_controls(fields, sent, program)
    expected = before if change.resume else changed(before, fields)
    _check(pico, expected, fields, {sent: program} if sent else {})
    stored = pico.connection.ask("settings", saved=True)["settings"] if save else None
    outputs = [number for number, each in enumerate(change.output or ()) if "scene" in each.model_fields_set]
    if change.name:
        outputs = list(range(len(before["own"])))
    if stored:
        pico.checked(state.with_change(stored, before, expected, fields, outputs))
    if sent:
        live_patterns.send(pico, sent, program)
    if (
        change.on
        and not report.lit
        and "scene" in fields
        and not (fields.keys() & {"source", "entry"} or change.streaming)
    ):
        state.send(pico, {"on": True}, change.transition, guarded=guarded)  # so that the style goes to what it brings
        return make(pico, change.model_copy(update={"on": None}), save=save)
    state.send(pico, fields, change.transition, guarded=guarded and not sent)
    if stored:
        state.store(pico, state.with_change(stored, before, state.report_of(pico).light, fields, outputs))
    return "source" in fields


def _name_in(change: Change) -> str | None:
    return change.name or next(each.scene.pattern for each in change.output or () if each.scene)


def _drop_lost_controls(fields: StateChange, name: str, program: bytes) -> None:
    """A pattern that has been edited keeps the values of those controls that still take them."""
    controls = {control.name: control for control in Compiled.of(program).controls}
    for scene in (*fields.get("playlist", ()), fields.get("scene")):
        values = scene.pop("controls", {}) if scene and scene.get("pattern") == name else {}
        kept = {key: value for key, value in values.items() if key in controls and controls[key].takes(value)}
        if scene and kept:
            scene["controls"] = kept


def _check(pico: Device, expected: State, fields: StateChange, sent: dict[str, bytes]) -> None:
    if fields.keys() & {"playlist", "scene", "own"}:
        pico.checked(with_state(pico.settings, expected))
        playing = with_state(pico.settings, expected | {"playlist": [*playlist_of(expected), expected["scene"]]})
        before = state.report_of(pico).light
        programs.check(pico, playing, [*before["playlist"], before["scene"], *filter(None, before["own"])], sent)
    if not limits.fits_a_request(fields, limits.GUARD_BYTES + _TRANSITION_BYTES):
        raise PixelwireError("The change is over the Pico's limit of 4 kB. Shorten the playlist or its colors.")
