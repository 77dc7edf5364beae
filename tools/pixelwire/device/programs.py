"""What the PC knows of the patterns that a Pico can play: their controls, their needs and their source."""

from pixelwire_pico.settings import scenes_of
from pixelwire_pico.settings_types import SceneSpec, Settings

from .. import paths
from ..config import heap, patterns, shape
from ..errors import PixelwireError
from ..shading import compiler, demands
from ..shading.compiled import Compiled, Control
from . import live_patterns, state
from .device import Device
from .names import UnknownNameError


def _is_users(pico: Device, name: str) -> bool:
    return name in pico.settings.get("patterns", ()) or name in state.report_of(pico).live


def _programs(pico: Device, name: str | None) -> list[bytes]:
    """For one of the user's own, only its start. It is read again once the Pico says that something has changed."""
    if name is None or not _is_users(pico, name):
        return compiler.built_in(name) if name and name != "off" and name in patterns.built_in() else []
    key = name, state.report_of(pico).library_changes
    if key not in pico.program_starts:
        pico.program_starts = {each: start for each, start in pico.program_starts.items() if each[1] == key[1]}
        pico.program_starts[key] = live_patterns.read(pico, name, whole=False)
    return [pico.program_starts[key]]


def controls_of(pico: Device, name: str | None) -> tuple[Control, ...]:
    programs = _programs(pico, name) if pico.newest_pattern_format > 1 else []
    return Compiled.of(programs[0]).controls if programs else ()


def source_of(pico: Device, name: str) -> str:
    if _is_users(pico, name):
        if source := Compiled.of(live_patterns.read(pico, name)).source:
            return source
        raise UnknownNameError(f"{name} was stored without its source. Open it from its file.")
    if name == "off" or name not in patterns.built_in():
        raise UnknownNameError(f"The Pico has no pattern called {name[:40]!r}.")
    return (paths.PATTERNS / f"{name}.py").read_text("utf-8")


def check(pico: Device, settings: Settings, old: list[SceneSpec], sent: dict[str, bytes]) -> None:
    """Those of the settings' scenes that are not `old` ones. `sent` has any pattern that is about to be."""
    new = [scene for scene in scenes_of(settings) if scene not in old or scene.get("pattern") in sent]
    named = {
        name: [sent[name]] if name in sent else _programs(pico, name) for each in new if (name := each.get("pattern"))
    }
    for scene in (each for each in new if "controls" in each):
        if pico.newest_pattern_format == 1:
            raise PixelwireError("The Pico's firmware is too old for controls. Run `pixelwire flash CONFIG` first.")
        programs = named.get(scene.get("pattern", ""))
        demands.check_controls(scene, Compiled.of(programs[0]).controls if programs else ())
    if any(map(demands.is_demanding, named.values())):
        room = heap.shares(settings, pico.board).for_patterns - sum(map(len, sent.values()))
        for scenes, places in shape.slots_of(settings, live_patterns.shape_of(pico)):
            for name in {scene.get("pattern", "") for scene in scenes} & named.keys():
                if demands.is_demanding(named[name]):
                    demands.check_room(name, named[name], places, room)
