"""A change to the state, from the API or from Home Assistant, as an edit of the Pico's settings."""

import time
from pathlib import Path
from typing import Annotated, Any, cast

from pydantic import Field, StrictBool

from pixelwire_pico.settings import scenes_of
from pixelwire_pico.settings_types import SceneSpec, Settings

from ..config import loading, patterns, schema
from ..device import live_patterns, scenes
from ..device.device import Device
from ..errors import PixelwireError, nearest
from .state import brightness_of

# Each key of a change that styles a scene, and the keys of the settings that it replaces
_STYLES = {
    "palette": ("palette", "colors"),
    "colors": ("palette", "colors"),
    "speed": ("speed",),
    "direction": ("reverse",),
    "text": ("text", "ink"),
}


class Change(schema.Scene):
    on: StrictBool | None = None
    brightness: schema.Share | None = None
    playlist: Annotated[list[schema.Entry], Field(min_length=1, max_length=32)] | None = None


def _without_empty_colours(table: Any) -> Any:
    """The state gives no colours as an empty list, and that may be sent back."""
    return table | {"colors": None} if isinstance(table, dict) and table.get("colors") == [] else table


def parsed(table: Any) -> Change:
    if not isinstance(table, dict):
        raise PixelwireError('Send a JSON object, such as {"on": true}.')
    if isinstance(table.get("playlist"), list):
        table = table | {"playlist": [_without_empty_colours(entry) for entry in table["playlist"]]}
    change = loading.validated(Change, _without_empty_colours(table))
    if change.playlist and (change.pattern or change.show):
        raise PixelwireError("Give a pattern or a playlist, not both.")
    return change


def _restyled(spec: SceneSpec, style: schema.Scene) -> SceneSpec:
    """A key that the style gives as null goes back to the pattern's own. A show takes only a speed."""
    keys = [key for key in _STYLES if key in style.model_fields_set and ("show" not in spec or key == "speed")]
    given = style.model_copy(update={"pattern": "solid", "show": None})
    new, replaced = loading.scene_spec(given, Path(), {}), {each for key in keys for each in _STYLES[key]}
    kept = {key: value for key, value in spec.items() if key not in replaced}
    return cast(SceneSpec, kept | {key: value for key, value in new.items() if key in replaced})


def _named(written: str, settings: Settings, shows: list[str]) -> SceneSpec:
    name, own = written.strip().lower(), settings.get("patterns", [])
    if any(scene.get("live") and scene["pattern"] == name for scene in scenes_of(settings)):
        return {"pattern": name, "live": True}
    if name not in own and (name in shows or any(scene.get("show") == name for scene in scenes_of(settings))):
        return {"show": name}
    if name not in own and name not in patterns.built_in():
        advice = nearest(name, [*patterns.built_in(), *own, *shows])
        raise PixelwireError(f"The Pico has no pattern or show called {written[:40]!r}. {advice}")
    return {"pattern": name}


def _set_brightness(settings: Settings, brightness: float) -> None:
    """Outputs keep their brightness beside each other. That would be lost at 0, so a trace of it is left there."""
    before = brightness_of(settings)
    shares = [spec.get("brightness", 1) / before if before else 1 for spec in settings["outputs"]]
    for spec, share in zip(settings["outputs"], shares, strict=True):
        spec["brightness"] = float(f"{share * (brightness or 1e-9 * (min(shares) < 1)):.5g}")


class Changer:
    """It follows the pattern's clock, so that a new palette or speed does not start the pattern again."""

    def __init__(self) -> None:
        self._playing: SceneSpec | None = None
        self._since = 0.0

    def _carried_on(self, before: SceneSpec, spec: SceneSpec) -> SceneSpec:
        if before != self._playing or before.get("pattern") != spec.get("pattern", ""):
            return spec
        seconds = (time.monotonic() - self._since) * before.get("speed", 1)
        return spec | {"start_ms": before.get("start_ms", 0) + int(1000 * seconds)}

    def _playlist(
        self, change: Change, settings: Settings, shows: list[str], live: SceneSpec | None
    ) -> list[SceneSpec]:
        playlist = settings["standalone"]["playlist"]
        if change.playlist:
            playlist = []
            for entry in change.playlist:
                spec = _restyled(_named(entry.pattern or entry.show or "", settings, shows), entry)
                playlist.append(spec if entry.seconds is None else spec | {"seconds": entry.seconds})
        elif live and len(playlist) > 1 and any(spec.get("pattern") == live["pattern"] for spec in playlist):
            first = next(at for at, spec in enumerate(playlist) if spec.get("pattern") == live["pattern"])
            playlist = playlist[first:] + playlist[:first]  # so that the change shows at once
            playlist = [spec | live if spec.get("pattern") == live["pattern"] else spec for spec in playlist]
        elif (name := change.pattern or change.show) is not None or live:
            spec = live or _named(name or "", settings, shows)
            kept = ("speed",) if "show" in spec else ("speed", "palette", "colors", "reverse", "text", "ink")
            playlist = [spec | cast(SceneSpec, {key: value for key, value in playlist[0].items() if key in kept})]
        elif change.colors and all(spec.get("pattern", "off") == "off" for spec in playlist):
            playlist = [{"pattern": "solid"}]
        return [_restyled(spec, change) for spec in playlist]

    def make(
        self, pico: Device, change: Change, shows: list[str], *, live: SceneSpec | None = None, replay: bool = False
    ) -> bool:
        """`live` is a pattern to play that is only in the Pico's memory. Says whether playback started afresh."""
        chooses = bool(change.pattern or change.show or change.playlist or live)
        restyles = bool(change.model_fields_set & _STYLES.keys())

        def edit(settings: Settings) -> None:
            if change.on is not None:
                scenes.set_switch(settings, on=change.on)
            if change.brightness is not None:
                _set_brightness(settings, change.brightness)
            if chooses or restyles:
                before, playlist = settings["standalone"]["playlist"], self._playlist(change, settings, shows, live)
                settings["standalone"]["playlist"] = (
                    [self._carried_on(before[0], playlist[0])] if len(playlist) == 1 else playlist
                )
                for spec in settings["outputs"]:
                    if (own := spec.pop("standalone", None)) and not chooses:
                        spec["standalone"] = _restyled(own, change)

        if change.pattern == "" or change.show == "":
            raise PixelwireError("pattern is empty. Give a name, or leave it out.")
        pico.change(edit, play=(plays := chooses or restyles or replay))
        if plays:
            self._playing, self._since = pico.settings["standalone"]["playlist"][0], time.monotonic()
        return plays


def keep(pico: Device) -> None:
    """Make the present state the one at power-up."""

    def edit(settings: Settings) -> None:
        for scene in scenes_of(settings):
            scene.pop("start_ms", None)
            if scene.pop("live", False):
                live_patterns.keep(pico, scene["pattern"])
                live_patterns.note_kept(settings, scene["pattern"])

    pico.change(edit)
    pico.save(pico.settings)
