"""Works out what nodes mean, in floating point, at many pixels and moments."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..config.shape import Places
from .compiled import Control
from .graph import Graph, Node
from .meaning import KINDS, MEMORY_UNIT, World

HOURS = 4  # for which a pattern is held to what Python computes
_SPREAD = np.geomspace(0.0173, 3600 * HOURS + 1.37, 23), np.linspace(3001.7, 3600 * HOURS - 9.1, 12)
TIMES = np.sort(np.concatenate([[0], *_SPREAD])).round(6)
_TURNED_TIMES = np.linspace(0.011, 0.29, 14).round(6)  # with the controls turned. A pace is not exact then.

Values = dict[Node, Any]


def needed_by(roots: Iterable[Node], known: Any = ()) -> list[Node]:
    """In the order in which they were made."""
    found, waiting = set(), list(roots)
    while waiting:
        if (node := waiting.pop()) not in found and node not in known:
            found.add(node)
            waiting += node.operands
    return sorted(found, key=lambda node: node.number)


def meanings(roots: Iterable[Node], world: World, values: Values | None = None) -> Values:
    """Any `values` that are given are added to."""
    values = {} if values is None else values
    with np.errstate(all="ignore"):
        for node in needed_by(roots, values):
            values[node] = KINDS[node.kind](node.detail, world, *(values[each] for each in node.operands))
    return values


def world_of(places: Places, pixels: int, times: Any, controls: Sequence[Control]) -> World:
    """A row for each of these times, on some of the pixels; and more rows, with the controls turned anywhere."""
    chance, turned = np.random.default_rng(0), len(_TURNED_TIMES) * bool(controls)
    chosen = chance.permutation(places.steps.shape[1])[:pixels]
    words = []
    for control in controls:
        settings = np.append(
            [control.least, control.most], chance.integers(control.least, control.most + 1, turned - 2)
        )
        words.append(np.append([control.default] * len(times), chance.permutation(settings))[:, None])
    memory = chance.integers(-MEMORY_UNIT, 2 * MEMORY_UNIT, 1 << 18).clip(0, MEMORY_UNIT)
    seconds = np.append(times, _TURNED_TIMES[:turned])[:, None]
    starts = 997 * np.arange(len(seconds))[:, None] % 99_991  # so that each row remembers something else
    return World(places.only(chosen), seconds, (0,), b"", words, memory, starts, len(memory) // 2)


class Reach:
    """Says whether any pixel gets to some point of the source, while that is being read."""

    def __init__(self, graph: Graph, controls: Sequence[Control]) -> None:
        self._graph, self._controls = graph, controls
        self._world: World | None = None
        self._values: Values = {}

    def __call__(self, tests: Sequence[Node]) -> bool:
        graph = self._graph
        if graph.places is None:
            return True
        if self._world is None or len(self._world.controls) != len(self._controls):
            self._world = replace(world_of(graph.places, 96, TIMES[::3], self._controls), colours=(0xFFFFFF, 0))
            self._values = {}
        known = len(self._values)
        meanings(tests, self._world, self._values)
        graph.spend(60 * (len(self._values) - known))  # which also bounds their memory
        return bool(all_hold(tests, self._values).any())


def all_hold(tests: Sequence[Node], values: Values) -> Any:
    holds: Any = np.True_
    for test in tests:
        holds = holds & (np.asarray(values[test]) > 0.5)
    return holds


def divides_by_zero(nodes: list[Node], values: Values) -> Any:
    """Where Python would stop, so that there is no right picture."""
    found: Any = np.False_
    for node in nodes:
        if node.kind == "power" and node.detail < 0:
            found = found | (np.abs(values[node.operands[0]]) < 1e-12)
    return found
