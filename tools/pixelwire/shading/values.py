"""What a pattern's names can stand for while it is read, and the operators on those."""

import ast
import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from . import arithmetic
from .graph import Graph, Node, RefusalError

MOST_ITEMS = 1000  # of a list

# A value is a number, a Node, a tuple of values, None, text, or one of these.


@dataclass(frozen=True)
class Module:
    name: str


@dataclass(frozen=True)
class Word:
    """A function that is not the pattern's own."""

    module: str
    name: str


@dataclass(frozen=True)
class Helper:
    definition: ast.FunctionDef
    defaults: tuple[tuple[str, Any], ...]


@dataclass(frozen=True)
class Unusable:
    reason: str


def _power(base: float, exponent: float) -> float:
    """In floating point first, which refuses at once a result that would take Python an age."""
    result = math.pow(base, exponent)
    return base**exponent if abs(result) < 1e18 and abs(exponent) < 1e6 else result


def _bit(value: Node, number: int) -> Node:
    if value.is_constant or (value.is_truth and not number):
        return value.graph.node(int(value.constant) >> number & 1) if value.is_constant else value
    if 0 <= value.low <= value.high < 2**number:
        return value.graph.node(0)
    return 1 - arithmetic.negative(value.graph.sawtooth((value + 0.5).times(2.0 ** -(number + 1))))


def _bitwise(on_bits: Callable[[Node, Node], Node]) -> Callable[[Node, Node], Node]:
    def work(a: Node, b: Node) -> Node:
        a, b = a.graph.here(a), a.graph.here(b)
        highs = [value.high if value.low >= 0 else math.inf for value in (a, b)]
        most = min(highs) if on_bits is arithmetic.both else max(highs)
        if not (a.whole and b.whole and most < 1 << 16):
            raise RefusalError("&, | and ^ take whole numbers from 0 to 65535. Write int(v) % 256 in place of v.")
        bits = (on_bits(_bit(a, each), _bit(b, each)).times(2**each) for each in range(int(most).bit_length()))
        return sum(bits, a.graph.node(0))

    return work


def _two_to_the(value: Node, places: Node) -> Node:
    if not (value.whole and places.whole and 0 <= (here := places.graph.here(places)).low <= here.high < 30):
        raise RefusalError("a shift takes a whole number, and a count of bits from 0 to 29. Use int() and %.")
    return arithmetic.power(value.graph.node(2), places)


# For each operator: how it works on fixed numbers, and how on nodes
_OPERATORS: dict[type[ast.AST], tuple[Callable[[Any, Any], Any], Callable[[Node, Node], Node]]] = {
    ast.Add: (operator.add, operator.add),
    ast.Sub: (operator.sub, operator.sub),
    ast.Mult: (operator.mul, arithmetic.multiply),
    ast.Div: (operator.truediv, arithmetic.divide),
    ast.FloorDiv: (operator.floordiv, arithmetic.floor_divide),
    ast.Mod: (operator.mod, arithmetic.modulo),
    ast.Pow: (_power, arithmetic.power),
    ast.BitAnd: (operator.and_, _bitwise(arithmetic.both)),
    ast.BitOr: (operator.or_, _bitwise(arithmetic.either)),
    ast.BitXor: (operator.xor, _bitwise(lambda a, b: arithmetic.absolute(a - b))),
    ast.LShift: (lambda a, b: a << min(b, 99), lambda a, b: arithmetic.multiply(a, _two_to_the(a, b))),
    ast.RShift: (operator.rshift, lambda a, b: arithmetic.floor_divide(a, _two_to_the(a, b))),
    ast.Lt: (operator.lt, lambda a, b: arithmetic.negative(a - b)),
    ast.Gt: (operator.gt, lambda a, b: arithmetic.negative(b - a)),
    ast.LtE: (operator.le, lambda a, b: 1 - arithmetic.negative(b - a)),
    ast.GtE: (operator.ge, lambda a, b: 1 - arithmetic.negative(a - b)),
    ast.Eq: (operator.eq, arithmetic.equal),
    ast.NotEq: (operator.ne, lambda a, b: 1 - arithmetic.equal(a, b)),
}


def is_fixed(value: object) -> bool:
    return isinstance(value, int | float)


def as_node(graph: Graph, value: object) -> Node:
    if isinstance(value, int | float | Node):
        return graph.node(value)
    if isinstance(value, tuple):
        raise RefusalError("this needs a number, and has several. Take them apart first, as in r, g, b = hsv(h).")
    raise RefusalError("this needs a number, and has text, a function or None. Patterns compute only with numbers.")


def plain(value: Any) -> Any:
    """A node that has turned out to be fixed, as a Python number."""
    if isinstance(value, tuple):
        return tuple(map(plain, value))
    if isinstance(value, Node) and value.is_constant:
        return int(value.constant) if value.whole else value.constant
    return value


def fixed_result(work: Callable[..., Any], *arguments: Any) -> Any:
    try:
        result = work(*arguments)
    except (ArithmeticError, TypeError, ValueError) as error:
        raise RefusalError(f"Python could not work this out either: {error}. Correct the numbers.") from None
    if is_fixed(result) and not abs(result) < 1e18:
        raise RefusalError("a number here is too large. Keep within 1,000,000,000.")
    return result


def operate(graph: Graph, sign: ast.AST, a: Any, b: Any) -> Any:
    if type(sign) not in _OPERATORS:
        raise RefusalError("patterns lack this operator. Use == and `or` in place of `in` and `is`.")
    on_numbers, on_nodes = _OPERATORS[type(sign)]
    if (is_fixed(a) and is_fixed(b)) or (isinstance(a, str) and isinstance(b, str) and isinstance(sign, ast.cmpop)):
        return fixed_result(on_numbers, a, b)
    kinds = {type(a), type(b)}
    if (isinstance(sign, ast.Add) and kinds == {tuple}) or (isinstance(sign, ast.Mult) and kinds == {tuple, int}):
        sizes = [len(each) if isinstance(each, tuple) else each for each in (a, b)]
        if on_numbers(*sizes) > MOST_ITEMS:
            raise RefusalError("this list is too long for the Pico. Shorten it.")
        return fixed_result(on_numbers, a, b)
    return plain(on_nodes(as_node(graph, a), as_node(graph, b)))


def truth_of(graph: Graph, value: Any) -> Node:
    """1 or 0. It is fixed if the branch that is being read settles it."""
    test = arithmetic.truth(as_node(graph, value))
    settled = graph.here(test)
    return settled if settled.is_constant else test


def merged(test: Node, a: Any, b: Any) -> Any:
    """a where the test holds, and else b."""
    if a is b or (type(a) is type(b) and a == b):
        return a
    if isinstance(a, tuple) and isinstance(b, tuple) and len(a) == len(b):
        return tuple(merged(test, *pair) for pair in zip(a, b, strict=True))
    if isinstance(a, int | float | Node) and isinstance(b, int | float | Node):
        graph = test.graph
        with graph.assuming(test):
            first = graph.here(graph.node(a))
        with graph.assuming(1 - test):
            second = graph.here(graph.node(b))
        return plain(arithmetic.choose(test, first, second))
    return Unusable("is not set, or not the same kind of thing, on every path to here. Give it a value before the `if`")


def entry_of(values: tuple[Any, ...], number: Node) -> Any:
    if values and all(isinstance(value, tuple) and len(value) == len(values[0]) for value in values):
        return tuple(entry_of(column, number) for column in zip(*values, strict=True))
    return plain(arithmetic.entry([as_node(number.graph, value) for value in values], number))
