"""Python's `random` module. At the top of a file it gives Python's own numbers; in `shade`, new ones for each frame."""

import ast
import functools
import random
from typing import Any

from . import arithmetic, words
from .containers import change, items_of, subscript
from .graph import Node, RefusalError
from .operators import operate
from .values import Instance, Kind, Names, Word, as_node, by_python, check_size, is_known, plain

_METHODS = "choice choices gauss normalvariate randint random randrange sample seed shuffle uniform"


class Dice:
    def __init__(self, reading: Any) -> None:
        self._reading = reading
        self._pythons: random.Random | None = random.Random(0)
        self._seeds: list[Node] = []
        self._seeded_in = reading.drawing
        self._rolls = 0
        self._last_assumed: tuple[Node, ...] = ()

    def words(self) -> Names:
        return {name: Word(f"random.{name}", functools.partial(self._call, name)) for name in _METHODS.split()}

    def _call(self, name: str, reading: Any, /, *arguments: Any, **named: Any) -> Any:
        graph = reading.graph
        if name == "seed":
            return self.seed(*arguments[:1])
        if self._seeded_in is not reading.drawing:
            self.seed()
        if self._pythons and not set(self._last_assumed) <= set(graph.assumed):
            graph.suspect(1, "after a draw that only some pixels make, the numbers are others than Python's.")
        self._last_assumed = graph.assumed
        if name in ("choice", "choices", "sample", "shuffle") and arguments:
            check_size(graph, max((each for each in (*arguments, *named.values()) if isinstance(each, int)), default=0))
            listed = arguments[0] if name == "shuffle" else items_of(reading, arguments[0])
            if self._pythons and name == "shuffle" and isinstance(listed, list):
                return change(reading, listed, self._pythons.shuffle)
            if self._pythons and is_known(graph, (arguments[1:], named)):
                return by_python(graph, getattr(self._pythons, name), listed, *arguments[1:], **named)
        elif self._pythons and is_known(graph, (arguments, named)):
            return by_python(graph, getattr(self._pythons, name), *arguments, **named)
        return self._rolled(name, arguments, named)

    def seed(self, seed: Any = None) -> None:
        reading, graph = self._reading, self._reading.graph
        self._seeded_in, self._pythons, self._last_assumed = reading.drawing, None, ()
        if seed is None and reading.drawing:
            self._seeds = [reading.drawing.moment, reading.drawing.given("index")]
            self._rolls += 100 * graph.line  # so that two sets of dice differ
        elif is_known(graph, seed):
            self._pythons = by_python(graph, random.Random, seed or 0)
        else:
            graph.suspect(
                1, "with a seed that varies, the numbers are as steady and as random as Python's, but others."
            )
            self._seeds = [arithmetic.floor(as_node(graph, seed).times(1 if as_node(graph, seed).whole else 4096))]
            self._rolls = 0

    def _share(self) -> Any:
        if self._pythons:
            return self._pythons.random()
        self._rolls += 1
        return words.random(self._reading.graph.node(self._rolls), *self._seeds)

    def _rolled(self, name: str, arguments: tuple[Any, ...], named: Names) -> Any:
        graph = self._reading.graph

        def between(low: Any, high: Any) -> Node:
            start, end = as_node(graph, low), as_node(graph, high)
            return start + arithmetic.multiply(end - start, graph.node(self._share()))

        match name, arguments, bool(named):
            case "random", (), False:
                return self._share()
            case "uniform", (low, high), False:
                return plain(between(low, high))
            case "randint", (low, high), False:
                return plain(arithmetic.floor(between(low, as_node(graph, high) + 1)))
            case "randrange", (_,) | (_, _), False:
                return plain(arithmetic.floor(between(*(0, *arguments)[-2:])))
            case "choice", (listed,), False:
                items = items_of(self._reading, listed)
                return subscript(self._reading, items, plain(arithmetic.floor(between(0, len(items)))))
            case "gauss" | "normalvariate", (middle, spread), False:
                bell = plain(between(-1, 1) + between(-1, 1) + between(-1, 1))
                return operate(self._reading, ast.Add(), middle, operate(self._reading, ast.Mult(), bell, spread))
        raise RefusalError(
            f"random.{name} can be called like this only at the top of the file. Here, use random.random()."
        )


def _new(reading: Any, seed: Any = None) -> Instance:
    (dice := Dice(reading)).seed(seed)
    return Instance(Kind("Random", {}), dice.words())


def module(reading: Any) -> Names:
    return Dice(reading).words() | {"Random": Word("Random", _new)}
