"""What `shade` and `update` are given, and what is made of what they return."""

import ast
import math
from typing import Any

import numpy as np

from pixelwire_pico.play.program_format import MARGIN
from pixelwire_pico.settings import MOST_PIXELS

from ..config.colours import colour_of
from . import arithmetic, containers
from .controls import channels_of
from .graph import Graph, Node, RefusalError
from .meaning import MEASURES, SHARES
from .reading import Reader
from .values import Function, OneOf, as_node, for_each, is_number, plain

MOST_NUMBERS = 4  # that a pixel remembers
_INPUTS = ("x", "y", "t", "z", "index", *MEASURES, "across", "down")

Ranges = dict[str, tuple[int, int]]


class Drawing:
    def __init__(self, graph: Graph, ranges: Ranges, steps: float, shape: int | None, *, by_wire: bool) -> None:
        """`shape` is how many numbers `update` returns in a tuple; 0 if it returns one alone; None with no `update`."""
        self._graph, self._ranges, self._steps = graph, ranges, steps
        self._shape, self._by_wire = shape, by_wire

    @property
    def moment(self) -> Node:
        """A whole number that is new at each step."""
        return arithmetic.floor(self.given("t").times(self._steps) + 0.5)

    def given(self, name: str) -> Node:
        graph = self._graph
        if name == "t":
            return arithmetic.timed(graph.node(1))
        if name in ("across", "down"):
            width, height = (self.given(measure) - 1 for measure in ("width", "height"))
            longer = arithmetic.clamp(arithmetic.greatest(width, height), 1, math.inf)
            side, share = (width, "x") if name == "across" else (height, "y")
            return arithmetic.multiply(self.given(share) - 0.5, graph.within(arithmetic.divide(side, longer), (0, 1)))
        if name in SHARES and graph.places and len(highest := np.unique(graph.places.highest[SHARES[name]])) == 1:
            return self._steps_along(name).times(1 / max(int(highest[0]), 1))
        return graph.make("given", (), name, self._ranges[name], whole=name not in SHARES)

    def _steps_along(self, axis: str) -> Node:
        return self._graph.make("given", (), f"{axis} steps", (0, self._ranges[axis][1] * MOST_PIXELS), whole=True)

    # Memory

    def _grid(self) -> tuple[Node, Node, Node]:
        """A pixel's column and row, and the cells from one row to the next."""
        if self._by_wire:
            return self.given("index"), self._graph.node(0), self.given("count")
        return self._steps_along("x"), self._steps_along("y"), self.given("width") + MARGIN

    def place(self) -> Node:
        """Of a pixel's first number."""
        column, row, stride = self._grid()
        return (column + arithmetic.multiply(row, stride)).times(self._shape or 1)

    def recall(self, dx: Any, dy: Any) -> Any:
        graph, count = self._graph, self._shape or 1
        if self._shape is None:
            raise RefusalError("memory reads what `update` returns. Add `def update(x, y, t):`, returning 0 to 1.")
        (column, _, stride), steps = self._grid(), [arithmetic.floor(as_node(graph, each)) for each in (dx, dy)]
        across, down = (arithmetic.clamp(arithmetic.bounded(each), -MOST_PIXELS, MOST_PIXELS) for each in steps)
        if self._by_wire and graph.places and graph.places.heights.max() > 1:
            text = "these pixels are not in rows, so dx goes along the wire and any dy reads 0. Use dx alone."
            graph.suspect(arithmetic.truth(down), text)
        away = (across + arithmetic.multiply(down, stride)).times(count)
        if across.size > MARGIN or (self._by_wire and down.size):  # it could land in another row
            reached = column + across
            is_inside = arithmetic.both(1 - arithmetic.negative(reached), arithmetic.negative(reached - stride))
            place = arithmetic.choose(is_inside, self.place() + away, graph.node(-count))
            place, away = (self.place(), away) if is_inside is graph.node(1) else (place, graph.node(0))
        else:
            place = self.place()
        place, away = (place + away, graph.node(0)) if away.per_pixel else (place, away)
        numbers = tuple(graph.make("recall", (place, away + at), None, (0, 1)) for at in range(count))
        return numbers if self._shape else numbers[0]

    # Results

    def result_of(self, reader: Reader, function: Function) -> Any:
        """Afterwards, the graph's line is that of its last `return`."""
        graph, tree = self._graph, function.definition
        graph.line, takes, named = tree.lineno, tree.args, {}
        for name in (each.arg for each in (*takes.posonlyargs, *takes.args, *takes.kwonlyargs)):
            if name in _INPUTS:
                named[name] = plain(self.given(name))
            elif name not in function.defaults:
                title = getattr(tree, "name", "shade")
                raise RefusalError(
                    f"{title} cannot be given {name!r}. Its parameters go by their names: {', '.join(_INPUTS)}."
                )
        reader.drawing = self
        result = reader.call(function, [], named)
        graph.line = max((each.lineno for each in ast.walk(tree) if isinstance(each, ast.Return)), default=tree.lineno)
        return result


def as_colour(reader: Reader, result: Any) -> tuple[Any, ...]:
    """Besides red, green and blue, it may be a colour's name, 0xRRGGBB, a grey, or None for black."""
    graph = reader.graph
    if isinstance(result, OneOf):
        return tuple(containers.items_of(reader, for_each(result, lambda option: as_colour(reader, option))))
    if isinstance(result, str):
        try:
            result = graph.node(word := colour_of(result[:100]))
        except ValueError:
            raise RefusalError(f'{result[:40]!r} is not a colour. Write "orange", "#ff8000" or 1, 0.5, 0.') from None
        return tuple(level / 255 for level in word.to_bytes(3))
    if result is None or is_number(result):
        grey = as_node(graph, result or 0)
        return channels_of(arithmetic.bounded(grey)) if grey.whole and 255 < grey.high < 1 << 24 else (grey,) * 3
    levels = containers.items_of(reader, result)
    graph.suspect(len(levels) == 4, "a colour is red, green and blue, so the fourth number is left out.")
    if len(levels) not in (3, 4):
        advice = " To add two, write [a + b for a, b in zip(first, second)]." * (len(levels) == 6)
        raise RefusalError(f"shade must return red, green and blue, and this has {len(levels)} numbers.{advice}")
    return tuple(as_node(graph, level) for level in levels[:3])


def as_numbers(reader: Reader, result: Any) -> tuple[list[Node], int]:
    """What `update` returns, and its `shape`."""
    first = result.options[0] if isinstance(result, OneOf) else result
    if is_number(first) or first is None:
        return [as_node(reader.graph, result)], 0
    numbers = [as_node(reader.graph, each) for each in containers.items_of(reader, result)]
    if not 0 < len(numbers) <= MOST_NUMBERS:
        raise RefusalError(f"update must return a number, or up to {MOST_NUMBERS} of them. This has {len(numbers)}.")
    return numbers, len(numbers)
