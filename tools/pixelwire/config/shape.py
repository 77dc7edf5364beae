"""The Pico's own forms of a layout: its shape, for patterns, and its cells, for senders (docs/configuration.md)."""

import struct
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from pixelwire_pico.play import shape as firmware
from pixelwire_pico.play.memory_layout import home_of
from pixelwire_pico.play.scene import SHARED
from pixelwire_pico.receive.arranging import CELLS_VERSION, NO_CELL
from pixelwire_pico.settings_types import SceneSpec, Settings
from pixelwire_pico.state import own_scenes, state_of
from pixelwire_pico.zoning import pieces_of

from .layout import GAP, Layout
from .placing import Placing

if TYPE_CHECKING:
    from pixelwire_pico.play.shape import Part, Run

_Numbers = NDArray[np.int64]
_TEXT_ROWS = 7


def _runs(values: _Numbers, steepest: int = 32767) -> "list[Run]":
    runs: list[Run] = []
    for pixel, value in enumerate(values.tolist()):
        first, start, step = runs[-1] if runs else (-2, -1, 0)
        if pixel == first + 1 and abs(value - start) <= steepest:
            runs[-1] = first, start, value - start
        elif value != start + step * (pixel - first):
            runs.append((pixel, value, 0))
    return runs


def _filled(values: _Numbers, known: NDArray[np.bool_]) -> _Numbers:
    """A pixel that stays dark takes a neighbour's value, so that a pattern meets none that it would not anyway."""
    if not known.any():
        return 0 * values
    return values[np.maximum.accumulate(np.where(known, np.arange(len(values)), known.argmax()))]


def shape_of(placing: Placing, settings: Settings) -> bytes:
    """An output that the layout does not touch is a line of its own."""
    lengths = [spec["pixels"] for spec in settings["outputs"]]
    layout, order = placing.layout, np.concatenate(placing.chains)
    indexes = np.full(layout.pixels, GAP, np.int64)
    indexes[order] = np.arange(len(order))
    parts: list[Part] = []
    for chain, end, length in zip(placing.chains, np.cumsum(lengths), lengths, strict=True):
        own = slice(end - length, end)
        in_use, placed = indexes[own] != GAP, layout.cell_of[own] != GAP
        if placing.steps is None or not placed.any():
            count = max(1, len(chain))
            line = count - 1, _runs(_filled(indexes[own] - indexes[chain[:1]].sum(), in_use))
            flat = 0, [(0, 0, 0)]
            parts.append((count, count, 1, (line, flat, flat, line, (1, [(0, 1, 0)]))))
        else:
            values = zip((*placing.highest, len(order) - 1), (*placing.steps[own].T, indexes[own]), strict=True)
            axes = [(highest, _runs(_filled(axis, placed))) for highest, axis in values]
            lit = _runs((placed | ~in_use).astype(np.int64), steepest=0)  # skipped pixels are darkened anyway
            parts.append((len(order), layout.width, layout.height, (*axes, (1, lit))))
    starts, pieces = np.cumsum(lengths) - lengths, pieces_of(settings)
    for number, spec in enumerate(settings.get("zones", ())):
        own_pieces = [(output, start, count) for zone, output, start, count in pieces if zone == number]
        slices = [
            slice(at := starts[output] + start - spec["first"], at + count) for output, start, count in own_pieces
        ]
        in_plane = all((layout.cell_of[placing.chains[output]] != GAP).any() for output, _, _ in own_pieces)
        parts += _zone_parts(placing, indexes, slice(spec["first"], spec["first"] + spec["count"]), slices, in_plane)
    return firmware.packed(parts)


def _zone_parts(placing: Placing, indexes: _Numbers, zone: slice, pieces: list[slice], in_plane: bool) -> "list[Part]":
    """A zone is a layout of its own: the box round its part of the whole, or else a line."""
    in_use, placed = indexes[zone] != GAP, placing.layout.cell_of[zone] != GAP
    count, ranks = max(1, int(in_use.sum())), np.searchsorted(np.sort(indexes[zone][in_use]), indexes[zone])
    line, flat = _filled(ranks, in_use), 0 * ranks
    axes, lit, sizes = [line, flat, flat, line], flat + 1, [count, 1]
    if placing.steps is not None and in_plane and placed.any():
        steps = [_filled(axis - axis[placed].min(), placed) for axis in placing.steps[zone].T]
        whole = zip(steps, placing.highest, (placing.layout.width, placing.layout.height), strict=False)
        axes, lit = [*steps, line], (placed | ~in_use).astype(np.int64)
        sizes = [round(axis.max() / max(highest, 1) * (size - 1)) + 1 for axis, highest, size in whole]
        if sizes[0] == 1:  # one column is a line
            axes, sizes = [steps[1], flat, steps[2], line], [sizes[1], 1]
    return [
        (count, sizes[0], sizes[1], [*((int(each.max()), _runs(each[at])) for each in axes), (1, _runs(lit[at], 0))])
        for at in pieces
    ]


def cells_of(layout: Layout) -> bytes:
    runs = _runs(np.where(layout.cell_of == GAP, NO_CELL, layout.cell_of))
    packed = b"".join(struct.pack("<HHh", *run) for run in runs)
    return struct.pack("<H", CELLS_VERSION) + packed + struct.pack("<H", layout.pixels)


def _lines_among(shares: NDArray[np.float64], cells: int) -> int:
    """How many evenly spaced lines these places lie on, give or take a measuring error; `cells`, if they do not."""
    spans = int((np.diff(np.unique(shares)) * (cells - 1) > 0.5).sum())
    return spans + 1 if spans and np.abs(shares * spans - np.rint(shares * spans)).max() < 0.25 else cells


@dataclass(frozen=True)
class Places:
    """What a shape says of each pixel."""

    steps: _Numbers  # a row for each axis
    highest: _Numbers  # likewise
    measures: _Numbers  # rows of count, width and height
    homes: _Numbers  # whose memory it is in, when a pattern has some

    @classmethod
    def of(cls, shape: bytes, lengths: list[int]) -> "Places":
        halves = np.frombuffer(shape, "<u2").astype(np.int64)
        blocks = halves[1 : 1 + firmware.BLOCK_SIZE * len(lengths)].reshape(len(lengths), -1)
        axes = blocks[:, firmware.AXES_AT :].reshape(len(lengths), -1, firmware.AXIS_SIZE)

        def expanded(axis: _Numbers, length: int) -> _Numbers:
            first, start, step = halves[axis[firmware.RUNS_AT] :][: 3 * axis[firmware.RUNS]].reshape(-1, 3).T
            run = np.searchsorted(first, np.arange(length), "right") - 1
            return np.asarray(start[run] + step[run] * (np.arange(length) - first[run]) & 0xFFFF)

        steps = [[expanded(axis, length) for axis in own] for own, length in zip(axes, lengths, strict=True)]
        highest, measures = axes[:, :, firmware.HIGHEST], blocks[:, : firmware.AXES_AT]
        homes = [home_of(number, lengths[number], count, height) for number, (count, _, height) in enumerate(measures)]
        return cls(np.concatenate(steps, 1), *(np.repeat(each, lengths, -1) for each in (highest.T, measures.T, homes)))

    @property
    def is_grid(self) -> bool:
        """Whether the pixels lie in rows and columns, as rings and most points do not."""
        return bool((self.highest[:2] < self.measures[1:]).all() and not self.highest[firmware.Z].any())

    @property
    def heights(self) -> _Numbers:
        return np.asarray(self.measures[firmware.HEIGHT])

    def grid(self) -> tuple[int, int]:
        """The columns and rows that a layout's pixels lie in. Its width and height are more if it is stretched."""
        plane = self.only((self.heights > 1) & (self.steps[firmware.PLACED] == 1))
        if not plane.heights.size:
            return int(self.measures[1].max()), 1
        columns, rows = (
            _lines_among(plane.steps[axis] / max(plane.highest[axis, 0], 1), int(plane.measures[1 + axis, 0]))
            for axis in (firmware.X, firmware.Y)
        )
        return columns, rows

    def text_warning(self) -> str | None:
        rows = self.grid()[1]
        problem = f"Text needs a layout at least {_TEXT_ROWS} pixels high, and this one is {rows}"
        return f"{problem}, so the letters are cut off." if rows < _TEXT_ROWS else None

    def only(self, chosen: NDArray[np.bool_] | _Numbers) -> "Places":
        return Places(self.steps[:, chosen], self.highest[:, chosen], self.measures[:, chosen], self.homes[chosen])

    def flipped(self) -> "Places":
        """As a pattern that plays in reverse has them."""
        steps = self.highest - self.steps
        steps[firmware.PLACED] = self.steps[firmware.PLACED]
        return replace(self, steps=steps)

    def both_ways(self) -> "Places":
        steps = np.concatenate([self.steps, self.flipped().steps], 1)
        return Places(steps, np.tile(self.highest, 2), np.tile(self.measures, 2), np.tile(self.homes, 2))


def places_by_slot(settings: Settings, shape: bytes) -> dict[int, Places]:
    """The pixels that a scene has in each of the player's slots."""
    lengths, outputs = firmware.lengths_of(settings), len(settings["outputs"])
    slots = np.repeat([*range(outputs), *(outputs + zone for zone, *_ in pieces_of(settings))], lengths)
    places = Places.of(shape, lengths)
    return {SHARED: places.only(slots < outputs)} | {int(slot): places.only(slots == slot) for slot in np.unique(slots)}


def slots_of(settings: Settings, shape: bytes) -> list[tuple[list[SceneSpec], Places]]:
    """What plays at once: the scenes that take turns in each place, and its pixels."""
    places, own = places_by_slot(settings, shape), enumerate(own_scenes(state_of(settings)))
    return [(settings["standalone"]["playlist"], places[SHARED]), *(([each], places[at]) for at, each in own if each)]
