"""Turns the graph into steps on 32-bit numbers, each with its point placed to suit its range.

Sums wrap, and that is put to use: at a scale of 32, a sum is an angle in turns, however large it has grown.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from pixelwire_pico.play import program_format as form

from .. import chance
from . import tables
from .arithmetic import multiply
from .assembling import Appended, Control, Header, Operand, Paced, Second, Step, Steps, is_row
from .graph import MOST, Node
from .lowering_words import Words
from .meaning import AXES, FUNCTIONS, HUES, MEASURES, MEMORY_UNIT, STEPS
from .sampling import HOURS

_TURNS = 32  # the scale of an angle
_CELLS = 16  # and of a place in the noise, or a whole number that is looked up
_UNIT = 30  # and of 0 to 1
_SPARE_BITS = 4  # that a factor may waste
_RECIPROCAL_START = round(2.928 * 32768)
_WIDEST_SNAP = 2**-12
_MOST_FLAT = 256  # entries of a table whose values have all 32 bits


class OutOfRangeError(Exception):
    """A number has too wide a range for 32 bits."""


@dataclass(frozen=True)
class Value:
    operand: Operand
    scale: int  # the operand is the number times 2**scale
    error: float  # an estimate, in the number's own units

    @property
    def step(self) -> float:
        return 2.0**-self.scale


@dataclass(frozen=True)
class _Term:
    """(operand >> shift) * factor; or, with a fraction, operand * (factor + fraction / 2**32)."""

    operand: Operand
    factor: Operand
    shift: int = 0
    fraction: Operand | None = None


def _scale_for(size: float) -> int:
    return min(60, math.floor(math.log2(2**31 / (1.02 * size + 1e-30))))


def _is_scaled_in_place(atom: Node, scale: int) -> bool:
    """`place` multiplies by a whole number, whose rounding adds up along the axis."""
    return atom.kind == "given" and atom.detail in STEPS and atom.size <= min(1024, 2.0 ** (scale - 20))


def _spare_bits(atom: Node, gain: float) -> int:
    """For `place` to work in, so that its rounding is shifted away afterwards; or 0, if there are too few."""
    bits = min(31, _scale_for((atom.size + 1) * (abs(gain) + 1)))
    return bits if 2.0**bits > atom.size + 1 else 0


def _row_and_word(atom: Node) -> tuple[Node, Node] | None:
    """The factors of a product, if the second is the same at every pixel. A whole number goes first if it can."""
    if atom.kind != "product" or all(factor.per_pixel for factor in atom.operands):
        return None
    word, row = sorted(atom.operands, key=lambda factor: (factor.per_pixel, factor.whole))
    return row, word


def _opened(node: Node) -> Node:
    """The same sum, with any inner sum that has only one row multiplied out. One step then serves for both."""
    result = node
    for atom, weight in node.terms.items():
        inner, factor = (
            (atom.operands[0], node.graph.node(1)) if atom.kind == "within" else _row_and_word(atom) or (atom, atom)
        )
        rows = {each: w for each, w in inner.terms.items() if each.per_pixel}
        if inner is not atom and len(rows) == 1 and (inner.kind == "sum" or atom.kind == "within"):
            row = node.graph.sum(rows, 0)
            result += (_opened(multiply(row, factor)) + multiply(inner - row, factor) - atom).times(weight)
    return result


def _term(operand: Operand, gain: float) -> _Term:
    numerator, denominator = gain.as_integer_ratio()
    if denominator == 1 or (denominator < 2**32 and abs(numerator) < 16):
        return _Term(operand, numerator, denominator.bit_length() - 1)
    return _Term(operand, round(gain * 2**32) + 2**31 >> 32, fraction=round(gain * 2**32))


class Lowering:
    def __init__(self, usual_value: Callable[[Node], float]) -> None:
        """`usual_value` gives that of a node which only controls set, with each at its default."""
        self._usual_value = usual_value
        self._steps = Steps()
        self._add = self._steps.add
        self._words = Words(self._add, self._rounded)
        self._values: dict[Node, Value] = {}
        self._signs: dict[Node, Operand] = {}
        self._sums: dict[tuple[_Term, ...], tuple[Operand, Operand]] = {}
        self._snapped: dict[Node, float] = {}  # by how much each sawtooth is too high, which sums take off again
        self.doubts: dict[Node, float] = {}  # for each edge, how near to it a number may fall on the wrong side
        self.errors: dict[Node, float] = {}

    def prepare(self, nodes: list[Node]) -> None:
        """Lower a long pattern's nodes in order, since working back from its last would nest too deeply."""
        for node in nodes:
            if node.kind in ("negative", "both"):
                self._sign(node)
            elif node.kind in ("bits", "shifted"):
                self._words.of(node)
            elif node.kind not in ("sum", "timed", "count") and not (node.whole and node.size > MOST):
                self._value(node)

    def emit(self, colour: list[Node]) -> Step:
        red, light = colour[0].graph.lit.get(tuple(colour), colour[:2])
        if (
            tuple(colour) in red.graph.lit
            and red.kind in ("palette", "blend")
            and light.high < 1.95
            and light.size < 1000
        ):
            return self._shine(red, light)
        values = [self._value(level) for level in colour]
        values = [
            each if 16 <= each.scale < 48 else self._linear(level, 16)
            for each, level in zip(values, colour, strict=True)
        ]
        return self._add(
            "emit", tuple(each.operand for each in values), *(each.scale - 16 for each in values), per_pixel=True
        )

    def store(self, numbers: list[Node], place: Node) -> list[Step]:
        """Each is from 0 to 1. It is rounded mostly down, so that what fades does reach 0."""
        values = (self._linear(number, _UNIT, 0.25 / MEMORY_UNIT).operand for number in numbers)
        row = self._words.of(place)
        return [self._add("store", (row, value), at, per_pixel=True) for at, value in enumerate(values)]

    def _shine(self, red: Node, light: Node) -> Step:
        """One step, where three look-ups, three products and `emit` would take over twice as long."""
        if red.kind == "palette":
            phase, size = self._in_palette(red)
            table: Operand = Appended(0)
        else:
            phase, size = self._linear(red.operands[0], _TURNS), len(HUES)
            table = tuple(np.frombuffer(form.palette_tables(HUES), "<u4").tolist())
        value = self._value(light)
        value = value if 15 <= value.scale < 47 else self._linear(light, 15)
        return self._add("shine", (phase.operand, value.operand), table, size, value.scale - 15, per_pixel=True)

    def _value(self, node: Node) -> Value:
        if node not in self._values:
            if node.size > MOST and node.kind not in ("elapsed", "bits", "shifted", "count", "lookup"):
                raise OutOfRangeError
            value: Value = getattr(self, f"_{node.kind}")(node, *node.operands)
            self.errors[node] = value.error
            # Estimates compound into nonsense in a long chain; the trial has the last word.
            self._values[node] = Value(value.operand, value.scale, min(value.error, (node.size + 1) / 64))
        return self._values[node]

    def _full(self, node: Node) -> Value:
        """With few leading zeros, as a product needs."""
        value, scale = self._value(node), self._scale(node)
        return value if value.scale >= scale - _SPARE_BITS else self._linear(node, scale)

    def _scale(self, node: Node, *operands: Node) -> int:
        return _scale_for(node.size + min(sum(map(self._error, operands or (node,))), node.size + 1))

    # Sums

    def _error(self, node: Node) -> float:
        def error_of(atom: Node) -> float:
            if atom.kind == "timed":
                rate, *pace = atom.operands
                return 0 if rate.is_constant else 3600 * HOURS * self._value(rate).error * (pace[0].high if pace else 1)
            return 0 if atom.kind in ("negative", "both") else self._value(atom).error

        error = sum(abs(weight) * error_of(atom) for atom, weight in node.terms.items())
        self.errors.setdefault(node, error)
        return error

    def _paced(self, pace: Node) -> tuple[tuple[Operand, ...], Fraction]:
        """Its clock, and what each count of that is worth. The rate has 16 bits, and is exact at the default."""
        usual = self._usual_value(pace)
        worth = usual / 2 ** math.floor(math.log2(65_000 * usual / pace.high)) if 65_000 * usual > pace.high else 0
        worth = worth or pace.high / 65_000
        rate = self._linear(pace.times(1 / worth), 14, 0.5).operand
        return (Paced(self._add("offset", (rate,), 14, 1, 0)),), Fraction(worth)

    def _timed_term(self, gain: float, rate: Node, pace: Node | None = None) -> _Term:
        value = Value(1, 0, 0) if rate.is_constant else self._value(rate)
        own_clock, worth = ((), Fraction(1)) if pace is None else self._paced(pace)
        per_us = round(Fraction(gain) * worth * Fraction(2) ** (64 - value.scale) / 1_000_000)
        clock = self._add("clock", own_clock, tuple(per_us >> shift & chance.WORD for shift in (0, 32, 64)))
        return _Term(Second(clock), 1) if rate.is_constant else _Term(value.operand, Second(clock), fraction=clock)

    def _product_term(self, row: Node, word: Node, gain: float) -> _Term | None:
        """None if the factor would be too large."""
        value = self._full(row)
        factor = word.times(gain * value.step)  # of the row's own 32 bits
        scale = _scale_for(factor.size + self._error(factor) + 0.5)
        if scale < 1:
            return None
        if factor.size + self._error(factor) < 0.49:
            return _Term(value.operand, 0, fraction=self._linear(factor, 32).operand)
        raw = self._linear(factor, scale).operand
        rounded = self._add("offset", (self._plus(_Term(raw, 1), 1 << scale - 1),), scale, 1, 0)
        return _Term(value.operand, rounded, fraction=self._add("offset", (raw,), 0, 1 << 32 - scale, 0))

    def _term_of(self, atom: Node, weight: float, scale: int) -> _Term:
        gain = weight * 2.0**scale
        if (factors := _row_and_word(atom)) and (term := self._product_term(*factors, gain)):
            return term
        if atom.kind == "timed":
            return self._timed_term(gain, *atom.operands)
        if atom.kind in ("negative", "both"):
            return _Term(self._sign(atom), -round(gain), shift=31)
        if _is_scaled_in_place(atom, scale) and round(gain) & chance.WORD:
            return _Term(self._add("place", (), STEPS[atom.detail], round(gain), 0, per_pixel=True), 1)
        if atom.kind == "given" and atom.detail in STEPS and (finer := _spare_bits(atom, gain)):
            return _Term(
                self._add("place", (), STEPS[atom.detail], round(gain * 2**finer), 0, per_pixel=True), 1, finer
            )
        value = self._value(atom)
        return _term(value.operand, gain * value.step)

    def _plus(self, term: _Term, total: Operand) -> Operand:
        """`total` is one word."""
        if term.fraction is not None:
            return self._add("scale", (term.operand,), term.factor, term.fraction, total)
        if (term.shift, term.factor, total) == (0, 1, 0):
            return term.operand
        if (
            (term.shift, term.factor) == (0, 1)
            and isinstance(step := term.operand, Step)
            and step.kernel == "place"
            and step.words[2] == 0
        ):
            return self._add("place", (), *step.words[:2], total, per_pixel=True)
        return self._add("offset", (term.operand,), term.shift, term.factor, total)

    def _linear(self, node: Node, scale: int, added: float = 0) -> Value:
        """The node and `added`, at that scale, modulo 2**32."""
        error, node = self._error(node), _opened(node)
        terms = [self._term_of(atom, weight, scale) for atom, weight in node.terms.items()]
        added -= sum(weight * self._snapped.get(atom, 0) for atom, weight in node.terms.items())
        total: Operand = round((Fraction(node.constant) + Fraction(added)) * Fraction(2) ** scale) & chance.WORD
        rows = sorted(
            (term for term in terms if is_row(term.operand)), key=lambda t: (t.fraction is None, t.factor != 1)
        )
        for term in terms:
            total = total if is_row(term.operand) else self._plus(term, total)
        if rows:
            total = self._rows_plus(tuple(rows), total)
        return Value(total, scale, error + self._rounding(node, scale))

    def _rows_plus(self, rows: tuple[_Term, ...], word: Operand) -> Operand:
        if rows in self._sums:  # one step is enough, if the same rows have been added to another word
            total, earlier = self._sums[rows]
            return (
                total
                if earlier == word
                else self._plus(_Term(total, 1), self._add("combine", (word, earlier), 0, 0, -1))
            )
        first, shift = rows[0], 0
        if len(rows) > 1 and word == 0 and (first.factor, first.fraction) == (1, None):
            total, shift = first.operand, first.shift
        else:
            total = self._plus(first, word)
        for term in rows[1:]:
            term = term if term.fraction is None else _Term(self._plus(term, 0), 1)
            total, shift = self._add("combine", (total, term.operand), shift, term.shift, term.factor), 0
        if len(rows) > 1 or first.fraction is not None:
            self._sums[rows] = total, word
        return total

    def _rounding(self, node: Node, scale: int) -> float:
        """The most that `_linear` adds to the error."""
        steps = float(node.constant * 2.0**scale % 1 > 0)
        for atom, weight in _opened(node).terms.items():
            if _is_scaled_in_place(atom, scale) or atom.kind in ("negative", "both"):
                steps += atom.size * abs(math.remainder(weight * 2.0**scale, 1))
            elif (term := self._term_of(atom, weight, scale)).fraction is not None or atom.grows:
                steps += 4
            elif term.shift and isinstance(term.factor, int):
                steps += abs(term.factor) + (atom.kind == "given")
        return steps * 2.0**-scale

    def _sum(self, node: Node, *_: Node) -> Value:
        return self._linear(node, self._scale(node))

    def _within(self, node: Node, inner: Node) -> Value:
        is_free_to_scale = inner.kind == "sum" or _row_and_word(inner)
        return self._linear(inner, self._scale(node, inner)) if is_free_to_scale else self._value(inner)

    def _nearly(self, _node: Node, approximation: Node, *_: Node) -> Value:
        return self._value(approximation)

    # Inputs

    def _given(self, node: Node) -> Value:
        if node.detail in AXES:
            is_whole = node.detail in STEPS
            scale = _scale_for(node.size) if is_whole else _UNIT
            step = self._add("place", (), AXES[node.detail], 1 << scale if is_whole else 0, 0, per_pixel=True)
            return Value(step, scale, 0 if is_whole else 2**-29)
        is_measure = node.detail in MEASURES
        return Value(Header(form.MEASURES + MEASURES.index(node.detail) if is_measure else form.INK_COLUMNS), 0, 0)

    def _control(self, node: Node) -> Value:
        return Value(Control(node.detail), 0, 0)

    def _recall(self, _node: Node, cell: Node, away: Node) -> Value:
        return Value(self._add("recall", (self._words.of(cell),), self._words.of(away), per_pixel=True), _UNIT, 0)

    # Whole numbers

    def _rounded(self, node: Node) -> Operand:
        """At a scale of 0. One that grows keeps its low 26 bits."""
        if node.kind in ("control", "given") and not node.per_pixel:
            return self._value(node).operand
        if not (node.grows or node.size < 2**28):
            raise OutOfRangeError
        scale = 6 if node.grows else min(_scale_for(node.size + 1), 30)
        return self._add("offset", (self._linear(node, scale, 0.5).operand,), scale, 1, 0)

    def _bits(self, node: Node, *_: Node) -> Value:
        word = self._words.of(node)
        if node.size < 2**30:
            return Value(word, 0, 0)
        quarter = self._add("offset", (word,), 2, 1, 0)
        return Value(quarter if node.low < 0 else self._add("bits", (quarter, 2**30 - 1), 1, 0), -2, 3)

    _shifted = _count = _bits

    def _elapsed(self, node: Node) -> Value:
        shift = max(0, -_scale_for(node.size))
        return Value(self._add("elapsed", (), shift, node.detail >> shift), -shift, 2**shift - 1)

    # Edges. A number that should be exactly on one may come out just short, so each is moved by the likely error.

    def _snap(self, node: Node, operand: Node, scale: int) -> float:
        if node.kind == "negative" and operand.whole:
            return 0.5
        widest = _WIDEST_SNAP * {"negative": min(operand.size, 16), "angle": operand.size / 128}.get(node.kind, 1)
        without_drift = node.graph.sum({atom: w for atom, w in operand.terms.items() if not atom.grows}, 0)
        self.doubts[node] = 2 * min(self._error(operand) + self._rounding(operand, scale), 64 * widest)
        return min(self._error(without_drift) + self._rounding(operand, scale) + 2.0**-scale, widest)

    def _floor(self, node: Node, operand: Node) -> Value:
        scale = max(0, min(_scale_for(node.size + 1), 30))
        value = self._linear(operand, scale, self._snap(node, operand, scale))
        return Value(self._add("offset", (value.operand,), scale, 1 << scale, 0), scale, 0)

    def _sawtooth(self, node: Node, operand: Node) -> Value:
        snap = self._snap(node, operand, _TURNS)
        value = self._linear(operand, _TURNS, snap - 0.5)
        self._snapped[node] = snap
        return Value(value.operand, _TURNS, value.error + snap)

    def _sign(self, test: Node) -> Operand:
        """Negative where the test is 1."""
        if test not in self._signs:
            self._signs[test] = self._new_sign(test)
        return self._signs[test]

    def _new_sign(self, test: Node) -> Operand:
        if test.kind == "both":
            first, second = map(self._sign, test.operands)
            return self._add("choose", (first, second, first))
        if test.kind != "negative":
            return self._linear(0.5 - test, _UNIT).operand
        operand = test.operands[0]
        scale = _scale_for(operand.size + self._error(operand) + 0.5 * operand.whole)
        return self._linear(operand, scale, self._snap(test, operand, scale)).operand

    def _negative(self, node: Node, *_: Node) -> Value:
        return Value(self._linear(node, _UNIT).operand, _UNIT, 0)

    _both = _negative

    def _choice(self, node: Node, test: Node, a: Node, b: Node) -> Value:
        scale = self._scale(node, a, b)
        first, second = self._linear(a, scale), self._linear(b, scale)
        step = self._add("choose", (self._sign(test), first.operand, second.operand))
        return Value(step, scale, max(first.error, second.error))

    # The rest of arithmetic

    def _product(self, node: Node, a: Node, b: Node) -> Value:
        error = a.size * self._value(b).error + b.size * self._value(a).error + a.size * b.size * 2**-26
        self._values[node] = Value(0, 0, error)  # all that a sum asks of a product that it takes apart
        scale = _scale_for(node.size + error)
        if _row_and_word(node):
            return Value(self._linear(node, scale).operand, scale, error)
        first, second = self._full(a), self._full(b)
        shift = max(0, min(scale - (first.scale + second.scale - 32), 31))
        return Value(
            self._add("multiply", (first.operand, second.operand), shift),
            first.scale + second.scale - 32 + shift,
            error,
        )

    def _absolute(self, _node: Node, operand: Node) -> Value:
        value = self._value(operand)
        return Value(self._add("absolute", (value.operand,)), value.scale, value.error + value.step)

    def _held(self, value: Value, low: float, high: float, scale: int) -> Value:
        ends = [max(-(2**31), min(round(end / value.step), 2**31 - 1)) for end in (low, high)]
        shift = max(0, min(scale - value.scale, 31))
        return Value(self._add("clamp", (value.operand,), *ends, shift), value.scale + shift, value.error + value.step)

    def _clamp(self, node: Node, operand: Node) -> Value:
        return self._held(self._value(operand), node.detail[0], node.detail[1], _scale_for(node.size))

    # Tables

    def _curve(self, phase: Operand, table: tuple[int, ...]) -> Step:
        return self._add("curve", (phase,), table, len(table) // 2)

    def _tabled(self, node: Node, operand: Node, function: tables.Function, *, must: bool) -> Value | None:
        """Over the operand's range, and a little more, so that an error cannot wrap round."""
        error, span = self._error(operand), operand.high - operand.low
        margin = min(span / 16, span / 1024 + error)
        low, span, scale = operand.low - margin, span + 2 * margin, _scale_for(1.5 * node.size)
        with np.errstate(all="ignore"):
            found = tables.fitted(
                lambda share: function(low + span * share) * 2.0**scale, node.size * 2.0**scale, must=must
            )
        if found is None:
            return None
        phase = self._linear((operand - low).times(1 / span), _TURNS)
        error = found[1] * 2.0**-scale + _spread(function, operand, error + span * 2**-24)
        return Value(self._curve(phase.operand, found[0]), scale, error)

    def _octaves(self, value: Value, of_octave: tables.Function, of_mantissa: tables.Function, scale: int) -> Step:
        """of_octave(the power of two below the value) * of_mantissa(the rest), where the second is under 2."""
        with np.errstate(all="ignore"):
            factors = of_octave(2.0 ** (31 - value.scale - np.arange(32))) * 2.0 ** (scale + 2)
        table = tables.octaves(factors.tolist(), lambda mantissa: of_mantissa(mantissa) * 2.0**30)
        return self._add("octaves", (value.operand,), table)

    def _function(self, node: Node, operand: Node) -> Value:
        function = FUNCTIONS[node.detail]
        if node.detail == "sine":
            phase, (table, error) = self._linear(operand, _TURNS), tables.SINE
            return Value(self._curve(phase.operand, table), _UNIT, error * 2.0**-_UNIT + math.tau * phase.error)
        if tabled := self._tabled(node, operand, function, must=node.detail != "log"):
            return tabled
        value, scale = self._full(operand), _scale_for(4 * node.size + 4)
        whole = self._octaves(value, np.log, np.ones_like, scale)
        rest = self._octaves(value, np.ones_like, np.log, scale)
        return Value(self._add("combine", (whole, rest), 0, 0, 1), scale, value.error / operand.low + 1e-5)

    def _power(self, node: Node, base: Node) -> Value:
        exponent: float = node.detail

        def raised(number: Any) -> Any:
            return np.abs(number) ** exponent

        if exponent == -1 and not base.per_pixel:
            value = self._full(base)
            scale = min(_scale_for(node.size), 63 - value.scale)
            error = _spread(raised, base, value.error) + 2.0**-scale
            return Value(self._add("invert", (), value.operand, scale + value.scale), scale, error)
        if tabled := self._tabled(node, base, raised, must=abs(exponent) > 3):
            return tabled
        value, top = self._full(base), 2.0 ** max(exponent, 0)
        scale = _scale_for(4 * node.size * 2.0 ** abs(exponent))
        zero = 1.5 * value.step if exponent > 0 else 0  # the last factor also serves for 0 itself
        step = self._octaves(
            value, lambda low: raised(low) * top * (low > zero), lambda rest: raised(rest) / top, scale
        )
        return Value(step, scale, _spread(raised, base, value.error + value.step) + 2e-5 * node.size)

    def _angle(self, node: Node, y: Node, x: Node) -> Value:
        scale = min(self._scale(y), self._scale(x))
        snaps = [self._snap(node, side, scale) for side in (x, y)]
        rows = self._linear(y, scale, snaps[1]).operand, self._linear(x, scale).operand
        bearing = self._add("bearing", rows, math.ceil(2 * sum(snaps) * 2**scale), _RECIPROCAL_START)
        return Value(self._curve(bearing, tables.ANGLE), tables.ANGLE_SCALE, 2e-4)

    def _lookup(self, node: Node, number: Node) -> Value:
        size, scale = len(node.detail), _scale_for(node.size)
        if node.size > 2**32:
            raise OutOfRangeError
        if size > _MOST_FLAT:
            return self._picked(node, number)
        phase = self._linear((number + 0.5).times(1 / size), _TURNS)
        return Value(
            self._curve(phase.operand, tables.flat([each * 2.0**scale for each in node.detail])), scale, 2.0**-scale
        )

    def _picked(self, node: Node, number: Node) -> Value:
        """A large table has half-words, which are exact for whole numbers."""
        if node.whole and node.high - node.low > 65535:
            return self._bits(node)
        low, span, scale = min(node.detail), max(node.detail) - min(node.detail), _scale_for(2 * node.size)
        unit = 1 if node.whole else span / 65535
        step = self._words.picked([round((each - low) / unit) for each in node.detail], number)
        return Value(
            self._plus(_term(step, unit * 2.0**scale), round(low * 2.0**scale)), scale, unit * (not node.whole)
        )

    def _blend(self, node: Node, turns: Node) -> Value:
        phase, table = self._linear(turns, _TURNS), tables.straight([stop * 2**_UNIT for stop in node.detail])
        return Value(self._curve(phase.operand, table), _UNIT, len(node.detail) * phase.error + 5e-5)

    def _in_palette(self, node: Node) -> tuple[Value, Operand]:
        """The place as a share of 2**32, and the count of segments that it runs over."""
        (place,), is_wheel = node.operands, node.detail[1]
        if is_wheel:
            return self._linear(place, _TURNS), Header(form.COLOURS)
        value = self._value(place.operands[0] if place.kind == "clamp" else place)
        value = value if 1 <= value.scale <= _UNIT else self._linear(place, _UNIT)
        return self._held(
            value, min(max(place.low, 0), 1 - value.step), min(place.high, 1 - value.step), _TURNS
        ), Header(form.SPANS)

    def _palette(self, node: Node, _place: Node) -> Value:
        phase, size = self._in_palette(node)
        step = self._add("curve", (phase.operand,), Appended(node.detail[0] * form.PALETTE_TABLE_BYTES), size)
        return Value(step, _UNIT, 16 * phase.error + 5e-5)

    def _noise(self, _node: Node, x: Node, y: Node) -> Value:
        across, down = self._linear(x, _CELLS), self._linear(y, _CELLS)
        return Value(self._add("noise", (across.operand, down.operand), *chance.KEYS), _UNIT, across.error + down.error)

    def _random(self, _node: Node, seed: Node, earlier: Node) -> Value:
        rows = self._linear(seed, _CELLS, 0.5).operand, self._linear(earlier, _UNIT).operand
        return Value(self._add("scramble", rows, *chance.MULTIPLIERS), _UNIT, 0)

    def _ink(self, _node: Node, *place: Node) -> Value:
        rows = tuple(self._linear(each, _CELLS, 0.5).operand for each in place)
        return Value(self._add("ink", rows, Appended(3 * form.PALETTE_TABLE_BYTES), Header(form.INK_COLUMNS)), _UNIT, 0)


def _spread(function: tables.Function, operand: Node, error: float) -> float:
    """What an error in the operand can become."""
    points = np.linspace(operand.low, operand.high, 17)
    return float(np.abs(function(points + error) - function(points)).max())
