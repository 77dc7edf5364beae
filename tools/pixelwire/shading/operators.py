"""Python's operators, on any of a pattern's values."""

import ast
import math
import operator
import re
from collections.abc import Callable
from typing import Any

from . import arithmetic, containers, integers
from .graph import Graph, Node, RefusalError
from .values import (
    SEQUENCES,
    Instance,
    OneOf,
    PythonError,
    Reading,
    Word,
    as_node,
    by_python,
    check_size,
    for_each,
    is_known,
    is_number,
    plain,
    special,
    truth_of,
)


def _power(base: Any, exponent: Any) -> Any:
    """In floating point, if a whole result would take Python an age."""
    is_vast = isinstance(exponent, int) and abs(base) > 1 and abs(exponent) * math.log2(abs(base)) > 250
    return (float(base) if is_vast and isinstance(base, int) else base) ** exponent


# For each operator: its methods' name, how it works on what is known, and how on nodes
_OPERATORS: dict[type[ast.AST], tuple[str, Callable[[Any, Any], Any], Callable[[Node, Node], Node] | None]] = {
    ast.Add: ("add", operator.add, operator.add),
    ast.Sub: ("sub", operator.sub, operator.sub),
    ast.Mult: ("mul", operator.mul, integers.times),
    ast.MatMult: ("matmul", operator.matmul, None),
    ast.Div: ("truediv", operator.truediv, arithmetic.divide),
    ast.FloorDiv: ("floordiv", operator.floordiv, integers.floor_divide),
    ast.Mod: ("mod", operator.mod, integers.modulo),
    ast.Pow: ("pow", _power, arithmetic.power),
    ast.BitAnd: ("and", operator.and_, lambda a, b: integers.bitwise("and", a, b)),
    ast.BitOr: ("or", operator.or_, lambda a, b: integers.bitwise("or", a, b)),
    ast.BitXor: ("xor", operator.xor, lambda a, b: integers.bitwise("xor", a, b)),
    ast.LShift: ("lshift", lambda a, b: a << min(b, 300), integers.shift_left),
    ast.RShift: ("rshift", operator.rshift, integers.shift_right),
    ast.Lt: ("lt", operator.lt, lambda a, b: arithmetic.negative(a - b)),
    ast.Gt: ("gt", operator.gt, lambda a, b: arithmetic.negative(b - a)),
    ast.LtE: ("le", operator.le, lambda a, b: 1 - arithmetic.negative(b - a)),
    ast.GtE: ("ge", operator.ge, lambda a, b: 1 - arithmetic.negative(a - b)),
}
_MIRRORS = {"lt": "gt", "gt": "lt", "le": "ge", "ge": "le"}


def check_format(graph: Graph, text: str, values: Any) -> None:
    """Of a format that Python is to fill in: its widths must be small, and it may not reach into its values."""
    if not is_known(graph, values):
        raise RefusalError("text can be made only from numbers that are fixed. Take digits apart with // and %.")
    if re.search(r"\d{4}|\*|\{[^{}]*\{|\{[^{}:]*[.\[]", " ".join(re.findall(r"%[^a-z%]*|\{[^}]*", text))):
        raise RefusalError("this format is too intricate. Use plain fields, such as {} and {:03d}.")
    check_size(graph, (text.count("{") + text.count("%")) * (len(repr(values)) + 200) // 8)


def operate(reading: Reading, sign: ast.AST, a: Any, b: Any) -> Any:
    graph = reading.graph
    if type(sign) not in _OPERATORS:
        return _relation(reading, sign, a, b)
    name, on_known, on_nodes = _OPERATORS[type(sign)]
    if isinstance(a, int | float | complex) and isinstance(b, int | float | complex):
        try:
            return by_python(graph, on_known, a, b)
        except PythonError as error:
            if not (reading.drawing and error.raises == "ZeroDivisionError" and is_number(a) and is_number(b)):
                raise
            return plain(
                arithmetic.divide(graph.node(0 if name == "mod" else 1 if name == "pow" else a.real), graph.node(0))
            )
    if isinstance(a, OneOf):
        return for_each(a, lambda option: operate(reading, sign, option, b))
    if isinstance(b, OneOf):
        return for_each(b, lambda option: operate(reading, sign, a, option))
    a, b = (as_complex(reading, each) if isinstance(each, complex) else each for each in (a, b))
    if isinstance(a, Instance) or isinstance(b, Instance):
        if (result := special(reading, a, f"__{name}__", b)) is NotImplemented:
            result = special(reading, b, f"__{_MIRRORS.get(name, 'r' + name)}__", a)
        if result is NotImplemented:
            raise RefusalError(f"this class lacks that operator. Give it a method __{name}__.")
        return result
    if isinstance(a, Word) and name == "or":
        return a  # a type, such as int | None
    if name in _MIRRORS:
        a, b = containers.beside_infinity(a, b)
    if isinstance(a, Node) or isinstance(b, Node):
        if on_nodes is None or isinstance(a, SEQUENCES) or isinstance(b, SEQUENCES):
            raise RefusalError("this needs a number on each side. For a colour, write [c * v for c in colour].")
        return plain(on_nodes(as_node(graph, a), as_node(graph, b)))
    return _on_containers(reading, sign, a, b)


def _on_containers(reading: Reading, sign: ast.AST, a: Any, b: Any) -> Any:
    graph, (name, on_known, _) = reading.graph, _OPERATORS[type(sign)]
    sizes = [len(each) if isinstance(each, (*SEQUENCES, set, dict)) else each for each in (a, b)]
    if name == "mod" and isinstance(a, str | bytes):
        check_format(graph, str(a), b)
    elif name == "mul" and float in (type(a), type(b)):
        raise RefusalError("a list cannot be multiplied by this. For a colour, write [c * v for c in colour].")
    elif all(isinstance(size, int) for size in sizes):
        check_size(graph, sizes[0] * sizes[1] if name == "mul" else sum(sizes))
    if name in _MIRRORS and not (is_known(graph, a) and is_known(graph, b)):
        return _in_order(reading, sign, containers.items_of(reading, a), containers.items_of(reading, b))
    return by_python(graph, on_known, a, b)


def _in_order(reading: Reading, sign: ast.AST, a: list[Any], b: list[Any]) -> Any:
    """Sequences are compared by their first entries that differ."""
    graph, result = reading.graph, reading.graph.node(operate(reading, sign, len(a), len(b)))
    for first, second in reversed(list(zip(a, b, strict=False))):
        is_same = graph.node(containers.equal(reading, first, second))
        if not (is_same.is_constant and is_same.constant):
            result = arithmetic.choose(is_same, result, truth_of(graph, operate(reading, sign, first, second)))
    return plain(result)


def _relation(reading: Reading, sign: ast.AST, a: Any, b: Any) -> Any:
    if isinstance(sign, ast.In | ast.NotIn):
        result = containers.contains(reading, b, a)
    elif isinstance(sign, ast.Eq | ast.NotEq):
        result = containers.equal(reading, a, b)
    elif isinstance(a, OneOf):
        return for_each(a, lambda option: _relation(reading, sign, option, b))
    else:
        result = containers.equal(reading, a, b) if Node in (type(a), type(b)) else a is b
    if isinstance(sign, ast.In | ast.Eq | ast.Is):
        return result
    return plain(1 - truth_of(reading.graph, result))


def as_complex(reading: Reading, number: Any) -> Any:
    return reading.call(reading.member("cmath", "Complex"), [number.real, number.imag])


def in_place(reading: Reading, sign: ast.operator, a: Any, b: Any) -> Any:
    """As `a += b` does it: a list is changed under all of its names."""
    if isinstance(a, OneOf):
        return for_each(a, lambda option: in_place(reading, sign, option, b), has_effects=True)
    if (result := special(reading, a, f"__i{_OPERATORS[type(sign)][0]}__", b)) is not NotImplemented:
        return result
    if isinstance(a, list) and isinstance(sign, ast.Add):
        containers.extend(reading, a, containers.entries_of(reading, b))
    elif isinstance(a, list):
        containers.store(reading, a, slice(None), operate(reading, sign, a, b))
    elif isinstance(a, dict | set):
        result = operate(reading, sign, a, b)
        containers.change(reading, a, lambda edited: (edited.clear(), edited.update(result)))
    else:
        return operate(reading, sign, a, b)
    return a
