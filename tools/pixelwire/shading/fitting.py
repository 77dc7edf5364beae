"""Gives a graph ranges that 32 bits can hold, where they could not be proved.

Such a number is held within a limit that is well beyond what it was seen to reach, and saturates there.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import arithmetic, words
from .graph import Node
from .sampling import Values, divides_by_zero, needed_by

_MARGIN = 4  # beyond the most that was seen
_SLACK = 8  # by which a proved range may exceed its limit, and be left as it is
_MOST = 2.0**28
_EXACT_KINDS = ("bits", "shifted", "count", "recall")


@dataclass(frozen=True)
class Fit:
    tail: float  # how far a limit may lie beyond what is usual. A number such as 1 / d has no largest value.
    least: float  # of any limit
    skips_clamped: bool = False  # what a number is where it only drives a clamp, such as a colour's, to its end


@dataclass(frozen=True)
class Horizon:
    """What becomes of t, where it is needed for itself."""

    seconds: float
    repeats: bool  # else it stops


def _relevance(roots: list[Node], nodes: list[Node], values: Values, *, skips_clamped: bool) -> dict[Node, Any]:
    """Where each node has any effect. In a branch that is not taken, a number may be anything."""
    masks: dict[Node, Any] = dict.fromkeys(roots, ~divides_by_zero(nodes, values))
    for node in reversed(nodes):
        for at, operand in enumerate(node.operands):
            mask, other = masks[node], node.operands[0 if node.kind != "product" else 1 - at]
            if node.kind in ("choice", "both") and at:
                mask = mask & ((np.asarray(values[other]) > 0.5) == (at == 1))
            elif node.kind == "clamp" and skips_clamped:
                mask = mask & (values[operand] == values[node])
            elif node.kind == "product" and other.is_truth:
                mask = mask & (np.asarray(values[other]) > 0.5)
            masks[operand] = masks[operand] | mask if operand in masks else mask
    return masks


class Fitting:
    def __init__(self, roots: list[Node], values: Values, horizon: Horizon) -> None:
        self._roots, self._nodes, self._values, self._horizon = roots, needed_by(roots), values, horizon
        self._exact: set[Node] = set()  # whose low bits are what matters
        for node in reversed(self._nodes):
            if node.kind in _EXACT_KINDS or (
                node in self._exact and node.kind in ("sum", "product", "choice", "within")
            ):
                self._exact.update(each for each in node.operands if each.whole)

    def fitted(self, fit: Fit) -> list[Node]:
        graph, self._fit = self._roots[0].graph, fit
        self._masks = _relevance(self._roots, self._nodes, self._values, skips_clamped=fit.skips_clamped)
        self._seen: dict[Node, tuple[float, float]] = {}  # the size that is usual, and the largest
        self._new: dict[Node, Node] = {}
        for node in self._nodes:
            graph.line = node.line
            new = self._rebuilt(node, *(self._new[each] for each in node.operands))
            new.whole |= node.whole and node.kind == "sum" and new.kind == "sum" and new.grows
            self._new[node] = new if node.kind == "sum" else self._held(node, new)
        colour = [self._new[root] for root in self._roots]
        if (lit := graph.lit.get(tuple(self._roots))) and all(each in self._new for each in lit):
            graph.lit[tuple(colour)] = self._new[lit[0]], self._new[lit[1]]
        return colour

    def _limit(self, node: Node) -> float:
        if node not in self._seen:
            sizes, mask = np.broadcast_arrays(np.abs(self._values[node]), self._masks[node])
            sizes = sizes.ravel()[::3][mask.ravel()[::3]] if sizes.size > 3000 else sizes[mask]
            sizes = np.sort(sizes[np.isfinite(sizes)])
            self._seen[node] = (float(sizes[int(0.98 * (len(sizes) - 1))]), float(sizes[-1])) if len(sizes) else (0, 0)
        usual, most = self._seen[node]
        limit = min(max(self._fit.least, min(_MARGIN * most, self._fit.tail * usual)), _MOST)
        return float(2 ** math.ceil(math.log2(limit)))

    def _is_too_wide(self, node: Node, new: Node) -> bool:
        if new.size <= _SLACK * self._fit.least or new.grows or node in self._exact or node.kind in _EXACT_KINDS:
            return False
        if node.kind in ("given", "control", "seconds", "elapsed") or (node.whole and new.size <= _MOST):
            return False
        return new.size > min(_SLACK * self._limit(node), 2 * _MOST)

    def _held(self, node: Node, new: Node) -> Node:
        return arithmetic.clamp(new, -self._limit(node), self._limit(node)) if self._is_too_wide(node, new) else new

    def _rebuilt(self, node: Node, *operands: Node) -> Node:
        graph = node.graph
        match node.kind:
            case "seconds":
                return self._seconds(node)
            case "power" | "function" | "choice" | "lookup" if self._is_too_wide(node, node):
                return self._from_held(node, *operands)
            case _ if operands == node.operands and node.size <= _SLACK * self._fit.least:
                return node
            case "sum":
                terms: dict[Node, float] = {}
                for operand, weight in zip(operands, node.detail[0], strict=True):
                    terms |= {atom: terms.get(atom, 0) + weight * own for atom, own in operand.terms.items()}
                constant = node.constant + sum(w * a.constant for a, w in zip(operands, node.detail[0], strict=True))
                return graph.sum(terms, constant, whole=node.whole)
            case "product" if node in self._exact and operands == node.operands:
                return node
            case "product":
                return arithmetic.multiply(*(self._held(*pair) for pair in zip(node.operands, operands, strict=True)))
            case "timed":
                return arithmetic.timed(
                    arithmetic.multiply(operands[0], operands[1] if operands[1:] else graph.node(1))
                )
            case "clamp":
                return arithmetic.clamp(operands[0], *node.detail)
            case "within":
                return graph.within(operands[0], node.detail)
            case "floor" | "absolute" | "negative":
                work = {"floor": arithmetic.floor, "absolute": arithmetic.absolute, "negative": arithmetic.negative}
                return work[node.kind](operands[0])
            case "nearly":
                return operands[0]
            case "both":
                return arithmetic.both(*operands)
            case "power" | "function" | "choice":
                return _made(node, *operands)
        return graph.make(node.kind, operands, node.detail, (node.low, node.high), whole=node.whole)

    def _from_held(self, node: Node, *operands: Node) -> Node:
        """These cannot be worked out first and held afterwards, so their operands are held."""
        limit = self._limit(node)
        if node.kind == "lookup":
            return arithmetic.entry([max(-limit, min(each, limit)) for each in node.detail], operands[0])
        if node.kind == "choice":
            return _made(node, operands[0], *(arithmetic.clamp(each, -limit, limit) for each in operands[1:]))
        if node.kind == "function":
            return _made(node, arithmetic.clamp(operands[0], -math.inf, math.log(limit)))
        edge = math.exp(max(-30, min(math.log(limit) / node.detail, 30)))
        return _made(node, arithmetic.clamp(operands[0], *((0, edge) if node.detail > 0 else (edge, math.inf))))

    def _seconds(self, node: Node) -> Node:
        graph, seconds = node.graph, self._horizon.seconds
        if self._horizon.repeats:
            return arithmetic.modulo(arithmetic.timed(graph.node(1)), graph.node(seconds))
        return graph.sealed(graph.make("elapsed", (), int(seconds * 1e6), (0, seconds * 1e6)).times(1e-6))


def _made(node: Node, *operands: Node) -> Node:
    if node.kind == "choice":
        return arithmetic.choose(*operands)
    if node.kind == "power":
        return arithmetic.raised(operands[0], node.detail)
    return words.sine(operands[0]) if node.detail == "sine" else arithmetic.rising(node.detail, operands[0])
