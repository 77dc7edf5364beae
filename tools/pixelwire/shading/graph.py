"""A pattern as a graph of numbers, each with the range that it can take.

Sums are kept flat, as weights on other kinds of node. Time enters them only as `timed` terms, t times a bounded rate,
so whatever repeats can work it out modulo its period, and never needs the large number itself.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..config.shape import Places
from .meaning import AXES, KINDS, World

MOST = 1e9  # that the Pico can work with. A number that might be larger has to be fitted (fitting.py).
WILD = 1e30  # stands for the end of a range that is not known
_MOST_NODES = 20_000
_MOST_WORK = 650_000  # in units of about a microsecond, so that any text gets its answer soon
_MOST_SAMPLES = 3_000_000  # that are kept; later nodes get their ranges from their operands' alone
_MOST_SUSPICIONS = 4  # for one line
_DEEPEST_LESSON = 6  # how many of the tests that are joined in one are learnt from
_CHANGING = ("timed", "seconds", "elapsed", "palette", "ink", "control", "recall")

Range = tuple[float, float]
Terms = dict["Node", float]


class RefusalError(Exception):
    """Says what is wrong, and what to write instead."""

    def __init__(self, text: str, line: int = 0) -> None:
        super().__init__(text)
        self.line = line
        self.assumed: tuple[Node, ...] = ()  # the tests of the branch in which it was raised


class TooLongError(RefusalError):
    """Unlike other refusals, it does not depend on which branch is taken."""


@dataclass(frozen=True)
class Suspicion:
    """Something to warn of, if all of its tests turn out to hold at some pixels."""

    line: int
    text: str
    tests: "tuple[Node, ...]"
    raises: str  # the exception, if that is where Python would stop


@dataclass(eq=False, repr=False)
class Node:
    graph: "Graph"
    number: int
    line: int
    kind: str
    operands: tuple["Node", ...]
    detail: Any
    low: float
    high: float
    whole: bool
    per_pixel: bool
    is_set_by_hand: bool  # it depends on controls, and on nothing else
    samples: NDArray[np.float64] | None  # its value at each pixel, if that is known and never changes

    @property
    def terms(self) -> Terms:
        return dict(zip(self.operands, self.detail[0], strict=True)) if self.kind == "sum" else {self: 1}

    @property
    def constant(self) -> float:
        return float(self.detail[1]) if self.kind == "sum" else 0

    @property
    def is_constant(self) -> bool:
        return self.kind == "sum" and not self.operands

    @property
    def size(self) -> float:
        return max(-self.low, self.high)

    @property
    def grows(self) -> bool:
        return self.size == math.inf

    @property
    def is_truth(self) -> bool:
        return self.whole and self.low >= 0 and self.high <= 1

    def times(self, factor: float) -> "Node":
        terms = {atom: weight * factor for atom, weight in self.terms.items()}
        return self.graph.sum(terms, self.constant * factor, whole=self.whole and factor % 1 == 0)

    def __add__(self, other: "Node | float") -> "Node":
        other, terms = self.graph.node(other), self.terms
        for atom, weight in other.terms.items():
            total = terms.get(atom, 0) + weight
            terms[atom] = total if abs(total) > 1e-14 * abs(weight) else 0
        return self.graph.sum(terms, self.constant + other.constant, whole=self.whole and other.whole)

    __radd__ = __add__

    def __neg__(self) -> "Node":
        return self.times(-1)

    def __sub__(self, other: "Node | float") -> "Node":
        return self + -other

    def __rsub__(self, other: float) -> "Node":
        return -self + other


def _scaled(bounds: Range, factor: float) -> Range:
    low, high = sorted(factor * bound for bound in bounds)
    return low, high


def _direction(node: Node) -> tuple[tuple[object, ...], float]:
    """What all multiples of the node's terms have in common, and which multiple this is."""
    first = next(iter(node.terms.values()))
    return tuple((atom.number, round(weight / first, 12)) for atom, weight in node.terms.items()), first


class Graph:
    def __init__(self, places: Places | None, *, has_more_kernels: bool = True) -> None:
        """With `places`, the ranges hold for those pixels alone, and are much tighter."""
        self.places = places
        self.has_more_kernels = has_more_kernels  # which earlier firmware lacks
        self.assumed: tuple[Node, ...] = ()  # the tests that hold at this point of the source
        self.suspicions: dict[tuple[int, str], list[Suspicion]] = {}
        self.faults: list[Suspicion] = []  # those at which Python would raise, in order
        self.work_left = _MOST_WORK
        self._samples_left = _MOST_SAMPLES
        self.line = 0  # of the source that is being read
        self.nodes: list[Node] = []
        self.lit: dict[tuple[Node, ...], tuple[Node, Node]] = {}  # colours that are a table's red and a light
        self.implied: set[tuple[Node, Node]] = set()  # pairs of tests, whose first holds wherever its second does
        self._made: dict[object, Node] = {}
        self._facts: dict[object, Range] = {}
        self._reached: Any = True  # the pixels that can be at this point of the source

    def spend(self, work: float) -> None:
        self.work_left -= math.ceil(work)
        if self.work_left <= 0 or len(self.nodes) >= _MOST_NODES:
            self.work_left = 0
            raise TooLongError("the pattern is too long for the Pico. Use fewer turns of its loops, or smaller lists.")

    def suspect(self, test: "Node | float", text: str, raises: str = "") -> None:
        """With no text, it is only for a `try` to catch."""
        test = self.node(test)
        if test.constant or not test.is_constant:
            suspicion = Suspicion(self.line, text, (*self.assumed, test), raises)
            self.faults += [suspicion] * bool(raises)
            if text and len(alike := self.suspicions.setdefault((self.line, text), [])) < _MOST_SUSPICIONS:
                alike.append(suspicion)

    def node(self, value: "Node | float") -> Node:
        if isinstance(value, Node):
            return value
        return self._made.get(("sum", (), ((), value))) or self.sum({}, value)

    def make(self, kind: str, operands: tuple[Node, ...], detail: Any, bounds: Range, *, whole: bool = False) -> Node:
        key = kind, operands, detail
        if key not in self._made:
            self._made[key] = self._new(kind, operands, detail, bounds, whole)
        node = self._made[key]
        node.whole |= whole
        return node

    def _new(self, kind: str, operands: tuple[Node, ...], detail: Any, bounds: Range, whole: bool) -> Node:
        (low, high), samples, work = bounds, None, 12.0
        is_fixed = kind not in _CHANGING and detail != "text_width" and self._samples_left > 0
        if self.places and is_fixed and all(operand.samples is not None for operand in operands):
            with np.errstate(all="ignore"):
                samples = np.asarray(
                    KINDS[kind](detail, World(self.places), *(operand.samples for operand in operands))
                )
            low, high = float(samples.min()), float(samples.max())
            self._samples_left -= samples.size
            work += 15
        self.spend(work)
        if not (kind == "timed" or (kind == "sum" and any(term.grows for term in operands))):
            if not -WILD <= low <= high <= WILD:
                samples = None
            low, high = min(low, WILD) if low > -WILD else -WILD, max(high, -WILD) if high < WILD else WILD
        if low == high and (kind != "sum" or operands):
            return self.node(low)
        per_pixel = detail in AXES if kind == "given" else kind == "recall" or any(a.per_pixel for a in operands)
        by_hand = kind == "control" or (
            kind not in _CHANGING
            and any(operand.is_set_by_hand for operand in operands)
            and all(operand.is_set_by_hand or operand.is_constant for operand in operands)
        )
        number = len(self.nodes)
        node = Node(self, number, self.line, kind, operands, detail, low, high, whole, per_pixel, by_hand, samples)
        self.nodes.append(node)
        return node

    def sum(self, terms: Terms, constant: float, *, whole: bool = False) -> Node:
        self.spend(8 + 4 * len(terms))
        if any(number != number for number in (constant, *terms.values())):
            raise RefusalError("this is not a number (nan). Correct the arithmetic.")
        constant = max(-WILD, min(constant, WILD))
        atoms = tuple(sorted((atom for atom in terms if terms[atom]), key=lambda atom: atom.number))
        weights = tuple(float(max(-WILD, min(terms[atom], WILD))) for atom in atoms)
        if weights == (1,) and not constant:
            atoms[0].whole |= whole
            return atoms[0]
        whole |= all(atom.whole for atom in atoms) and not any(number % 1 for number in (constant, *weights))
        bounds = self._range_of_sum(dict(zip(atoms, weights, strict=True)), constant)
        node = self.make("sum", atoms, (weights, float(constant)), bounds, whole=whole)
        return self._without_floor(node)

    def _range_of_sum(self, terms: Terms, constant: float) -> Range:
        sampled = self._samples_left > 0
        parts = [_scaled((a.low, a.high), w) for a, w in terms.items() if w and (a.samples is None or not sampled)]
        least = most = constant
        if len(parts) < len(terms) and sampled:
            fixed = np.asarray(sum((w * a.samples for a, w in terms.items() if a.samples is not None), constant))
            self._samples_left -= fixed.size * len(terms) // 32
            least, most = float(fixed.min()), float(fixed.max())
        return least + sum(low for low, _ in parts), most + sum(high for _, high in parts)

    def sawtooth(self, value: Node) -> Node:
        """The part after the point, less a half."""
        if value.is_constant or value.whole:
            return self.node(value.constant % 1 - 0.5 if value.is_constant else -0.5)
        return self.make("sawtooth", (value,), None, (-0.5, 0.5 - 1e-6))

    def _without_floor(self, node: Node) -> Node:
        """In `v - floor(v)`, the two ranges should cancel, and not add up."""
        terms = node.terms
        for atom, weight in terms.items():
            inner = atom.operands[0] if atom.kind == "floor" else None
            if inner and all(math.isclose(terms.get(each, 0), -weight * w) for each, w in inner.terms.items()):
                rest = {each: w for each, w in terms.items() if each is not atom and each not in inner.terms}
                shifted = node.constant + weight * (inner.constant - 0.5)
                return self.sum(rest, shifted) - self.sawtooth(inner).times(weight)
        return node

    # What is known inside a branch

    @contextmanager
    def assuming(self, test: Node) -> Iterator[None]:
        before = self._facts, self._reached, self.assumed
        self._facts, self.assumed = dict(self._facts), (*self.assumed, test)
        self.spend(6 + len(self._facts) // 16)
        self._learn(test, _DEEPEST_LESSON, holds=True)
        try:
            yield
        except RefusalError as error:
            error.assumed = error.assumed or self.assumed
            raise
        finally:
            self._facts, self._reached, self.assumed = before

    @contextmanager
    def forgetting(self) -> Iterator[None]:
        """For a value that is to outlast the branch that is being read."""
        before, self._facts, self._reached = (self._facts, self._reached), {}, True
        try:
            yield
        finally:
            self._facts, self._reached = before

    def _learn(self, test: Node, depth: int, *, holds: bool) -> None:
        if test.is_constant or not depth:
            return
        if test.samples is not None and self._samples_left > 0:
            self._reached = self._reached & ((test.samples > 0.5) == holds)
            self._samples_left -= test.samples.size // 32
        if test.kind == "sum" and test.detail == ((-1,), 1):
            self._learn(test.operands[0], depth, holds=not holds)
        elif test.kind == "both" and holds:
            for part in test.operands:
                self._learn(part, depth - 1, holds=True)
        elif test.kind == "negative":
            value = test.operands[0]
            self._limit(value, (-math.inf, -1 if value.whole else 0) if holds else (0, math.inf))

    def _limit(self, node: Node, bounds: Range) -> None:
        self.spend(8 + 12 * len(node.operands))
        if node.is_constant:
            return
        key, factor = _direction(node)
        low, high = _scaled((bounds[0] - node.constant, bounds[1] - node.constant), 1 / factor)
        known_low, known_high = self._facts.get(key, (low, high))
        self._facts[key] = max(low, known_low), min(high, known_high)
        if node.kind == "sum" and len(node.operands) < 8:
            for atom, weight in node.terms.items():
                others = self._range_of_sum(node.terms | {atom: 0}, node.constant)
                self._limit(atom, _scaled((bounds[0] - others[1], bounds[1] - others[0]), 1 / weight))
        elif 0 <= bounds[1] < math.inf and len(set(node.operands)) == 1 and node.kind in ("absolute", "product"):
            most = bounds[1] if node.kind == "absolute" else math.sqrt(bounds[1])
            self._limit(node.operands[0], (-most, most))

    def _range_here(self, node: Node) -> Range:
        ranges = [(node.low, node.high)]
        self.spend(8)
        if node.samples is not None and self._samples_left > 0 and np.ndim(self._reached) and self._reached.any():
            reached = np.broadcast_to(node.samples, self._reached.shape)[self._reached]
            self._samples_left -= node.samples.size // 8
            ranges.append((float(reached.min()), float(reached.max())))
        key, factor = _direction(node)
        if key in self._facts:
            low, high = _scaled(self._facts[key], factor)
            ranges.append((low + node.constant, high + node.constant))
        if node.kind == "sum":
            parts = [_scaled(self._range_here(atom), weight) for atom, weight in node.terms.items()]
            ranges.append(
                (node.constant + sum(low for low, _ in parts), node.constant + sum(high for _, high in parts))
            )
        return max(low for low, _ in ranges), min(high for _, high in ranges)

    def here(self, node: Node) -> Node:
        """The node, with any narrower range that it has at this point of the source."""
        if node.is_constant or node.grows or not (self._facts or np.ndim(self._reached)):
            return node
        return self.within(node, self._range_here(node))

    def sealed(self, node: Node) -> Node:
        """A product would otherwise take the node's factor out, and work in the units of what is inside."""
        return self.make("within", (node,), (node.low, node.high), (node.low, node.high))

    def within(self, node: Node, bounds: Range) -> Node:
        """For a range that is known to hold, though the parts' ranges do not show it."""
        low, high = max(bounds[0], node.low), min(bounds[1], node.high)
        if low > high or (low - node.low) + (node.high - high) <= 1e-12 * node.size:
            return node
        return self.make("within", (node,), (low, high), (low, high), whole=node.whole)
