"""A pattern that plays on the PC, just as it would on the Pico."""

import base64
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pixelwire_pico.play.controls import words_for
from pixelwire_pico.play.memory_layout import cells_for
from pixelwire_pico.play.palettes import colours_of
from pixelwire_pico.play.program_format import COLOURS, FLAT_IN_ONE_COLOUR
from pixelwire_pico.settings_types import SceneSpec

from ..config.shape import Places
from .compiled import Compiled
from .meaning import World
from .simulator import ink_of, palette_of, run


def half_words_of(compiled: Compiled, places: Places) -> NDArray[np.int64]:
    """Of each home's memory, in the order of their numbers."""
    firsts = np.unique(places.homes, return_index=True)[1]
    return np.array([compiled.numbers * cells_for(n, w, h, compiled.flags) for n, w, h in places.measures.T[firsts]])


def versions_on(programs: Sequence[bytes], places: Places) -> list[tuple[Compiled, NDArray[np.bool_]]]:
    """`programs` is one, or that for lines and that for planes. Each comes with the pixels that it plays on."""
    in_plane = (places.heights > 1) & (len(programs) > 1)
    pairs = (programs[0], ~in_plane), (programs[-1], in_plane)
    return [(Compiled.of(program), chosen) for program, chosen in pairs if chosen.any()]


class _Version:
    def __init__(self, compiled: Compiled, spec: SceneSpec, places: Places) -> None:
        self._compiled, self._updates, program = compiled, 0, compiled.shade
        colours = colours_of(spec, palette_of(program), needs_shades=program[4 * COLOURS] == FLAT_IN_ONE_COLOUR)
        ink = base64.b64decode(spec["ink"]) if "ink" in spec else ink_of(program)
        sizes, homes = half_words_of(compiled, places), np.unique(places.homes, return_inverse=True)[1]
        starts, self._next = np.cumsum(sizes) - sizes, np.zeros(sizes.sum() + 1, np.int64)
        controls = words_for(compiled.table, spec)
        self._world = World(places, 0, colours, ink, controls, self._next.copy(), starts[homes], sizes[homes])
        self._start = 0 if compiled.update else spec.get("start_ms", 0) / 1000

    def _update(self) -> None:
        world = replace(self._world, seconds=self._next_us() / 1e6)
        for place, half_words in run(self._compiled.update, world).stored:
            place, half_words, _ = np.broadcast_arrays(place, half_words, world.memory_starts)
            is_inside = (place >= 0) & (place < world.memory_sizes)
            self._next[(world.memory_starts + place)[is_inside]] = half_words[is_inside]
        self._world, self._next, self._updates = replace(world, memory=self._next), world.memory, self._updates + 1

    def _next_us(self) -> int:
        return -(-self._updates * 1_000_000_000 // self._compiled.rate)

    def levels_at(self, seconds: Any) -> NDArray[np.uint16]:
        if self._compiled.update and np.ndim(seconds):
            return np.stack([self.levels_at(each) for each in seconds.ravel()])
        while self._compiled.update and self._next_us() <= round(1e6 * float(seconds)):
            self._update()
        return run(self._compiled.shade, replace(self._world, seconds=self._start + seconds)).levels


class Playback:
    def __init__(self, programs: Sequence[bytes], spec: SceneSpec, places: Places) -> None:
        places = places.flipped() if spec.get("reverse") else places
        self._speed, self._pixels = round(256 * spec.get("speed", 1)) / 256, len(places.homes)
        self._versions = [
            (_Version(compiled, spec, places.only(chosen)), chosen)
            for compiled, chosen in versions_on(programs, places)
        ]

    def levels_at(self, seconds: Any) -> NDArray[np.uint16]:
        """Before gamma. `seconds` may be a column. For a pattern with memory, it must never go back."""
        levels = np.zeros((*np.broadcast_shapes(np.shape(seconds), (self._pixels,)), 3), np.uint16)
        for version, chosen in self._versions:
            levels[..., chosen, :] = version.levels_at(np.asarray(seconds) * self._speed)
        return levels


def levels_at(programs: Sequence[bytes], spec: SceneSpec, places: Places, seconds: Any) -> NDArray[np.uint16]:
    return Playback(programs, spec, places).levels_at(seconds)
