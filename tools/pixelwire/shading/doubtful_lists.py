"""Lists whose length differs between pixels. Each has a slot for every entry that some pixel has, as a Maybe."""

import functools
import itertools
from typing import Any

from . import arithmetic
from .graph import Graph, Node
from .values import UNSET, Maybe, maybe, merged, presence


def with_length(values: list[Any], length: Node) -> list[Any]:
    """The first `length` of them, at each pixel."""
    tests = [arithmetic.negative(at - length) for at in range(len(values))]
    length.graph.implied.update(itertools.pairwise(tests))
    return [entry for entry in map(maybe, values, tests) if entry is not UNSET]


def length_in(entries: list[Any]) -> Any:
    doubtful = [entry.test for entry in entries if isinstance(entry, Maybe)]
    return sum(doubtful, len(entries) - len(doubtful))


def in_place(graph: Graph, entries: Any) -> Any:
    """With its gaps closed up, so that a slot's number is its entry's index at every pixel that has one."""
    if all(
        not isinstance(first, Maybe)
        or (isinstance(second, Maybe) and (first.test is second.test or (first.test, second.test) in graph.implied))
        for first, second in itertools.pairwise(entries)
    ):
        return entries
    values: list[Any] = []
    before = graph.node(0)  # how many of the slots so far are filled
    for value, is_there in (presence(graph, entry) for entry in entries):
        for at in range(max(0, round(before.low)), min(round(before.high), len(values)) + 1):
            lands_here = arithmetic.both(is_there, arithmetic.equal(before, graph.node(at)))
            values[at : at + 1] = [merged(lands_here, value, values[at]) if at < len(values) else value]
        before += is_there
    return type(entries)(with_length(values, before))


def append(owner: list[Any], value: Any, path: tuple[Node, ...]) -> None:
    """`path` is the tests that lead here. What the two sides of an `if` each append shares one slot."""
    last = owner[-1] if owner else None
    if path and isinstance(last, Maybe) and last.path[:-1] == path[:-1] and last.path[-1:] == (1 - path[-1],):
        with path[-1].graph.forgetting():
            return append(owner, merged(path[-1], value, owner.pop().value), path[:-1])
    owner.append(Maybe(value, functools.reduce(arithmetic.both, path), path) if path else value)
