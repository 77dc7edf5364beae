"""What follows a dot: the members of a pattern's own classes, and the methods of Python's plain data."""

import ast
import functools
from typing import Any

from . import containers, operators, sequences
from .graph import Node, RefusalError
from .values import (
    UNSET,
    Function,
    Instance,
    Kind,
    Maybe,
    Module,
    Names,
    OneOf,
    Reading,
    Word,
    by_python,
    check_size,
    for_each,
    is_known,
    overwritten,
    plain,
    special,
)

_OF_TEXT = """capitalize casefold center count decode encode endswith find format hex index isalnum isalpha isdigit
islower isspace isupper join ljust lower lstrip partition removeprefix removesuffix replace rfind rjust rsplit rstrip
split splitlines startswith strip swapcase title upper zfill"""
_PADDING = ("center", "ljust", "rjust", "zfill")
_EDITS: dict[type, str] = {
    list: "clear insert pop reverse",
    dict: "clear pop popitem setdefault update",
    set: "add clear discard remove update",
}


class Accessor(Word):
    """A property or a class method, whose work takes the instance or the class that it is looked up on."""


def bound(function: Any, owner: Any) -> Word:
    return Word("method", lambda reading, *arguments, **named: reading.call(function, [owner, *arguments], named))


def attribute(reading: Reading, owner: Any, name: str) -> Any:
    if isinstance(owner, Module):
        return reading.member(owner.name, name)
    if isinstance(owner, OneOf):
        return for_each(owner, lambda option: attribute(reading, option, name))
    if isinstance(owner, Word) and owner.name == "random":  # ours, which the user takes for Python's module
        return reading.member("random", name)
    found = _of_class(reading, owner, name) if isinstance(owner, Instance | Kind) else _of_data(reading, owner, name)
    if found is UNSET:
        raise RefusalError(f"this has no .{name} here. Check its spelling, and what it is taken from.")
    return found


def _of_class(reading: Reading, owner: Instance | Kind, name: str) -> Any:
    if isinstance(owner, Instance) and name in owner.fields:
        return field.value if isinstance(field := owner.fields[name], Maybe) else field
    member = (owner.kind if isinstance(owner, Instance) else owner).members.get(name, UNSET)
    if isinstance(member, Accessor):
        return member.work(reading, owner)
    return bound(member, owner) if isinstance(member, Function) and isinstance(owner, Instance) else member


def set_attribute(reading: Reading, owner: Any, name: str, value: Any) -> None:
    if isinstance(owner, OneOf):
        for_each(owner, lambda option: set_attribute(reading, option, name, value), has_effects=True)
    elif isinstance(owner, Instance | Kind):
        fields = owner.fields if isinstance(owner, Instance) else owner.members
        fields[name] = overwritten(reading.changing(owner), value, fields.get(name, UNSET))
    else:
        raise RefusalError(f".{name} cannot be set on this. To keep a number from step to step, use `memory`.")


def initialise(reading: Reading, made: Instance, arguments: list[Any], named: Names) -> None:
    kind = made.kind
    if "__init__" in kind.members:
        reading.call(kind.members["__init__"], [made, *arguments], named)
        return
    wanted = kind.annotated if kind.takes_fields else []
    given = {name: kind.members[name] for name in wanted if name in kind.members}
    given |= dict(zip(wanted, arguments, strict=False)) | named
    if len(arguments) > len(wanted) or given.keys() != set(wanted):
        raise RefusalError(f"{kind.name} takes ({', '.join(wanted)}). Correct the call.")
    for name in wanted:
        made.fields[name] = given[name].work(reading, made) if isinstance(given[name], Accessor) else given[name]
    special(reading, made, "__post_init__")


def _of_data(reading: Reading, owner: Any, name: str) -> Any:
    if isinstance(owner, int | float | complex | Node) and name in ("real", "imag", "value"):  # the last, of an Enum
        return (
            getattr(owner, name) if isinstance(owner, complex) and name != "value" else 0 if name == "imag" else owner
        )
    if isinstance(owner, complex):
        return attribute(reading, operators.as_complex(reading, owner), name)
    if isinstance(owner, int) and name in ("bit_count", "bit_length"):
        return Word(name, lambda _: getattr(owner, name)())
    if isinstance(owner, str | bytes) and name in _OF_TEXT.split() and hasattr(owner, name):
        return Word(name, functools.partial(_on_text, owner, name))
    if name in _EDITS.get(type(owner), "").split():
        return Word(name, functools.partial(_edit, owner, name))
    work = _METHODS.get(name)
    return Word(name, functools.partial(work, owner)) if work and hasattr(owner, name) else UNSET


def _on_text(text: Any, name: str, reading: Reading, /, *arguments: Any, **named: Any) -> Any:
    graph = reading.graph
    for at, each in enumerate(arguments):
        if isinstance(each, OneOf):
            before, after = arguments[:at], arguments[at + 1 :]
            return for_each(each, lambda option: _on_text(text, name, reading, *before, option, *after, **named))  # noqa: B023
    operators.check_format(graph, text if name == "format" else "", (arguments, named))
    sizes = [len(each) for each in arguments if isinstance(each, str | bytes | tuple | list | set | dict)]
    graph.spend(len(text) * max(sizes, default=1) / 64)
    if name in _PADDING and arguments and isinstance(arguments[0], int):
        check_size(graph, arguments[0])
    elif name in ("join", "replace"):
        graph.spend(len(text) * max(sizes, default=1) / 8)
    result = by_python(graph, getattr(text, name), *arguments, **named)
    check_size(graph, len(result) if isinstance(result, str | bytes | list) else 0)
    return result


def _edit(owner: Any, name: str, reading: Reading, /, *arguments: Any, **named: Any) -> Any:
    keys = arguments if isinstance(owner, set) else () if name == "update" else arguments[:1]
    if not is_known(reading.graph, keys):
        raise RefusalError(f"{name} needs a place or a key that is the same at every pixel. Use append, or [i] = v.")
    if name == "update" and isinstance(owner, dict):
        return containers.change(reading, owner, containers.update, sequences.dictionary(reading, *arguments, **named))
    return containers.change(reading, owner, getattr(type(owner), name), *arguments)


def _index(owner: Any, reading: Reading, wanted: Any, start: int = 0) -> Any:
    entries = containers.placed(reading, owner)
    position = containers.position_in(reading, entries[start:], wanted) + len(entries[:start])
    missing = reading.graph.node(containers.equal(reading, position, len(entries)))
    reading.graph.suspect(missing, "the list lacks this, where Python would stop. Test with `in` first.", "ValueError")
    return plain(position)


def _count(owner: Any, reading: Reading, wanted: Any) -> Any:
    tests = [containers.equal(reading, each, wanted) for each in containers.items_of(reading, owner)]
    return functools.reduce(functools.partial(operators.operate, reading, ast.Add()), tests, 0)


def _sort(owner: Any, reading: Reading, **named: Any) -> None:
    containers.store(reading, owner, slice(None), sequences.in_order(reading, owner, **named))


_METHODS: dict[str, Any] = {
    "append": lambda owner, reading, item: containers.extend(reading, owner, [item]),
    "copy": lambda owner, reading: check_size(reading.graph, len(owner)) or owner.copy(),  # type: ignore[func-returns-value]
    "count": _count,
    "extend": lambda owner, reading, items: containers.extend(reading, owner, containers.entries_of(reading, items)),
    "get": lambda owner, reading, key, otherwise=None: containers.looked_up(reading, owner, key, otherwise),
    "index": _index,
    "items": lambda owner, reading: sequences.zipped(reading, owner, list(owner.values())),
    "keys": lambda owner, reading: containers.entries_of(reading, owner),
    "remove": lambda owner, reading, item: _edit(owner, "pop", reading, _index(owner, reading, item)) and None,
    "sort": _sort,
    "values": lambda owner, reading: containers.entries_of(reading, list(owner.values())),
}
