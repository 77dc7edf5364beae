"""Whole numbers as bits, on the graph's nodes. The Pico keeps a number's low 32, which is all that a mask looks at."""

import math
from collections.abc import Callable

from . import arithmetic
from .arithmetic import bounded, negative
from .graph import Node

_WORD = 2**32
_EXACT = 2**52  # in floating point, which the graph's own meaning uses
_SMALL = 2**20  # ordinary arithmetic is exact on these
_TOO_WIDE = (
    "this needs more than the 32 bits that the Pico keeps, so its numbers differ from Python's. Add & 0xFFFFFFFF after "
    "each product, or use random(index) from pixelwire.shade."
)
_ON_BITS: dict[str, Callable[[Node, Node], Node]] = {
    "and": arithmetic.both,
    "or": arithmetic.either,
    "xor": lambda a, b: arithmetic.absolute(a - b),
}


def times(a: Node, b: Node) -> Node:
    """As `multiply`, but a sum's weights are not let grow past what floating point holds exactly."""
    value, factor = (b, a) if a.is_constant else (a, b)
    largest = max(abs(number) for number in (value.constant, *value.terms.values()))
    if factor.is_constant and a.whole and b.whole and largest * factor.size >= _EXACT and not value.grows:
        corners = sorted(end * factor.constant for end in (value.low, value.high))
        return a.graph.make("product", (value, factor), None, (corners[0], corners[1]), whole=True)
    return arithmetic.multiply(a, b)


def _is_word(value: Node) -> bool:
    return 0 <= value.low <= value.high < _WORD


def _is_signed_word(value: Node) -> bool:
    return -_WORD / 2 <= value.low <= value.high < _WORD / 2


def _bits(name: str, a: Node, b: Node, low: float = 0, high: float = _WORD - 1) -> Node:
    return a.graph.make("bits", (a, b), (name, low < 0), (low, high), whole=True)


def _counted(value: Node) -> Node:
    return value.graph.make("count", (value,), None, (-_WORD / 2, _WORD / 2 - 1), whole=True)


def _low_word(value: Node) -> Node:
    """A node that has the same low 32 bits, and that both the Pico and floating point can work out exactly."""
    graph = value.graph
    if value.grows:  # each int(...) in it is counted by itself, since a large factor would swell its rounding
        counts, rest = graph.node(0), value
        for atom, weight in value.terms.items():
            if atom.kind == "sawtooth" and atom.operands[0].grows and weight % 1 == 0:
                whole = arithmetic.floor(atom.operands[0])
                counts, rest = counts - times(_counted(whole), graph.node(weight)), rest + whole.times(weight)
        terms = {atom: round(weight, 6) for atom, weight in rest.terms.items()}
        return _counted(value) if rest.grows else _low_word(counts + graph.sum(terms, round(rest.constant), whole=True))
    numbers = value.constant, *value.terms.values()
    graph.suspect(max(map(abs, numbers)) >= 2 * _EXACT, _TOO_WIDE)
    if value.size < _EXACT or value.is_constant:
        return graph.node(value.constant % _WORD) if value.is_constant and value.size >= _EXACT else value
    if value.kind == "product" and all(factor.whole for factor in value.operands):
        return _bits("times", _low_word(value.operands[0]), _low_word(value.operands[1]))
    if value.kind == "sum" and all(atom.whole and weight % 1 == 0 for atom, weight in value.terms.items()):
        parts = (_bits("times", _low_word(atom), graph.node(weight % _WORD)) for atom, weight in value.terms.items())
        return sum(parts, graph.node(value.constant % _WORD))
    return value


def _bit(value: Node, number: int) -> Node:
    if value.is_constant or (value.is_truth and not number):
        return value.graph.node(int(value.constant) >> number & 1) if value.is_constant else value
    if 0 <= value.low <= value.high < 2**number:
        return value.graph.node(0)
    return 1 - negative(value.graph.sawtooth((value + 0.5).times(2.0 ** -(number + 1))))


def _suspect_wide(value: Node) -> None:
    if not (_is_word(value) or _is_signed_word(value)):
        value = bounded(value)
        value.graph.suspect(arithmetic.either(negative(_WORD - 1 - value), negative(value + _WORD / 2)), _TOO_WIDE)


def bitwise(name: str, a: Node, b: Node) -> Node:
    """One of "and", "or" and "xor"."""
    graph = a.graph
    a, b = (arithmetic.floor(graph.here(value)) for value in (a, b))
    highs = [value.high if value.low >= 0 else math.inf for value in (a, b)]
    most = min(highs) if name == "and" else max(highs)
    if max(highs) <= 1 or (most < 1 << 16 and not graph.has_more_kernels):
        bits = (_ON_BITS[name](_bit(a, each), _bit(b, each)).times(2**each) for each in range(int(most).bit_length()))
        return sum(bits, graph.node(0))
    if most < _WORD:
        return _bits(name, _low_word(a), _low_word(b), 0, most if name == "and" else 2 ** int(most).bit_length() - 1)
    if _is_signed_word(a) and _is_signed_word(b):
        most = 2 ** int(max(-min(a.low, b.low) - 1, a.high, b.high)).bit_length()
        return _bits(name, a, b, -most, most - 1)
    if name != "and" and min(highs) < _WORD:
        return a + b - bitwise("and", a, b).times(1 if name == "or" else 2)
    for value in (a, b):
        _suspect_wide(value)
    signed = (-_WORD / 2, _WORD / 2 - 1) if max(highs) == math.inf and min(a.low, b.low) < 0 else ()
    return _bits(name, _low_word(a), _low_word(b), *signed)


def _is_large(value: Node) -> bool:
    """Whether it is a whole number that ordinary arithmetic would round."""
    size = max(abs(weight) for weight in value.terms.values()) if value.grows else value.size
    return value.whole and size > _SMALL and value.graph.has_more_kernels


def _shifted(value: Node, places: int) -> Node:
    graph = value.graph
    if value.is_constant:
        return graph.node(int(value.constant) >> places)
    if not (_is_large(value) and places) or value.grows:
        return arithmetic.floor_divide(value, graph.node(2**places))
    if not (_is_word(value) or _is_signed_word(value)):
        high = graph.sum({atom: w // 2**places for atom, w in value.terms.items()}, value.constant // 2**places)
        low = graph.sum({atom: w % 2**places for atom, w in value.terms.items()}, value.constant % 2**places)
        if value.kind == "sum" and low.whole and high.whole and _is_word(low):
            return high + _shifted(low, places)
        _suspect_wide(value)
        value = bitwise("and", value, graph.node(_WORD - 1))
    bounds = value.low // 2**places, value.high // 2**places
    return graph.make("shifted", (value,), min(places, 32), bounds, whole=True)


def _count_of_bits(places: Node) -> Node:
    return arithmetic.clamp(arithmetic.floor(bounded(places)), 0, 63)


def shift_right(value: Node, places: Node) -> Node:
    value, places = arithmetic.floor(value.graph.here(value)), _count_of_bits(places)
    if places.is_constant:
        return _shifted(value, int(places.constant))
    if value.is_constant or (value.size > 1 << 16 and not value.grows) or places.high >= 30:
        return arithmetic.entry([_shifted(value, each) for each in range(int(places.high) + 1)], places)
    return arithmetic.floor_divide(value, _two_to_the(places))


def _two_to_the(places: Node) -> Node:
    return arithmetic.entry([places.graph.node(2**each) for each in range(int(places.high) + 1)], places)


def shift_left(value: Node, places: Node) -> Node:
    return times(arithmetic.floor(value), _two_to_the(_count_of_bits(places)))


def _bits_in(divisor: Node) -> int | None:
    """If it is a fixed power of two."""
    mantissa, exponent = math.frexp(divisor.constant)
    return exponent - 1 if divisor.is_constant and mantissa == 0.5 and exponent > 0 else None


def floor_divide(a: Node, b: Node) -> Node:
    places = _bits_in(b)
    return _shifted(a, places) if places and _is_large(a) else arithmetic.floor_divide(a, b)


def modulo(a: Node, b: Node) -> Node:
    if not (_is_large(a) and b.is_constant and b.whole and b.constant > 0):
        return arithmetic.modulo(a, b)
    if (places := _bits_in(b)) is not None and places <= 32:
        return bitwise("and", a, b - 1)
    if a.grows or not all(atom.whole and weight % 1 == 0 for atom, weight in a.terms.items()):
        return arithmetic.modulo(a, b)
    smaller = a.graph.node(a.constant % b.constant)  # by whole multiples of b
    for atom, weight in a.terms.items():
        if atom.size > _SMALL and _is_word(atom):
            high, low = _shifted(atom, 16), bitwise("and", atom, a.graph.node(0xFFFF))
            smaller += high.times(int(weight) * 65536 % int(b.constant)) + low.times(weight % b.constant)
        else:
            smaller += atom.times(weight % b.constant)
    return arithmetic.modulo(smaller, b)
