"""Chooses what a running Pico plays."""

from functools import partial
from pathlib import Path
from typing import Any

from pixelwire_pico.settings_types import OutputSpec, SceneSpec, Settings

from ..config import loading, patterns, schema
from ..errors import PixelwireError, nearest
from . import live_patterns, show_store
from .device import Device


def chosen_outputs(settings: Settings, number: int | None) -> list[OutputSpec]:
    outputs: list[OutputSpec] = settings["outputs"]
    if number is not None and not 1 <= number <= len(outputs):
        raise PixelwireError(f"There is no output {number}. Choose from 1 to {len(outputs)}.")
    return outputs if number is None else [outputs[number - 1]]


def named(pico: Device, written: str, options: dict[str, Any]) -> SceneSpec:
    """A pattern or show that the Pico has. `options` are a configuration's keys for a scene."""
    name, kind = written.strip().lower(), "pattern"
    own = dict.fromkeys(pico.settings.get("patterns", ()), Path())
    if name not in patterns.RESERVED and name not in own:
        if name in (stored := show_store.names(pico)):
            kind = "show"
        elif name not in patterns.built_in():
            advice = nearest(name, [*patterns.built_in(), *own, *stored])
            raise PixelwireError(f"The Pico has no pattern or show called {written!r}. {advice}")
    return loading.scene_spec(loading.validated(schema.Scene, {kind: name} | options), Path(), own)


def live(name: str, options: dict[str, Any]) -> SceneSpec:
    """A pattern that `live_patterns.send` has sent."""
    scene = loading.validated(schema.Scene, {"pattern": name} | options)
    return loading.scene_spec(scene, Path(), {name: Path()}) | {"live": True}


def play(pico: Device, scene: SceneSpec, *, output: int | None = None, save: bool = False) -> None:
    def edit(settings: Settings) -> None:
        if is_kept:
            live_patterns.note_kept(settings, scene["pattern"])
        for spec in chosen_outputs(settings, output):
            spec.pop("standalone", None)
            if output:
                spec["standalone"] = scene
        if not output:
            settings["standalone"]["playlist"] = [scene]

    chosen_outputs(pico.settings, output)
    if is_kept := save and scene.get("live", False):
        live_patterns.keep(pico, scene["pattern"])
        scene = scene.copy()
        del scene["live"]
        scene.pop("start_ms", None)
    for failed, cause in pico.change(edit, save=save, play=True).items():
        raise PixelwireError(f"{failed} cannot play ({cause}), so nothing was saved. Flash or upload it again.")


def set_switch(settings: Settings, *, on: bool) -> None:
    settings.pop("off", None)
    if not on:
        settings["off"] = True


def is_dark_by_button(pico: Device, playing: str) -> bool:
    """A long press, or `after_stream = "dark"`, stops playback with no change of settings."""
    return playing == "off" and any(scene.get("pattern") != "off" for scene in pico.settings["standalone"]["playlist"])


def switch(pico: Device, *, on: bool, save: bool) -> None:
    pico.require_recent_firmware()
    pico.change(partial(set_switch, on=on), save=save)
    if on and is_dark_by_button(pico, pico.connection.ask("state")["playing"]):
        pico.change(lambda _settings: None, play=True)
