"""Lists, tuples, text and dictionaries, whose entries or keys may not be known until the pattern plays."""

import functools
import math
import operator
from collections.abc import Callable
from typing import Any

from . import arithmetic, doubtful_lists
from .graph import Graph, Node, RefusalError
from .values import (
    SEQUENCES,
    UNSET,
    Instance,
    Maybe,
    OneOf,
    PythonError,
    Reading,
    VaryingSet,
    Word,
    as_node,
    by_python,
    check_size,
    for_each,
    is_known,
    is_number,
    merged,
    one_of,
    overwritten,
    plain,
    presence,
    special,
    truth_of,
)

_WIDEST_TABLE = 4096  # of whole numbers, among which one is looked for


def sure(graph: Graph, item: Any) -> Any:
    """For where an entry has to be there."""
    if isinstance(item, Maybe):
        text = "this list's length differs between pixels, and here it counts as full. Write `v if test else 0` in it."
        graph.suspect(1 - item.test, text)
        return item.value
    return item


def entries_of(reading: Reading, value: Any) -> list[Any]:
    """Some may be a Maybe."""
    graph = reading.graph
    if isinstance(value, (*SEQUENCES, set, dict)):
        check_size(graph, len(value))
        if isinstance(value, dict):
            return [Maybe(key, each.test) if isinstance(each, Maybe) else key for key, each in value.items()]
        return list(value)
    if isinstance(value, OneOf):
        lists = for_each(value, lambda option: items_of(reading, option))
        if not isinstance(lists, OneOf):
            return list(lists)
        size = graph.node(one_of([len(each) for each in lists.options], lists.number))
        filler = max(lists.options, key=len)
        columns = ([each[at] if at < len(each) else filler[at] for each in lists.options] for at in range(len(filler)))
        return doubtful_lists.with_length([one_of(each, lists.number) for each in columns], size)
    if (listed := special(reading, value, "__iter__")) is not NotImplemented:
        return entries_of(reading, listed)
    if isinstance(value, Instance) and "_fields" in value.kind.members:
        return list(value.fields.values())
    raise RefusalError("this needs a list, a tuple or a range, such as range(3).")


def placed(reading: Reading, value: Any) -> list[Any]:
    """Its entries, of which only the last ones may be a Maybe."""
    return list(doubtful_lists.in_place(reading.graph, entries_of(reading, value)))


def items_of(reading: Reading, value: Any) -> list[Any]:
    return [sure(reading.graph, entry) for entry in placed(reading, value)]


def length_of(reading: Reading, value: Any) -> Any:
    if isinstance(value, OneOf):
        return for_each(value, functools.partial(length_of, reading))
    if isinstance(value, str | bytes):
        return len(value)
    if (length := special(reading, value, "__len__")) is not NotImplemented:
        return length
    return plain(doubtful_lists.length_in(entries_of(reading, value)))


def _as_tuple(value: Any) -> Any:
    return tuple(value.fields.values()) if isinstance(value, Instance) and "_fields" in value.kind.members else value


def beside_infinity(a: Any, b: Any) -> tuple[Any, Any]:
    """To compare a number with inf, only whether it is infinite too matters. That needs no arithmetic on huge ones."""
    if isinstance(a, Node) and isinstance(b, float) and math.isinf(b):
        return arithmetic.infinity_in(a), math.copysign(1, b)
    if isinstance(b, Node) and isinstance(a, float) and math.isinf(a):
        return math.copysign(1, a), arithmetic.infinity_in(b)
    return a, b


def equal(reading: Reading, a: Any, b: Any) -> Any:
    graph = reading.graph
    if isinstance(a, OneOf) or isinstance(b, OneOf):
        chosen, other = (a, b) if isinstance(a, OneOf) else (b, a)
        return for_each(chosen, lambda option: equal(reading, option, other))
    if is_known(graph, a) and is_known(graph, b):
        return a == b
    if is_number(a) and is_number(b):
        return plain(arithmetic.equal(*map(graph.node, beside_infinity(a, b))))
    if (result := special(reading, a, "__eq__", b)) is not NotImplemented:
        return result
    a, b = _as_tuple(a), _as_tuple(b)
    if isinstance(a, Instance) and isinstance(b, Instance) and a.kind is b.kind and a.kind.takes_fields:
        a, b = list(a.fields.values()), list(b.fields.values())
    if isinstance(a, set | VaryingSet) and isinstance(b, set | VaryingSet):
        pairs = [(is_there, contains(reading, b, each)) for each, is_there in (presence(graph, each) for each in a)]
    elif isinstance(a, tuple | list) and type(a) is type(b):
        sides = ([presence(graph, each) for each in placed(reading, side)] for side in (a, b))
        pairs = [(is_there, equal(reading, p, q)) for (p, is_there), (q, _) in zip(*sides, strict=False)]
    else:
        return a is b
    tests = (arithmetic.either(1 - is_there, graph.node(is_same)) for is_there, is_same in pairs)
    as_long = graph.node(equal(reading, length_of(reading, a), length_of(reading, b)))
    return plain(functools.reduce(arithmetic.both, tests, as_long))


def position_in(reading: Reading, entries: list[Any], wanted: Any) -> Node:
    """Of the first that is equal to it; or, with none, how many there are."""
    graph = reading.graph
    if isinstance(wanted, Node) and wanted.whole and len(entries) > 4 and all(type(each) is int for each in entries):
        low, high = min(entries) - 1, max(entries) + 1
        if high - low < _WIDEST_TABLE:
            places = {entry: at for at, entry in reversed(list(enumerate(entries)))}
            table = [places.get(each, len(entries)) for each in range(low, high + 1)]
            return arithmetic.entry(table, arithmetic.clamp(wanted - low, 0, high - low))
    position = graph.node(len(entries))
    for at in reversed(range(len(entries))):
        entry, is_there = presence(graph, entries[at])
        test = arithmetic.both(is_there, truth_of(graph, equal(reading, entry, wanted)))
        position = arithmetic.choose(test, graph.node(at), position)
    return position


def contains(reading: Reading, container: Any, wanted: Any) -> Any:
    graph = reading.graph
    if isinstance(container, OneOf):
        return for_each(container, lambda option: contains(reading, option, wanted))
    if isinstance(wanted, OneOf):
        return for_each(wanted, lambda option: contains(reading, container, option))
    if (result := special(reading, container, "__contains__", wanted)) is not NotImplemented:
        return plain(truth_of(graph, result))
    entries = container if isinstance(container, str | bytes) else entries_of(reading, container)
    if is_known(graph, wanted) and is_known(graph, entries):
        graph.spend(len(entries) * len(wanted) // 256 if isinstance(wanted, str | bytes) else 0)
        return by_python(graph, operator.contains, entries, wanted)
    return plain(arithmetic.negative(position_in(reading, list(entries), wanted) - len(entries)))


def looked_up(reading: Reading, table: dict[Any, Any], key: Any, otherwise: Any = UNSET) -> Any:
    graph = reading.graph
    if isinstance(key, OneOf):
        return for_each(key, lambda option: looked_up(reading, table, option, otherwise))
    if is_known(graph, key):
        value, is_there = presence(graph, by_python(graph, table.get, key, UNSET))
    else:
        position = position_in(reading, entries_of(reading, table), key)
        is_there = arithmetic.negative(position - len(table))
        values = [presence(graph, each)[0] for each in table.values()]
        value = one_of([*values, values[-1]], position) if values else UNSET
    if otherwise is not UNSET:
        return merged(is_there, value, otherwise)
    if is_there.is_constant and not is_there.constant:
        raise PythonError("the dictionary has no such key. Add it, or use .get(key, otherwise).", "KeyError")
    graph.suspect(1 - is_there, "the dictionary lacks this key at some pixels. Use .get(key, otherwise).", "KeyError")
    return value


def subscript(reading: Reading, owner: Any, key: Any) -> Any:
    graph = reading.graph
    if isinstance(owner, Word):
        return owner  # a type, such as tuple[float, float]
    if (result := special(reading, owner, "__getitem__", key)) is not NotImplemented:
        return result
    if isinstance(owner, OneOf):
        if isinstance(key, Node) and all(isinstance(option, SEQUENCES) and option for option in owner.options):
            return _in_rows(reading, owner, key)
        return for_each(owner, lambda option: subscript(reading, option, key))
    if isinstance(owner, dict):
        return looked_up(reading, owner, key)
    sequence = owner if isinstance(owner, SEQUENCES) else entries_of(reading, owner)
    if isinstance(sequence, tuple | list) and Maybe in map(type, sequence):
        return _in_doubtful(reading, doubtful_lists.in_place(graph, sequence), key)
    if isinstance(key, slice):
        return _sliced(reading, sequence, key)
    if not sequence or (isinstance(key, int | float) and (abs(key) < len(sequence) or not reading.drawing)):
        return sure(graph, by_python(graph, lambda: sequence[int(key) if isinstance(key, int | float) else 0]))
    number = arithmetic.index_into(graph.node(len(sequence)), as_node(graph, key))
    return one_of(items_of(reading, sequence), number)


def _in_doubtful(reading: Reading, entries: Any, key: Any) -> Any:
    graph = reading.graph
    if isinstance(key, slice):
        is_from_start = all(end is None or graph.node(end).low >= 0 for end in (key.start, key.stop, key.step))
        return _sliced(reading, entries if is_from_start else type(entries)(items_of(reading, entries)), key)
    number = arithmetic.index_into(graph.node(doubtful_lists.length_in(entries)), as_node(graph, key))
    return one_of([presence(graph, entry)[0] for entry in entries], arithmetic.clamp(number, 0, len(entries) - 1))


def _sliced(reading: Reading, sequence: Any, key: slice) -> Any:
    graph, ends = reading.graph, [key.start, key.stop, key.step]
    if isinstance(key.start, Node) and isinstance(key.stop, Node) and key.step is None and key.start.low >= 0:
        start, size = arithmetic.floor(key.start), plain(key.stop - key.start)
        if isinstance(size, int) and isinstance(sequence, tuple | list) and sequence:  # a window that slides along
            values, last = items_of(reading, sequence), len(sequence) - 1
            window = [one_of(values, arithmetic.clamp(start + at, 0, last)) for at in range(min(size, last + 1))]
            return type(sequence)(doubtful_lists.with_length(window, last + 1 - start))
    for at, end in enumerate(ends):
        if isinstance(end, Node):
            end = arithmetic.clamp(arithmetic.floor(end), -len(sequence), len(sequence))
            options = OneOf(tuple(range(int(end.low), int(end.high) + 1)), end - end.low)
            return for_each(options, lambda n: _sliced(reading, sequence, slice(*[*ends[:at], n, *ends[at + 1 :]])))  # noqa: B023
    check_size(graph, len(result := by_python(graph, operator.getitem, sequence, key)))
    return result


def _in_rows(reading: Reading, rows: OneOf, column: Node) -> Any:
    """A picture becomes one table, in which a pixel takes one look-up."""
    graph, longest = reading.graph, max(map(len, rows.options))
    check_size(graph, longest * len(rows.options))
    cells = [
        cell for row in rows.options for cell in items_of(reading, row) + [sure(graph, row[-1])] * (longest - len(row))
    ]
    column = arithmetic.index_into(graph.node(one_of([len(row) for row in rows.options], rows.number)), column)
    return one_of(cells, rows.number.times(longest) + column)


def _close_up(reading: Reading, owner: Any) -> None:
    if isinstance(owner, list) and Maybe in map(type, owner):
        with reading.graph.forgetting():
            owner[:] = doubtful_lists.in_place(reading.graph, owner)


def store(reading: Reading, owner: Any, key: Any, value: Any) -> None:
    graph = reading.graph
    _close_up(reading, owner)
    if isinstance(owner, OneOf):
        for_each(owner, lambda option: store(reading, option, key, value), has_effects=True)
    elif isinstance(key, OneOf):
        for_each(key, lambda option: store(reading, owner, option, value), has_effects=True)
    elif special(reading, owner, "__setitem__", key, value) is not NotImplemented:
        pass
    elif not isinstance(owner, list | dict):
        raise RefusalError("only a list or a dictionary can be changed. Make one first, as in c = list(c).")
    elif isinstance(key, slice):
        change(reading, owner, operator.setitem, key, items_of(reading, value))
    elif is_known(graph, key):
        old = by_python(graph, *((owner.get, key, UNSET) if isinstance(owner, dict) else (owner.__getitem__, key)))
        owner[key] = overwritten(reading.changing(owner), value, old)
    else:
        when, keys = reading.changing(owner), list(owner if isinstance(owner, dict) else range(len(owner)))
        if isinstance(owner, dict):
            text = "a new key has to be the same at every pixel. Give the dictionary all of its keys first."
            graph.suspect(1 - graph.node(contains(reading, owner, key)), text)
        else:
            key = arithmetic.index_into(graph.node(len(owner)), as_node(graph, key))
        for each in keys:
            owner[each] = overwritten(arithmetic.both(when, graph.node(equal(reading, each, key))), value, owner[each])


def update(table: dict[Any, Any], more: dict[Any, Any]) -> None:
    """An entry that is there at only some pixels leaves the old one at the others."""
    for key, entry in more.items():
        table[key] = merged(entry.test, entry.value, table.get(key, UNSET)) if isinstance(entry, Maybe) else entry


def extend(reading: Reading, owner: list[Any], entries: list[Any]) -> None:
    path = reading.path_to(owner)
    check_size(reading.graph, len(entries) if len(owner) < 65_536 else len(owner) + 1)
    for entry in entries:
        if not isinstance(entry, Maybe):
            doubtful_lists.append(owner, entry, path)
        else:
            owner.append(overwritten(reading.changing(owner), entry, UNSET))


def change(reading: Reading, owner: Any, edit: Callable[..., Any], *arguments: Any) -> Any:
    """By one of Python's own methods, which must not look inside the entries."""
    graph, when = reading.graph, reading.changing(owner)
    check_size(graph, len(owner))
    _close_up(reading, owner)
    edited = owner if when.is_constant else owner.copy()
    result = by_python(graph, edit, edited, *arguments)
    if edited is not owner:
        if isinstance(owner, set) or len(edited) < len(owner) or (isinstance(owner, list) and len(edited) > len(owner)):
            raise RefusalError(
                "this changes a length at only some pixels. Use append, or build a new list in each branch."
            )
        for key in edited if isinstance(owner, dict) else range(len(owner)):
            owner[key] = overwritten(
                when, edited[key], owner.get(key, UNSET) if isinstance(owner, dict) else owner[key]
            )
    return sure(graph, result)
