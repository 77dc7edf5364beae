"""The ways out of some statements, each taken by some of the pixels, and how those of two branches are joined."""

from dataclasses import dataclass
from typing import Any

from . import arithmetic
from .graph import Node
from .values import UNSET, Names, merged


@dataclass
class Exit:
    when: Node  # 1 where it is taken, of the pixels that entered the statements
    names: Names
    result: Any = None


Exits = dict[str, Exit]  # by "on", "break", "continue" and "return"


def _merged_names(test: Node, first: Names, second: Names) -> Names:
    test.graph.spend(len(first) / 2)
    return {name: merged(test, first.get(name, UNSET), second.get(name, UNSET)) for name in first | second}


def either_exit(test: Node, first: Exits, second: Exits) -> Exits:
    """The first's exits where the test holds, and else the second's."""
    exits = {}
    for kind in first | second:
        if kind in first and kind in second:
            a, b = first[kind], second[kind]
            names = _merged_names(test, a.names, b.names)
            exits[kind] = Exit(arithmetic.choose(test, a.when, b.when), names, merged(test, a.result, b.result))
        else:
            only, taken = (first[kind], test) if kind in first else (second[kind], 1 - test)
            exits[kind] = Exit(arithmetic.both(taken, only.when), only.names, only.result)
    if len(exits) == 1:
        next(iter(exits.values())).when = test.graph.node(1)
    return exits


def going_on(exits: Exits, kind: str) -> Exits:
    """At the end of a loop's turn, or of the loop, the pixels that left by `kind` rejoin the others."""
    if kind not in exits:
        return exits
    exits = dict(exits)
    left = exits.pop(kind)
    if "on" in exits:
        on = exits["on"]
        left = Exit(arithmetic.either(left.when, on.when), _merged_names(left.when, left.names, on.names))
    exits["on"] = left if exits.keys() - {"on"} else Exit(left.when.graph.node(1), left.names)
    return exits
