"""Checks what scenes ask of their patterns, and patterns of the Pico, before anything is sent."""

import struct
from collections.abc import Sequence
from typing import NamedTuple

from pixelwire_pico.play import program_format as form
from pixelwire_pico.settings import scenes_of
from pixelwire_pico.settings_types import SceneSpec

from .. import files
from ..config import heap
from ..config.loading import Config
from ..config.shape import Places
from ..errors import PixelwireError, nearest
from . import compiler
from .compiled import Compiled, Control
from .playback import half_words_of, versions_on


def check_controls(scene: SceneSpec, controls: Sequence[Control]) -> None:
    pattern, by_name = scene.get("pattern"), {control.name: control for control in controls}
    for name, value in scene.get("controls", {}).items():
        if name not in by_name:
            advice = nearest(name, by_name) if by_name else "It has none: leave it out."
            raise PixelwireError(f"{pattern} has no control called {name[:40]!r}. {advice}")
        if not by_name[name].takes(value):
            wanted = by_name[name].described()
            kind = "a number from {least:g} to {most:g}" if "least" in wanted else "a colour, such as orange or ff8000"
            raise PixelwireError(f"{pattern}'s {name} takes {kind.format(**wanted)}, not {value}.")


def is_demanding(programs: Sequence[bytes]) -> bool:
    """A short pattern with no memory has room in every installation."""
    return any(each.numbers or len(each.shade) > form.MOST_BYTES for each in map(Compiled.of, programs))


def bytes_for(programs: Sequence[bytes], places: Places) -> int:
    """Of the Pico's heap, for a pattern that is demanding."""
    versions = versions_on(programs, places) if is_demanding(programs) else []
    memory = sum(4 * int(half_words_of(compiled, places.only(chosen)).sum()) for compiled, chosen in versions)
    return memory + sum(len(compiled.shade) + len(compiled.update) for compiled, _ in versions)


def check_room(name: str, programs: Sequence[bytes], places: Places, room: int) -> None:
    if (needed := bytes_for(programs, places)) > room:
        raise PixelwireError(
            f"{name} needs {needed / 1000:.0f} kB of the Pico's memory on these {len(places.homes):,} pixels, and "
            f"{max(room, 0) / 1000:.0f} kB are free. Use fewer pixels, or a shorter pattern that remembers less."
        )
    for compiled, _ in versions_on(programs, places):
        for program in filter(lambda each: len(each) > form.MOST_BYTES, (compiled.shade, compiled.update)):
            frame_end, _, steps_end = struct.unpack_from("<3I", program, 4 * form.FRAME_END)
            if (share := form.MOST_WORK * form.STEP_BYTES / (steps_end - frame_end) / len(places.homes)) < 1:
                raise PixelwireError(
                    f"{name} would take seconds for each frame on so many pixels. Cut its loops to {0.9 * share:.0%}."
                )


def programs_of(config: Config, name: str | None) -> list[bytes] | None:
    """None for a scene that is not a program: a show, or a pattern that is MicroPython code."""
    if name in config.own_patterns:
        return [found.program] if (found := _translation(config, name)) else None
    return None if name is None else [] if name == "off" else compiler.built_in(name, config.places)


def _translation(config: Config, name: str) -> compiler.Translation | None:
    source = files.read_text(path := config.own_patterns[name], compiler.MOST_SOURCE_BYTES)
    return (
        compiler.translated(source, str(path), config.shape, config.block_lengths)
        if compiler.is_shade(source)
        else None
    )


class Demands(NamedTuple):
    most_bytes: int  # that its patterns take at once
    warnings: list[str]


def check_config(config: Config) -> Demands:
    for scene in scenes_of(config.settings):
        if "controls" in scene:
            programs = programs_of(config, scene.get("pattern"))
            check_controls(scene, Compiled.of(programs[0]).controls if programs else ())
    room, taken = heap.shares(config.settings, config.board).for_patterns, 0
    for scenes, places in config.slots():
        named = {name: programs_of(config, name) or [] for scene in scenes if (name := scene.get("pattern"))}
        demanding = {name: programs for name, programs in named.items() if is_demanding(programs)}
        for name, programs in demanding.items():
            check_room(name, programs, places, room - taken)
        taken += max((bytes_for(programs, places) for programs in demanding.values()), default=0)
    found = {path: _translation(config, name) for name, path in config.own_patterns.items()}
    return Demands(taken, [text for path, each in found.items() if each for text in each.warnings(str(path))])
