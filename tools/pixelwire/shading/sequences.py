"""Python's built-in functions that work on lists. Each takes the Reading first."""

import ast
import functools
from collections.abc import Callable
from typing import Any

from . import arithmetic, doubtful_lists
from .containers import contains, entries_of, items_of, length_of, placed
from .graph import Node, RefusalError
from .operators import operate
from .values import (
    UNSET,
    Generator,
    Maybe,
    Reading,
    VaryingSet,
    as_node,
    by_python,
    check_size,
    is_known,
    is_number,
    maybe,
    merged,
    plain,
    presence,
    truth_of,
)

_MOST_DOUBTFUL_TURNS = 256


def _range(reading: Reading, *arguments: Any) -> tuple[Any, ...]:
    """With an end that is not fixed, each turn that some pixel might take is a Maybe."""
    graph = reading.graph
    if is_known(graph, arguments):
        whole = [int(each) if isinstance(each, float) and each.is_integer() else each for each in arguments]
        check_size(graph, len((fixed := by_python(graph, range, *whole))[:70_000]))
        return tuple(fixed)
    start, stop, step = (0, *arguments, 1) if len(arguments) == 1 else (*arguments, 1)[:3]
    if not (isinstance(step, int) and step):
        raise RefusalError("a range's step must be a fixed, whole number. Multiply by it inside the loop.")
    first, end = (arithmetic.floor(as_node(graph, each)) for each in (start, stop))
    turns_taken = arithmetic.bounded(end - first).times(1 / step)
    if turns_taken.high > _MOST_DOUBTFUL_TURNS:
        raise RefusalError("this loop might take very many turns. Limit them, as in range(min(n, 20)).")
    turns = [plain(first + turn * step) for turn in range(int(turns_taken.high) + 1)]
    return tuple(doubtful_lists.with_length(turns, turns_taken))


def _joined(reading: Reading, entries: tuple[Any, ...], work: Callable[..., Any]) -> Any:
    """The work's result on these entries, wherever all of them are there."""
    if not any(isinstance(entry, Maybe) for entry in entries):
        reading.graph.spend(1)
        return work(*entries)
    values, tests = zip(*(presence(reading.graph, entry) for entry in entries), strict=True)
    with reading.graph.assuming(test := functools.reduce(arithmetic.both, tests)):
        return maybe(work(*values), test)


def _rows(reading: Reading, sequences: tuple[Any, ...]) -> Any:
    """Lists that have their gaps in the same slots, as a dictionary's keys and values do, need no closing up."""
    columns = [entries_of(reading, each) for each in sequences]
    if len({tuple(entry.test if isinstance(entry, Maybe) else None for entry in each) for each in columns}) > 1:
        columns = [placed(reading, each) for each in columns]
    return zip(*columns, strict=False)


def zipped(reading: Reading, *sequences: Any, strict: bool = False) -> list[Any]:
    if Maybe in map(type, sequences):  # as in zip(*colours), where their count varies
        pairs = [presence(reading.graph, each) for each in sequences]
        return list(zip(*([maybe(v, test) for v in items_of(reading, each)] for each, test in pairs), strict=False))
    return [_joined(reading, row, lambda *values: values) for row in _rows(reading, sequences)]


def _enumerated(reading: Reading, sequence: Any, start: Any = 0) -> list[Any]:
    pairs = []
    for entry in entries_of(reading, sequence):
        pairs.append(_joined(reading, (start, entry), lambda *values: values))
        start = operate(reading, ast.Add(), start, entry.test if isinstance(entry, Maybe) else 1)
    return pairs


def _mapped(reading: Reading, function: Any, *sequences: Any) -> list[Any]:
    return [_joined(reading, row, lambda *values: reading.call(function, values)) for row in _rows(reading, sequences)]


def _filtered(reading: Reading, function: Any, sequence: Any) -> list[Any]:
    graph, kept = reading.graph, []
    for value, is_there in (presence(graph, entry) for entry in entries_of(reading, sequence)):
        test = truth_of(graph, value if function is None else reading.call(function, [value]))
        kept.append(maybe(value, arithmetic.both(is_there, test)))
    return [entry for entry in kept if entry is not UNSET]


def _sum(reading: Reading, sequence: Any, start: Any = 0) -> Any:
    for entry in entries_of(reading, sequence):
        value = merged(entry.test, entry.value, 0) if isinstance(entry, Maybe) else entry
        start = operate(reading, ast.Add(), start, value)
    return start


def _any(reading: Reading, sequence: Any, *, is_wanted: bool = True) -> Any:
    graph, found = reading.graph, reading.graph.node(0)
    for value, is_there in (presence(graph, entry) for entry in entries_of(reading, sequence)):
        test = truth_of(graph, value)
        found = arithmetic.either(found, arithmetic.both(is_there, test if is_wanted else 1 - test))
    return plain(found if is_wanted else 1 - found)


def _next(reading: Reading, sequence: Any, otherwise: Any = UNSET) -> Any:
    """Where only some pixels take an entry, it stays for the others."""
    graph, entries = reading.graph, entries_of(reading, sequence)
    count = next((at + 1 for at, entry in enumerate(entries) if not isinstance(entry, Maybe)), len(entries))
    wanted, left = reading.changing(sequence), []
    for entry in entries[:count]:
        value, is_there = presence(graph, entry)
        left.append(maybe(value, arithmetic.both(is_there, 1 - wanted)))
        wanted = arithmetic.both(wanted, 1 - is_there)
    if isinstance(sequence, list):
        sequence[:count] = [entry for entry in left if entry is not UNSET]
    for entry in reversed(entries[:count]):
        otherwise = merged(entry.test, entry.value, otherwise) if isinstance(entry, Maybe) else entry
    return _found(reading, otherwise)


def _found(reading: Reading, entry: Any) -> Any:
    if entry is UNSET:
        raise RefusalError("this list is empty. Give it an entry, or give the call a default.")
    value, is_there = presence(reading.graph, entry)
    reading.graph.suspect(1 - is_there, "this list is empty at some pixels. Give the call a default.", "ValueError")
    return value


def _extreme(sign: ast.cmpop, reading: Reading, *values: Any, key: Any = None, default: Any = UNSET) -> Any:
    graph = reading.graph
    entries = entries_of(reading, values[0]) if len(values) == 1 else list(values)
    if key is None and entries and all(map(is_number, entries)):
        if not any(isinstance(entry, Node) for entry in entries):
            return (min if isinstance(sign, ast.Lt) else max)(entries)
        pick = arithmetic.least if isinstance(sign, ast.Lt) else arithmetic.greatest
        return plain(functools.reduce(pick, map(graph.node, entries)))
    best, has_one = None, graph.node(0)
    for value, is_there in (presence(graph, entry) for entry in entries):
        pair = value if key is None else reading.call(key, [value]), value
        is_better = best and arithmetic.either(1 - has_one, truth_of(graph, operate(reading, sign, pair[0], best[0])))
        best = merged(arithmetic.both(is_there, is_better), pair, best) if best else pair
        has_one = arithmetic.either(has_one, is_there)
    return _found(reading, merged(has_one, best[1], default) if best else default)


def in_order(reading: Reading, sequence: Any, *, key: Any = None, reverse: bool = False) -> list[Any]:
    graph, items = reading.graph, items_of(reading, sequence)
    pairs = [(item if key is None else reading.call(key, [item]), item) for item in items]
    if all(is_known(graph, pair[0]) for _ in range(4) for pair in pairs):  # charged for the several looks at each
        return [pair[1] for pair in by_python(graph, sorted, pairs, key=lambda pair: pair[0], reverse=reverse)]
    for last in range(1, len(pairs)):
        for at in range(last, 0, -1):
            earlier, later = pairs[at - 1 : at + 1]
            swaps = truth_of(graph, operate(reading, ast.Gt() if reverse else ast.Lt(), later[0], earlier[0]))
            pairs[at - 1 : at + 1] = merged(swaps, later, earlier), merged(swaps, earlier, later)
    return [pair[1] for pair in pairs]


def dictionary(reading: Reading, source: Any = (), /, **named: Any) -> dict[Any, Any]:
    if isinstance(source, dict):
        check_size(reading.graph, len(source))
        return source | named
    pairs = [items_of(reading, pair) for pair in items_of(reading, source)]
    if not all(is_known(reading.graph, pair[:1]) for pair in pairs):
        raise RefusalError("a dictionary's keys must be the same at every pixel. Use a list of pairs.")
    return dict(by_python(reading.graph, dict, pairs, **named))


def as_set(reading: Reading, sequence: Any = ()) -> Any:
    graph, entries, distinct = reading.graph, entries_of(reading, sequence), VaryingSet()
    if is_known(graph, entries):
        return by_python(graph, set, entries)
    for value, is_there in (presence(graph, entry) for entry in entries):
        entry = maybe(value, arithmetic.both(is_there, 1 - graph.node(contains(reading, distinct, value))))
        distinct += [entry] * (entry is not UNSET)
    return distinct


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "all": functools.partial(_any, is_wanted=False),
    "any": _any,
    "dict": dictionary,
    "enumerate": _enumerated,
    "filter": _filtered,
    "frozenset": as_set,
    "iter": lambda reading, sequence: Generator(entries_of(reading, sequence)),
    "len": length_of,
    "list": lambda reading, sequence=(): entries_of(reading, sequence),
    "map": _mapped,
    "max": functools.partial(_extreme, ast.Gt()),
    "min": functools.partial(_extreme, ast.Lt()),
    "next": _next,
    "range": _range,
    "reversed": lambda reading, sequence: entries_of(reading, sequence)[::-1],
    "set": as_set,
    "sorted": in_order,
    "sum": _sum,
    "tuple": lambda reading, sequence=(): tuple(entries_of(reading, sequence)),
    "zip": zipped,
}
