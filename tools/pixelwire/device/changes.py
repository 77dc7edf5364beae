"""A change to the light, by any door: checked, its names resolved, and made. And the state, in the same words."""

from typing import Any, cast

from pixelwire_pico.draw.colour import FAINT
from pixelwire_pico.settings_types import SceneSpec, State, StateChange, ZoneState
from pixelwire_pico.state import DARK, PLAYLIST, STREAM, changed, name_of, own_scenes, playlist_of, with_state
from pixelwire_pico.zoning import is_covered

from ..config import limits, schema, zones
from ..errors import PixelwireError
from ..shading.compiled import Compiled
from . import live_patterns, programs, state
from .change_schema import Change as Change
from .change_schema import OutputChange, ZoneChange
from .change_schema import Wanted as Wanted
from .change_schema import parsed as parsed
from .device import Device, check_output
from .names import Names, UnknownNameError
from .report import Report
from .styles import STYLES, are_alike, entry_of, in_the_style_of, rounded, styled

_TRANSITION_BYTES = len(',"transition":3599.999')
_STEADY: SceneSpec = {"pattern": "solid"}
_TRIES = 4  # after which a change is made even though the state keeps moving under it


# The state, in a change's words


def _brightest(each: list[float]) -> float:
    return rounded(most) if (most := max(each, default=1)) >= FAINT else 0


def described(report: Report) -> dict[str, Any]:
    """Given back as a change, this restores the state."""
    light, now = report.light, entry_of(report.light["scene"])
    del now["seconds"]
    if light["source"] == DARK or now["pattern"] in report.skipped:
        now["pattern"] = "off"
    outputs = zip(light["brightness"], light["own"], strict=True)
    return now | {
        "on": light["on"],
        "brightness": _brightest(light["brightness"]),
        "playlist": [entry_of(spec) for spec in playlist_of(light)],
        "entry": light["entry"],
        "outputs": [{"brightness": rounded(brightness), "scene": own and entry_of(own)} for brightness, own in outputs],
        "zones": {zone["name"]: _described_zone(zone) for zone in light.get("zones", ())},
        "streaming": light["source"] == STREAM,
    }


def _described_zone(zone: ZoneState) -> dict[str, Any]:
    scene = entry_of(zone["scene"] or {"pattern": "off"}) | ({} if zone["scene"] else {"pattern": None})
    del scene["seconds"]
    return {"on": zone["on"], "brightness": rounded(zone["brightness"])} | scene


# From a change to what the Pico is asked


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
        if change.zone:
            fields["zones"] = self._zones(change.zone)
            if any(zone.name or zone.colors for zone in change.zone.values()) and not change.streaming:
                fields.setdefault("source", PLAYLIST)
        elif change.zone is None and (change.name or change.playlist or change.colors) and is_covered(light):
            fields["zones"] = [{"scene": None} for _ in light["zones"]]  # or the choice would show nowhere
        return fields

    def _zones(self, changes: dict[str, ZoneChange]) -> list[dict[str, Any]]:
        names = self._report.zone_names
        numbered = {zones.number_of(name, names): change for name, change in changes.items()}
        return [self._zone(number, numbered[number]) if number in numbered else {} for number in range(len(names))]

    def _zone(self, number: int, change: ZoneChange) -> dict[str, Any]:
        """The Pico finds a scene for a zone that is switched on in the dark, unless the change names one."""
        zone, part = self._light["zones"][number], change.model_dump(include={"on", "brightness"}, exclude_none=True)
        old = scene = zone["scene"]
        if change.name:
            scene = styled(in_the_style_of(old or _STEADY, self._named_or_there(change)), change)
        elif change.colors:
            takes_them = old and self._report.zones_take_colours[number]
            scene = styled(old if old and takes_them else in_the_style_of(old or _STEADY, _STEADY), change)
        elif "pattern" in change.model_fields_set:
            scene = None
        elif change.model_fields_set & STYLES.keys():
            scene = styled(old or self._light["scene"], change)
            scene.pop("seconds", None)
        is_dark = not scene or name_of(scene) in ("off", *self._report.skipped)
        insists = (change.name and self._sent) or (change.on and is_dark and "pattern" in change.model_fields_set)
        return part if are_alike([scene], [old]) and not insists else part | {"scene": scene}

    def _named(self, scene: schema.Scene) -> SceneSpec:
        written = scene.pattern or scene.show or ""
        if written.strip().lower() == self._sent:
            return {"pattern": self._sent, "live": True}
        return self._names.scene(written, prefers_show=bool(scene.show))

    def _named_or_there(self, scene: schema.Scene) -> SceneSpec:
        """One that is already there stays, even if its show has gone."""
        name = (scene.pattern or scene.show or "").strip().lower()
        all_there = playlist_of(self._light) + own_scenes(self._light)
        there = next((spec for spec in all_there if spec and name_of(spec) == name), None)
        try:
            return self._named(scene)
        except UnknownNameError:
            if there is None:
                raise
            return {"show": name} if "show" in there else {"pattern": name}

    def _entry(self, entry: schema.Entry) -> SceneSpec:
        spec = styled(self._named_or_there(entry), entry)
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
            plain = in_the_style_of(light["scene"], _STEADY)
            return {
                "scene": styled(light["scene"] if self._report.takes_colours else plain, change),
                "source": PLAYLIST,
            }
        scene = styled(light["scene"], change)
        return {} if are_alike([scene], [light["scene"]]) else {"scene": scene}

    def _chosen(self, named: SceneSpec) -> StateChange:
        """It replaces the playlist. But a pattern that is being edited keeps its place there, and its clock."""
        light, name = self._light, name_of(named)
        scene, places = (
            styled(in_the_style_of(light["scene"], named), self._change),
            self._places_of(name, playlist_of(light)),
        )
        if len(light["playlist"]) > 1 and places and self._sent:
            playlist = [spec | named if at in places else spec for at, spec in enumerate(light["playlist"])]
            return {"playlist": playlist, "entry": places[0], "scene": styled(playlist[places[0]], self._change)}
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
            return {"playlist": [styled(spec, change) for spec in playlist], "entry": entry, "source": PLAYLIST}
        is_dark = name == "off" != name_of(playlist[entry])
        scene = playlist[entry] if is_dark or name in ("", name_of(playlist[entry])) else self._named(change)
        fields: StateChange = {"scene": styled(scene, change), "source": DARK if is_dark else PLAYLIST}
        if not are_alike(playlist, playlist_of(light)):
            return fields | {"playlist": playlist, "entry": entry}
        if entry != light["entry"] or not name:
            return fields | {"entry": entry}
        if are_alike([fields["scene"]], [light["scene"]]):
            del fields["scene"]
        return fields

    def _outputs(self, outputs: list[OutputChange]) -> StateChange:
        own, brightness = list(self._light["own"]), list(self._light["brightness"])
        if outputs:
            check_output(len(outputs), len(own))
        for number, output in enumerate(outputs):
            if "scene" in output.model_fields_set:
                own[number] = self._entry(output.scene) if output.scene else None
            if output.brightness is not None:
                brightness[number] = output.brightness
        fields: StateChange = {"brightness": brightness} if any(each.brightness is not None for each in outputs) else {}
        return fields if are_alike(own, self._light["own"]) and not self._sent else fields | {"own": own}


def _scaled(each: list[float], brightness: float) -> list[float]:
    """Outputs keep their brightness beside each other. That would be lost at 0, so a trace of it is left there."""
    if brightness == _brightest(each):
        return each
    shares = [own / max(each) if max(each) else 1 for own in each]
    return [rounded(share * (brightness or 1e-9 * (min(shares) < 1))) for share in shares]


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
        except PixelwireError as error:
            state.read(pico)  # the refusal may rest on an old report, which lacks a show that has just been stored
            has_made_room = "MemoryError" in str(error) and tries_left == _TRIES - 1  # it gives up its second frame
            if (state.report_of(pico) == report and not has_made_room) or not tries_left:
                raise
    raise AssertionError


def _make(pico: Device, change: Change, report: Report, program: bytes, *, save: bool, guarded: bool) -> bool:
    if change.transition and not pico.says("takes_transitions"):
        raise PixelwireError("The Pico's firmware is too old for fades. Run `pixelwire flash CONFIG` first.")
    names, before, sent = Names(pico), report.light, _name_in(change) if program else None
    if sent:
        names.check_for_pattern(sent)
    fields = _Resolver(change, report, names, sent).fields()
    if sent and not any(each.controls for each in (change, *(change.zone or {}).values())):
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
    scenes = (change, *(change.zone or {}).values(), *(each.scene for each in change.output or ()))
    return next(scene.pattern for scene in scenes if scene and scene.pattern)


def _drop_lost_controls(fields: StateChange, name: str, program: bytes) -> None:
    """A pattern that has been edited keeps the values of those controls that still take them."""
    controls = {control.name: control for control in Compiled.of(program).controls}
    for scene in (
        *fields.get("playlist", ()),
        fields.get("scene"),
        *(each.get("scene") for each in fields.get("zones", ())),
    ):
        values = scene.pop("controls", {}) if scene and scene.get("pattern") == name else {}
        kept = {key: value for key, value in values.items() if key in controls and controls[key].takes(value)}
        if scene and kept:
            scene["controls"] = kept


def _check(pico: Device, expected: State, fields: StateChange, sent: dict[str, bytes]) -> None:
    if fields.keys() & {"playlist", "scene", "own", "zones"}:
        pico.checked(with_state(pico.settings, expected))
        playing = with_state(pico.settings, expected | {"playlist": [*playlist_of(expected), expected["scene"]]})
        before = state.report_of(pico).light
        programs.check(pico, playing, [*before["playlist"], before["scene"], *filter(None, own_scenes(before))], sent)
    if not limits.fits_a_request(fields, limits.GUARD_BYTES + _TRANSITION_BYTES):
        raise PixelwireError("The change is over the Pico's limit of 4 kB. Shorten the playlist or its colors.")
