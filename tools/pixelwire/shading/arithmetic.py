"""Python's operators, on the graph's nodes. Each works out its result's range, however wide."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .graph import MOST, WILD, Node
from .meaning import FUNCTIONS, SNAP

_LONGEST_SECONDS = 1e9
_HUGE = 2**20


def bounded(value: Node) -> Node:
    """For what needs t itself. fitting.py decides whether that stops after a time, or starts again."""
    if value.grows:
        rate, rest = _split(value)
        result = rest + multiply(rate, value.graph.make("seconds", (), None, (0, WILD)))
        result.whole |= value.whole
        return result
    return value.graph.here(value)


def _split(value: Node) -> tuple[Node, Node]:
    """The rate and the rest, such that the value is rate * t + rest."""
    graph, terms = value.graph, value.terms
    rates = (functools.reduce(multiply, atom.operands).times(weight) for atom, weight in terms.items() if atom.grows)
    return sum(rates, graph.node(0)), graph.sum(
        {atom: w for atom, w in terms.items() if not atom.grows}, value.constant
    )


def _by_pace(rate: Node) -> list[tuple[Node, Node]]:
    """The rate as a sum of products. The first factor of each depends only on controls, and the second on none."""
    one = rate.graph.node(1)
    if rate.is_set_by_hand:
        return [(rate, one)]
    if rate.kind == "sum":
        parts = [(pace, each.times(w)) for atom, w in rate.terms.items() for pace, each in _by_pace(atom)]
        parts.append((one, rate.graph.node(rate.constant)))
    elif rate.kind == "product":
        first, second = map(_by_pace, rate.operands)
        parts = [(multiply(p, q), multiply(a, b)) for p, a in first for q, b in second]
    else:
        return [(one, rate)]
    return parts if any(pace is not one for pace, _ in parts) else [(one, rate)]


def timed(rate: Node) -> Node:
    """t times the rate. Each term has a node of its own, so that they can cancel and stay exact.

    A factor that controls set is kept apart, as a pace. The Pico adds that up, so that a slider does not make it jump.
    """
    graph, total = rate.graph, rate.graph.node(0)
    for pace, factor in _by_pace(rate):
        for forward, sign in ((clamp(pace, 0, math.inf), 1), (clamp(-pace, 0, math.inf), -1)):
            paces, terms = () if forward.is_constant else (forward,), {}
            for atom, weight in (factor.terms | {graph.node(1): factor.constant}).items() if forward.high else ():
                bounds = -math.inf if atom.low < 0 else 0, math.inf if atom.high > 0 else 0
                terms[graph.make("timed", (atom, *paces), None, bounds)] = (
                    sign * weight * (1 if paces else forward.high)
                )
            total += graph.sum(terms, 0)
    return total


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
        return bounded(value)
    most_us = math.ceil(1.01e6 * max(seconds, 0)) + 1000
    elapsed = value.graph.make("elapsed", (), most_us, (0, most_us)).times(1e-6)
    return rest + multiply(rate, elapsed if rate.is_constant else value.graph.sealed(elapsed))


def _factored(value: Node) -> tuple[float, Node]:
    (atom, weight), *others = value.terms.items()
    return (1, value) if others or value.constant else (weight, atom)


def multiply(a: Node, b: Node) -> Node:
    if a.is_constant or b.is_constant:
        return b.times(a.constant) if a.is_constant else a.times(b.constant)
    graph, whole = a.graph, a.whole and b.whole
    if (a.grows and b.size > MOST) or (b.grows and a.size > MOST):
        result = multiply(bounded(a), bounded(b))
    elif a.grows or b.grows:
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
    if b.is_constant and not b.constant:  # as `y` is on a strip
        b.graph.suspect(1, "this divides by zero, where Python would stop. It counts as huge.", "ZeroDivisionError")
        return a.times(_HUGE)
    if b.low <= SNAP and b.high >= -SNAP and not b.is_constant:
        b.graph.suspect(equal(b, b.graph.node(0)), "", "ZeroDivisionError")
    if b.is_constant:
        return a.times(1 / b.constant)
    if b.kind == "lookup" and 0 not in b.detail:
        return multiply(a, entry([b.graph.node(1 / value) for value in b.detail], b.operands[0]))
    if [(atom.detail, weight, b.constant) for atom, weight in b.terms.items()] == [("exp", 1, 1)]:
        exponent = b.operands[0].operands[0]  # the logistic curve, whose parts have too wide a range
        return multiply(a, 0.5 - tanh(exponent.times(0.5)).times(0.5))
    reciprocal = raised(absolute(b), -1)
    return multiply(a, choose(negative(b), -reciprocal, reciprocal))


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
    if a.grows or b.grows or (a.is_constant and b.is_constant and max(a.size, b.size) < WILD):
        result = b + multiply(test, a - b)
        result.whole |= a.whole and b.whole
        return result
    bounds = min(a.low, b.low), max(a.high, b.high)
    return test.graph.make("choice", (test, a, b), None, bounds, whole=a.whole and b.whole)


def infinity_in(value: Node) -> Node:
    """1 where it was given as inf, -1 where as -inf, and else 0."""
    graph = value.graph
    graph.spend(4)
    if value.is_constant or value.size < WILD:
        return graph.node(int(value.constant / WILD) if value.is_constant else 0)
    if value.kind == "choice":
        return choose(value.operands[0], infinity_in(value.operands[1]), infinity_in(value.operands[2]))
    if value.kind == "within":
        return infinity_in(value.operands[0])
    return graph.node(0)


def clamp(value: Node, low: float, high: float) -> Node:
    if value.grows:
        rate, _ = _split(value)
        if high == math.inf and rate.low >= 0 and _split(value)[1].low >= low:
            return value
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
        return clamp(value, 0, math.inf).times(2) - value if _split(value)[0].low > 0 else _turned(value)
    return value.graph.make("absolute", (value,), None, (0, value.size), whole=value.whole)


def _turned(value: Node) -> Node:
    """The size of a value that grows, and that does not end by rising."""
    return absolute(-value) if _split(value)[0].high < 0 else absolute(bounded(value))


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
    value = bounded(value) if value.high == math.inf else value.graph.here(value)
    return rising("exp", clamp(value, min(value.high, 0) - 21, math.inf))  # below that, the Pico has only 0


def tanh(value: Node) -> Node:
    return rising("tanh", clamp(value, -7, 7))


def _not_below_zero(value: Node, what: str) -> Node:
    text = f"this takes {what} of a number below 0, where Python has none. It counts as 0. Write abs(v) or max(v, 0)."
    value.graph.suspect(negative(value + SNAP), text, "ValueError")
    return clamp(value, 0, math.inf) if value.low < -SNAP else value


def log(value: Node) -> Node:
    if (value := bounded(value)).low <= 0:
        value = clamp(_not_below_zero(value, "the logarithm"), 1e-8 * min(max(value.high, SNAP), 100), math.inf)
    return value.graph.node(math.log(value.constant)) if value.is_constant else rising("log", value)


def raised(base: Node, exponent: float) -> Node:
    with np.errstate(over="ignore", divide="ignore"):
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
    if exponent.is_constant and exponent.whole and (base.low < 0 or number in (2, 3, 4)) and abs(number) < 1000:
        if number < 0:
            return divide(graph.node(1), power(base, -exponent))
        half = power(base, graph.node(number // 2))
        return multiply(multiply(half, half), base) if number % 2 else multiply(half, half)
    exponent = bounded(exponent)
    if base.low < 0 and exponent.whole:
        sign = choose(negative(base), power(graph.node(-1), exponent), graph.node(1))
        return multiply(sign, power(absolute(base), exponent))
    base = _not_below_zero(base, "a root or a power")
    if exponent.is_constant:
        result = raised(base, exponent.constant)
        result.whole |= base.whole and exponent.whole and number > 0
        return result
    smallest = 1e-8 * min(max(base.high, SNAP), 100)
    result = exp(multiply(exponent, log(clamp(base, smallest, math.inf))))
    result = multiply(negative(smallest - base), result) if exponent.low > 0 else result
    return nearly(result, _exact_power, base, exponent)


def _exact_power(base: Any, exponent: Any) -> Any:
    return np.maximum(base, 0) ** exponent


def index_into(size: Node, number: Node) -> Node:
    """From 0, as Python counts it. One that Python would stop at is held at the nearest end."""
    number = floor(bounded(number))
    graph = number.graph
    number = choose(negative(number), number + size, number) if number.low < 0 else number
    text = "this index is outside the list, where Python would stop. The nearest entry stands in. Write i % len(v)."
    graph.suspect(either(negative(number), 1 - negative(number - size)), text, "IndexError")
    return clamp(number if size.is_constant else least(number, size - 1), 0, size.high - 1)


def entry(values: Sequence[Node | float], number: Node) -> Node:
    """The number counts from 0, and lies within the values."""
    graph, first, last = number.graph, max(0, int(number.low)), min(int(number.high), len(values) - 1)
    graph.spend(len(values))
    fixed = [value.constant if isinstance(value, Node) else float(value) for value in values]
    if first < last and not any(isinstance(value, Node) and not value.is_constant for value in values):
        listed = tuple(max(-WILD, min(value, WILD)) for value in fixed)
        if number.is_truth:
            return choose(number, graph.node(listed[1]), graph.node(listed[0]))
        whole = not any(value % 1 for value in listed)
        return graph.make("lookup", (number,), listed, (min(listed), max(listed)), whole=whole)
    result = graph.node(values[last])
    for place in range(last - 1, first - 1, -1):
        is_here = 1 - number if number.is_truth else negative(number - place - 1)
        result = choose(is_here, graph.node(values[place]), result)
    return result
