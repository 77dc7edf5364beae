"""What a pattern's names can stand for while it is read, and how values that differ between branches are joined.

A value is plain Python data, which may hold Nodes in place of numbers, or one of the kinds below.
"""

import ast
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any, Protocol

from . import arithmetic
from .graph import Graph, Node, RefusalError, TooLongError

MOST_ITEMS = 65_536  # of a list, or of text
_MOST_BITS = 256  # of a whole number
_FEW = 16  # options, each of which is worth reading as a branch of its own
SEQUENCES = (tuple, list, str, bytes)
_SCALARS = (int, float, complex, str, bytes, type(None))
UNSET: Any = object()

Names = dict[str, Any]


class PythonError(RefusalError):
    """Python itself would raise here."""

    def __init__(self, text: str, raises: str) -> None:
        super().__init__(text)
        self.raises = raises


@dataclass(eq=False)
class Scope:
    names: Names  # as they are in the statement that is being read
    parent: "Scope | None" = None
    is_users: bool = True  # and not one of our stand-ins, whose lines mean nothing to the user
    assumed: tuple[Node, ...] = ()  # at that statement
    outer: dict[str, "Scope"] = field(default_factory=dict)  # the names that are `global` or `nonlocal`
    is_captured: bool = False  # by a function
    yielded: list[Any] | None = None
    is_comprehension: bool = False


@dataclass(frozen=True)
class Module:
    name: str


@dataclass(frozen=True, eq=False)
class Word:
    """A function that is not read from source. Its work takes the Reading, and then the arguments."""

    name: str
    work: Callable[..., Any]


@dataclass(frozen=True, eq=False)
class Function:
    definition: ast.FunctionDef | ast.Lambda
    defaults: Names
    scope: Scope


@dataclass(eq=False)
class Kind:
    """A class."""

    name: str
    members: Names
    base: "Kind | None" = None
    annotated: list[str] = field(default_factory=list)
    takes_fields: bool = False  # as its arguments, like a dataclass
    is_frozen: bool = False


@dataclass(frozen=True, eq=False)
class Instance:
    kind: Kind
    fields: Names


@dataclass(frozen=True, eq=False)
class OneOf:
    """The option with this number, which differs between pixels or moments."""

    options: tuple[Any, ...]
    number: Node


@dataclass(frozen=True, eq=False)
class Maybe:
    """A name that is set, or an entry that is in its list, only where the test holds."""

    value: Any
    test: Node
    path: tuple[Node, ...] = ()  # the tests that make it up, for an entry that was appended in a branch


class Generator(list[Any]):
    """All that it would yield, less what `next` has taken."""


class VaryingSet(list[Any]):
    """A set whose entries are not fixed. One that repeats an earlier one is not there."""


class Reading(Protocol):
    graph: Graph
    drawing: Any  # once the top of the file has been read. What is fixed may then be so on only this layout.

    def call(self, function: Any, arguments: Sequence[Any], named: Names | None = None) -> Any: ...

    def changing(self, container: Any) -> Node:
        """1 at the pixels for which the container is being changed."""

    def path_to(self, container: Any) -> tuple[Node, ...]:
        """The same, as tests that all hold there."""

    def member(self, module: str, name: str) -> Any: ...


def special(reading: Reading, value: Any, name: str, *arguments: Any) -> Any:
    """What an instance's method of that name gives; or NotImplemented."""
    if isinstance(value, Instance) and name in value.kind.members:
        return reading.call(value.kind.members[name], [value, *arguments])
    return NotImplemented


def is_number(value: object) -> bool:
    return isinstance(value, int | float | Node)


def is_known(graph: Graph, value: Any) -> bool:
    """Whether it is plain data throughout. Python's own functions take about as long on it as this is charged for."""
    if isinstance(value, _SCALARS):
        graph.spend(1 + len(value) // 32 if isinstance(value, str | bytes) else 1)
        return True
    graph.spend(5)
    parts = value.items() if isinstance(value, dict) else value if isinstance(value, tuple | list | set) else None
    return parts is not None and all(is_known(graph, part) for part in parts)


def check_size(graph: Graph, items: float) -> None:
    if items > MOST_ITEMS:
        raise TooLongError(f"this is too long. A list, a range or a text can have {MOST_ITEMS:,} entries.")
    graph.spend(max(items, 0) / 2)


def by_python(graph: Graph, work: Callable[..., Any], *arguments: Any, **named: Any) -> Any:
    """`work` is one of Python's own functions, whose cost the caller has bounded. No code of the user's runs."""
    try:
        result = work(*arguments, **named)
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        cause = f"{type(error).__name__}: {error!s:.80}"
        raise PythonError(f"Python would stop here too ({cause}). Correct it.", type(error).__name__) from None
    if isinstance(result, int) and result.bit_length() > _MOST_BITS:
        raise RefusalError("a whole number here is too large. Keep its low bits, with & 0xFFFFFFFF.")
    return result


def plain(value: Any) -> Any:
    """A node that has turned out to be fixed, as a Python number."""
    if isinstance(value, Node) and value.is_constant:
        return int(value.constant) if value.whole else value.constant
    return value


def as_node(graph: Graph, value: Any) -> Node:
    if isinstance(value, OneOf):
        value = for_each(value, lambda option: as_node(graph, option))
    if isinstance(value, int | float | Node):
        return graph.node(value)
    if isinstance(value, tuple | list):
        raise RefusalError("this needs a number, and has several. Take them apart first, as in r, g, b = hsv(h).")
    what = "None" if value is None else "text" if isinstance(value, str) else "something else"
    raise RefusalError(f"this needs a number, and has {what}. Check what it is given.")


def presence(graph: Graph, item: Any) -> tuple[Any, Node]:
    return (item.value, item.test) if isinstance(item, Maybe) else (item, graph.node(item is not UNSET))


def maybe(value: Any, test: Node) -> Any:
    return (value if test.constant else UNSET) if test.is_constant else Maybe(value, test)


def truth_of(graph: Graph, value: Any) -> Node:
    """1 or 0. It is fixed if the branch that is being read settles it."""
    if isinstance(value, OneOf):
        value = for_each(value, lambda option: truth_of(graph, option))
    elif isinstance(value, tuple | list) and value and isinstance(value[0], Maybe):
        value = sum((presence(graph, item)[1] for item in value), graph.node(0))
    elif isinstance(value, Instance) and value.kind.members.keys() & {"__bool__", "__len__", "conjugate"}:
        raise RefusalError(
            "this cannot stand for true or false here. Compare a number, as in abs(z) > 0 or len(v) > 0."
        )
    if not isinstance(value, Node):
        return graph.node(bool(value))
    test = arithmetic.truth(value)
    settled = graph.here(test)
    return settled if settled.is_constant else test


def _are_the_same(a: Any, b: Any) -> bool:
    return a is b or (type(a) is type(b) and isinstance(a, (*_SCALARS, Module)) and a == b)


def merged(test: Node, a: Any, b: Any) -> Any:
    """a where the test holds, and else b. What can be changed keeps its identity, as one of two options."""
    if test.is_constant or _are_the_same(a, b):
        return a if test.constant or not test.is_constant else b
    graph = test.graph
    graph.spend(6)
    if a is UNSET or b is UNSET or isinstance(a, Maybe) or isinstance(b, Maybe):
        (a, has_a), (b, has_b) = presence(graph, a), presence(graph, b)
        value = b if a is UNSET else a if b is UNSET else merged(test, a, b)
        return maybe(value, arithmetic.choose(test, has_a, has_b))
    if is_number(a) and is_number(b):
        with graph.assuming(test):
            first = graph.here(graph.node(a))
        with graph.assuming(1 - test):
            second = graph.here(graph.node(b))
        return plain(arithmetic.choose(test, first, second))
    if isinstance(a, tuple) and isinstance(b, tuple) and len(a) == len(b):
        return tuple(merged(test, *pair) for pair in zip(a, b, strict=True))
    if isinstance(a, Instance) and isinstance(b, Instance) and a.kind is b.kind and a.kind.is_frozen:
        return Instance(a.kind, {name: merged(test, a.fields[name], b.fields.get(name)) for name in a.fields})
    return one_of((b, a), test)


def overwritten(when: Node, new: Any, old: Any) -> Any:
    """What a list's entry, or an outer name, holds after a branch has set it."""
    if when.is_constant:
        return new if when.constant else old
    with when.graph.forgetting():
        return merged(when, new, old)


def one_of(options: Sequence[Any], number: Node) -> Any:
    """The number counts from 0, and lies within the options."""
    graph = number.graph
    graph.spend(len(options))
    if number.is_constant or all(_are_the_same(option, options[0]) for option in options):
        return options[int(number.constant) if number.is_constant else 0]
    if all(map(is_number, options)):
        return plain(arithmetic.entry(options, number))
    if not any(isinstance(option, OneOf) for option in options):
        return OneOf(tuple(options), number)
    flat: list[Any] = []
    numbers = []
    for option in options:
        numbers.append(option.number + len(flat) if isinstance(option, OneOf) else len(flat))
        flat += option.options if isinstance(option, OneOf) else [option]
        check_size(graph, len(flat))
    return OneOf(tuple(flat), arithmetic.entry(numbers, number))


def for_each(chosen: OneOf, work: Callable[[Any], Any], *, has_effects: bool = False) -> Any:
    """An option on which the work fails, such as a None, may never be chosen. So it is only a suspicion."""
    graph, number = chosen.number.graph, chosen.number
    results: list[Any] = []
    failures = {}
    for at, option in enumerate(chosen.options):
        graph.spend(3)
        is_branch = has_effects or len(chosen.options) <= _FEW
        test = truth_of(graph, _is_option(number, at)) if is_branch else graph.node(number.low <= at <= number.high)
        results.append(UNSET)
        if test.constant or not test.is_constant:
            try:
                with graph.assuming(test) if is_branch else nullcontext():
                    results[at] = work(option)
            except TooLongError:
                raise
            except RefusalError as error:
                failures[at] = error
    good = next((result for result in results if result is not UNSET), UNSET)
    if good is UNSET:
        raise next(iter(failures.values()), RefusalError("no pixel can get here. Remove this line."))
    for at, failure in list(failures.items())[:_FEW]:
        graph.suspect(_is_option(number, at), f"at some pixels, {failure}")
    return one_of([good if result is UNSET else result for result in results], number)


def _is_option(number: Node, at: int) -> Node:
    if number.is_truth and at < 2:
        return number if at else 1 - number
    return arithmetic.equal(number, number.graph.node(at))
