"""Fades from what the strips show to a scene.

A playlist's entries each get their gamma, and are mixed as light, so that the room's level stays steady. A fade that a
change asks for mixes pictures before their gamma, so that even a slow one from black looks even.

A fade that cuts another short starts from a snapshot, which takes 6 bytes a pixel.
"""

import gc
from time import ticks_diff, ticks_ms

from ..draw.colour import CHUNK, LINEAR, PICTURE, new_levels
from ..draw.output import RGB_16, Output, Pixels
from ..hints import Any
from ..native import const, micropython, ptr16
from ..system.kernels import UNITY, mix
from .scene import BLACK, CROSSFADE, OFF, SHARED, Scene

_SPARE_BYTES = const(12_000)  # that a snapshot must leave free
_LONGEST_STEP_US = const(20_000)


def give_way(player: Any, slot: int, scene: Scene | None, fade: int, *, is_a_style: bool) -> None:
    """Deal with what a slot of the player shows, as that scene takes its place. A mere style lets a fade go on."""
    length_us, running = player.fade_us if fade == CROSSFADE else 1000 * fade, player.fades.pop(slot, None)
    if running and is_a_style and not length_us:
        running.incoming.close()
        running.incoming, player.fades[slot] = scene, running
        return
    if length_us:
        parts = player.parts_of(slot)
        beneath = _Shared(player) if slot == SHARED or isinstance(parts[0], Output) else player.zones.beneath
        try:
            new = Crossfade(scene or beneath, length_us, parts, is_asked_for=fade != CROSSFADE)
            new.outgoing = running.cut_short() if running else player.scenes.get(slot, beneath)
            player.fades[slot] = new
            return
        except MemoryError:
            pass
    (running or player.scenes.get(slot, BLACK)).close()


class Crossfade(Scene):
    def __init__(self, incoming: Scene, length_us: int, parts: list[Output], *, is_asked_for: bool) -> None:
        super().__init__(OFF)
        self.allocates, self.is_asked_for = True, is_asked_for
        self.outgoing, self.incoming, incoming.has_begun = BLACK, incoming, True
        self._length_us = self.left_us = length_us
        self._parts = parts
        self._levels = new_levels(min(CHUNK, max(part.pixels for part in parts)))
        self._share = UNITY  # the outgoing side's
        self._advanced_at: Any = None

    def advance(self, elapsed_us: int) -> bool:
        self.outgoing.advance(elapsed_us)
        self.incoming.advance(elapsed_us)
        if self.is_asked_for:  # then it keeps to the clock, even while the scenes stand still behind a stream
            before, self._advanced_at = self._advanced_at, ticks_ms()
            elapsed_us = 0 if before is None else 1000 * ticks_diff(self._advanced_at, before)
        self.left_us = self.left_us - elapsed_us if 0 <= elapsed_us < self.left_us else 0
        self._share = (self.left_us >> 10) * UNITY // ((self._length_us >> 10) + 1)
        self.wait_us = min(self.outgoing.wait_us, self.incoming.wait_us, self._length_us >> 12, _LONGEST_STEP_US)
        return True

    def fill(self, levels: bytearray, output: Output, first: int, count: int) -> None:
        outgoing, incoming = self.outgoing, self.incoming
        outgoing.fill(self._levels, output, first, count)
        tone, warmth = outgoing.tone, outgoing.warmth
        incoming.fill(levels, output, first, count)
        self.tone = PICTURE if self.is_asked_for and tone == incoming.tone == PICTURE else LINEAR
        if self.tone == LINEAR:
            output.grade.make_linear(self._levels, count, tone)
            output.grade.make_linear(levels, count, incoming.tone)
        mix(levels, self._levels, count, self._share)
        self.warmth = incoming.warmth + ((warmth - incoming.warmth) * (self._share >> 1) >> 14)

    def cut_short(self) -> Scene:
        """What a new fade should start from: a snapshot of this one, or, with no room for that, its stronger side."""
        still = self.outgoing if isinstance(self.outgoing, _Snapshot) else _new_snapshot(self._parts)
        if still is not None:
            self._draw_into(still)
        kept = still or (self.outgoing if 2 * self._share > UNITY else self.incoming)
        for scene in (self.outgoing, self.incoming):
            if scene is not kept:
                scene.close()
        return kept

    def _draw_into(self, still: "_Snapshot") -> None:
        levels, tone = new_levels(len(self._levels) // 8), PICTURE
        for part in self._parts:
            self.fill(levels, part, 0, 1)
            tone = LINEAR if self.tone == LINEAR else tone
        for part in self._parts:
            for first in range(0, part.pixels, CHUNK):
                count = min(CHUNK, part.pixels - first)
                self.fill(levels, part, first, count)
                if self.tone != tone:
                    part.grade.make_linear(levels, count, self.tone)
                _gather(3 * (part.offset - self._parts[0].offset + first), still.pixels.data, levels, count)
        still.tone, still.warmth = tone, self.warmth

    def close(self) -> None:
        self.outgoing.close()
        self.incoming.close()


class _Shared(Scene):
    """The shared scene, as one side of an output's own fade. The player moves it on."""

    def __init__(self, player: Any) -> None:
        super().__init__(OFF)
        self._player = player

    def fill(self, levels: bytearray, output: Output, first: int, count: int) -> None:
        source = self._player.showing[SHARED]
        source.fill(levels, output, first, count)
        self.tone, self.warmth = source.tone, source.warmth


class _Snapshot(Scene):
    def __init__(self, size: int, offset: int) -> None:
        super().__init__(OFF)
        self.pixels = Pixels(bytearray(size), -RGB_16 * offset, RGB_16)

    def fill(self, levels: bytearray, output: Output, first: int, count: int) -> None:
        self.pixels.fill(levels, output, first, count)


def _new_snapshot(parts: "list[Output]") -> "_Snapshot | None":
    size = RGB_16 * sum(part.pixels for part in parts)
    if gc.mem_free() < size + _SPARE_BYTES:
        gc.collect()
    try:
        return _Snapshot(size, parts[0].offset) if gc.mem_free() >= size + _SPARE_BYTES else None
    except MemoryError:  # there is enough, but not in one piece
        return None


@micropython.viper
def _gather(to: int, pixels: ptr16, levels: ptr16, count: int) -> object:
    for at in range(0, 4 * count, 4):
        pixels[to], pixels[to + 1], pixels[to + 2] = levels[at], levels[at + 1], levels[at + 2]
        to += 3
