"""Python's operators, on the graph's nodes. Each works out its result's range, or refuses."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .graph import Node, RefusalError
from .meaning import FUNCTIONS, SNAP

_GROWS = (
    "this grows with t for ever, so the Pico would run out of numbers. Make it repeat first, as in t % 10 or sin(t), "
    "or stop it, as in min(t, 10)."
)
_LONGEST_SECONDS = 1e9
_MOST_ENTRIES = 256


def bounded(value: Node) -> Node:
    if value.grows:
        raise RefusalError(_GROWS)
    return value.graph.here(value)


def _split(value: Node) -> tuple[Node, Node]:
    """The rate and the rest, such that the value is rate * t + rest."""
    graph, terms = value.graph, value.terms
    rates = (atom.operands[0].times(weight) for atom, weight in terms.items() if atom.grows)
    return sum(rates, graph.node(0)), graph.sum(
        {atom: w for atom, w in terms.items() if not atom.grows}, value.constant
    )


def timed(rate: Node) -> Node:
    """t times the rate. Each term has a node of its own, so that they can cancel and stay exact."""
    graph, terms = rate.graph, {}
    for atom, weight in (rate.terms | {graph.node(1): rate.constant}).items():
        bounds = -math.inf if atom.low < 0 else 0, math.inf if atom.high > 0 else 0
        terms[graph.make("timed", (atom,), None, bounds)] = weight
    return graph.sum(terms, 0)


def _held(value: Node, low: float, high: float) -> Node:
    """With time stopped once the value has passed those limits for good."""
    if not value.grows:
        return value
    rate, rest = _split(value)
    if rate.low > 0:
        seconds = (high - rest.low) / rate.low
    else:
        seconds = (low - rest.high) / rate.high if rate.high < 0 else math.inf
    if seconds > _LONGEST_SECONDS:
        raise RefusalError(_GROWS)
    most_us = math.ceil(1.01e6 * max(seconds, 0)) + 1000
    return rest + multiply(rate, value.graph.make("elapsed", (), most_us, (0, most_us)).times(1e-6))


def _factored(value: Node) -> tuple[float, Node]:
    (atom, weight), *others = value.terms.items()
    return (1, value) if others or value.constant else (weight, atom)


def multiply(a: Node, b: Node) -> Node:
    if a.is_constant or b.is_constant:
        return b.times(a.constant) if a.is_constant else a.times(b.constant)
    graph, whole = a.graph, a.whole and b.whole
    if a.grows or b.grows:
        (rate, rest), factor = (_split(a), bounded(b)) if a.grows else (_split(b), bounded(a))
        result = timed(multiply(rate, factor)) + multiply(rest, factor)
    elif (a := graph.here(a)).is_constant or (b := graph.here(b)).is_constant:
        result = multiply(a, b)
    else:
        (first, a), (second, b) = sorted(map(_factored, (a, b)), key=lambda pair: pair[1].number)
        corners = [one * other for one in (a.low, a.high) for other in (b.low, b.high)]
        bounds = max(0, min(corners)) if a is b else min(corners), max(corners)
        result = graph.make("product", (a, b), None, bounds, whole=a.whole and b.whole).times(first * second)
    result.whole |= whole
    return result


def divide(a: Node, b: Node) -> Node:
    b = bounded(b)
    if b.low <= SNAP and b.high >= -SNAP and not (b.is_constant and b.constant):
        raise RefusalError("this might divide by zero. Keep the divisor away from it, as in 1 / max(d, 0.01).")
    if b.is_constant:
        return a.times(1 / b.constant)
    if b.kind == "lookup":
        return multiply(a, entry([b.graph.node(1 / value) for value in b.detail], b.operands[0]))
    if [(atom.detail, weight, b.constant) for atom, weight in b.terms.items()] == [("exp", 1, 1)]:
        exponent = b.operands[0].operands[0]  # the logistic curve, whose parts have too wide a range
        return multiply(a, 0.5 - tanh(exponent.times(0.5)).times(0.5))
    return multiply(a, _raised(b, -1) if b.low > 0 else -_raised(-b, -1))


def fraction(value: Node) -> Node:
    return value.graph.sawtooth(value) + 0.5


def floor(value: Node) -> Node:
    if value.whole:
        return value
    if value.grows:
        result = value - fraction(value)
        result.whole = True
        return result
    bounds = math.floor(value.low + SNAP), math.floor(value.high + SNAP)
    return value.graph.make("floor", (value,), None, bounds, whole=True)


def _quotient(a: Node, b: Node) -> Node:
    """Between whole numbers, half a step keeps it clear of every edge."""
    return divide(a + math.copysign(0.5, b.graph.here(b).low) if a.whole and b.whole else a, b)


def floor_divide(a: Node, b: Node) -> Node:
    return floor(_quotient(a, b))


def modulo(a: Node, b: Node) -> Node:
    b = bounded(b)
    if b.high < 0:
        return -modulo(-a, -b)
    rest = multiply(fraction(_quotient(a, b)), b)
    return floor(rest) if a.whole and b.whole else rest


def negative(value: Node) -> Node:
    """1 where the value is below 0, and else 0."""
    value = _held(value, -1, 1)
    here = value.graph.here(value)
    if here.high < -SNAP or here.low >= -SNAP:
        return value.graph.node(here.high < -SNAP)
    return value.graph.make("negative", (value,), None, (0, 1), whole=True)


def both(a: Node, b: Node) -> Node:
    if a.is_constant or b.is_constant or a is b:
        return a if a is b else multiply(a, b)
    return a.graph.make("both", (a, b), None, (0, 1), whole=True)


def either(a: Node, b: Node) -> Node:
    return 1 - both(1 - a, 1 - b)


def equal(a: Node, b: Node) -> Node:
    return both(1 - negative(a - b), 1 - negative(b - a))


def truth(value: Node) -> Node:
    return value if value.is_truth else 1 - equal(value, value.graph.node(0))


def choose(test: Node, a: Node, b: Node) -> Node:
    """a where the test is 1, and b where it is 0."""
    if test.is_constant or a is b:
        return a if test.constant else b
    if test.kind == "sum" and test.detail == ((-1,), 1):
        return choose(test.operands[0], b, a)
    if a.grows or b.grows or (a.is_constant and b.is_constant):
        result = b + multiply(test, a - b)
        result.whole |= a.whole and b.whole
        return result
    bounds = min(a.low, b.low), max(a.high, b.high)
    return test.graph.make("choice", (test, a, b), None, bounds, whole=a.whole and b.whole)


def clamp(value: Node, low: float, high: float) -> Node:
    if value.grows:
        rate, _ = _split(value)
        if high == math.inf and rate.low > 0:
            return value + clamp(low - value, 0, math.inf)
        if low == -math.inf and rate.high < 0:
            return value - clamp(value - high, 0, math.inf)
        value = _held(value, low, high)
    if low <= value.low and value.high <= high:
        return value
    bounds = min(max(value.low, low), high), min(max(value.high, low), high)
    whole = value.whole and not (bounds[0] % 1 or bounds[1] % 1)
    return value.graph.make("clamp", (value,), bounds, bounds, whole=whole)


def greatest(a: Node, b: Node) -> Node:
    if a.is_constant or b.is_constant:
        return clamp(b, a.constant, math.inf) if a.is_constant else clamp(a, b.constant, math.inf)
    result = b + clamp(a - b, 0, math.inf)
    return result if result.grows else a.graph.within(result, (max(a.low, b.low), max(a.high, b.high)))


def least(a: Node, b: Node) -> Node:
    if a.is_constant or b.is_constant:
        return clamp(b, -math.inf, a.constant) if a.is_constant else clamp(a, -math.inf, b.constant)
    return -greatest(-a, -b)


def absolute(value: Node) -> Node:
    if value.low >= 0 or value.high <= 0:
        return value if value.low >= 0 else -value
    if value.grows:
        return clamp(value, 0, math.inf).times(2) - value
    return value.graph.make("absolute", (value,), None, (0, value.size), whole=value.whole)


def rising(name: str, value: Node) -> Node:
    """One of the functions that never fall."""
    with np.errstate(over="ignore"):
        bounds = float(FUNCTIONS[name](value.low)), float(FUNCTIONS[name](value.high))
    return value.graph.make("function", (value,), name, bounds)


def nearly(approximation: Node, exact: Callable[..., Any], *arguments: Node) -> Node:
    """So that the trial can judge a short cut by what it stands for."""
    if approximation.is_constant:
        return approximation
    bounds = approximation.low, approximation.high
    return approximation.graph.make("nearly", (approximation, *arguments), exact, bounds)


def exp(value: Node) -> Node:
    if value.high == math.inf:
        raise RefusalError(_GROWS)
    value = value.graph.here(value)
    return rising("exp", clamp(value, min(value.high, 0) - 21, math.inf))  # below that, the Pico has only 0


def tanh(value: Node) -> Node:
    return rising("tanh", clamp(value, -7, 7))


def log(value: Node) -> Node:
    if (value := bounded(value)).low <= 0:
        raise RefusalError("this might take the logarithm of 0 or less. Write log(max(v, 0.001)).")
    return rising("log", value)


def _raised(base: Node, exponent: float) -> Node:
    with np.errstate(over="ignore"):
        low, high = sorted((np.maximum([base.low, base.high], 0.0) ** float(exponent)).tolist())
    return base.graph.make("power", (base,), exponent, (low, high))


def power(base: Node, exponent: Node) -> Node:
    graph, number = base.graph, exponent.constant
    if base.is_constant and base.constant == -1 and exponent.whole:
        return 1 - modulo(exponent, graph.node(2)).times(2)
    if (
        base.is_constant
        and exponent.whole
        and 0 <= (count := graph.here(exponent)).low <= count.high < 30
        and abs(base.constant) < 1e6
    ):
        return entry([graph.node(min(base.constant**each, 1e17)) for each in range(int(count.high) + 1)], count)
    if base.is_constant and base.constant > 0:
        return exp(exponent.times(math.log(base.constant)))
    if exponent.is_constant and number in (0, 1):
        return base if number else graph.node(1)
    base = bounded(base)
    if exponent.is_constant and exponent.whole and (base.low < 0 or number in (2, 3, 4)):
        if number < 0:
            return divide(graph.node(1), power(base, -exponent))
        half = power(base, graph.node(number // 2))
        return multiply(multiply(half, half), base) if number % 2 else multiply(half, half)
    exponent = bounded(exponent)
    if base.low < -SNAP:
        raise RefusalError(
            "this might take a root or a power of a negative number. Use max(v, 0) or abs(v) in its place."
        )
    if base.low <= 0 and exponent.low <= 0:
        raise RefusalError("this might raise 0 to a power of 0 or less. Write max(v, 0.01) in place of v.")
    if exponent.is_constant:
        result = _raised(base, exponent.constant)
        result.whole |= base.whole and exponent.whole and number > 0
        return result
    smallest = 1e-8 * base.high
    result = exp(multiply(exponent, log(clamp(base, smallest, math.inf))))
    return nearly(multiply(negative(smallest - base), result), lambda a, b: np.maximum(a, 0) ** b, base, exponent)


def entry(values: Sequence[Node], number: Node) -> Node:
    number, size = bounded(number), len(values)
    if not number.whole:
        raise RefusalError("an index must be a whole number. Write int(i).")
    if number.low < -size or number.high >= size:
        raise RefusalError(
            f"this index might be anything from {number.low:g} to {number.high:g}, and the list has {size} entries. "
            f"Write i % {size}, or min(i, {size - 1})."
        )
    if number.is_constant:
        return values[int(number.constant)]
    if size <= _MOST_ENTRIES and all(value.is_constant for value in values):
        listed, whole = tuple(value.constant for value in values), all(value.whole for value in values)
        return number.graph.make("lookup", (number,), listed, (min(listed), max(listed)), whole=whole)
    result = values[int(number.high)]
    for place in range(int(number.high) - 1, int(number.low) - 1, -1):
        result = choose(negative(number - place - 1), values[place], result)
    return result
