"""What a pattern can import, and calls to it."""

import builtins
import colorsys
import inspect
import math
from typing import Any

from .. import shade
from ..errors import nearest
from .graph import Graph, RefusalError
from .values import Module, Unusable, Word, as_node, fixed_result, is_fixed, plain
from .words import WORDS

MOST_TURNS = 256  # of a loop
_OURS = "pixelwire.shade"
_PYTHONS = {"builtins": builtins, "math": math, "colorsys": colorsys}
_ON_SEQUENCES = ("enumerate", "len", "list", "range", "reversed", "tuple", "zip")
_TAKE_ONE_SEQUENCE = ("all", "any", "max", "min", "sum")
_MODULES: dict[str, dict[str, Any]] = {
    module: {name: Word(module, name) for name in words} for module, words in WORDS.items()
}
_MODULES["builtins"] |= {name: Word("builtins", name) for name in _ON_SEQUENCES}
_MODULES["math"] |= {"pi": math.pi, "tau": math.tau, "e": math.e}
_MODULES[_OURS] |= {"text_width": Word(_OURS, "text_width"), "Colour": Unusable("is only for annotations")}
_MODULES |= {"pixelwire": {"shade": Module(_OURS)}, "__future__": {"annotations": None}}
_ADVICE = {
    "random": f"For a repeatable random number, write `from {_OURS} import random`.",
    "time": "Use t, which is in seconds.",
    "sorted": "Use min and max.",
    "print": "Remove it: a pattern has nowhere to print.",
}


def names_in(module: str) -> dict[str, Any]:
    if module not in _MODULES:
        raise RefusalError(f"a pattern cannot import {module}. {_ADVICE.get(module, f'It can use math and {_OURS}.')}")
    return _MODULES[module]


def member(module: str, name: str) -> Any:
    names = names_in(module)
    if name not in names:
        raise RefusalError(f"patterns have no {module}.{name}. {nearest(name, names)}")
    return names[name]


def built_in(name: str, known: list[str]) -> Any:
    """What a name means if the pattern has not set it."""
    if name in _MODULES["builtins"]:
        return _MODULES["builtins"][name]
    for module in ("math", _OURS):
        if name in _MODULES[module]:
            raise RefusalError(f"{name} is not imported. Add `from {module} import {name}` at the top.")
    if name == "math":
        raise RefusalError("math is not imported. Add `import math` at the top.")
    if name in ("x", "y", "t", "z", "index", "count", "width", "height", "across", "down"):
        raise RefusalError(f"{name} is not defined. Ask for it, as in `def shade({name}, ...)`.")
    advice = _ADVICE.get(name) or nearest(name, [*known, *_MODULES["builtins"]], "Set it first, or check its spelling.")
    raise RefusalError(f"{name} is not defined here. {advice}")


def _on_sequences(name: str, arguments: list[Any]) -> Any:
    if name == "range" and not all(isinstance(argument, int) for argument in arguments):
        raise RefusalError("a loop needs a fixed, whole count of turns, as in range(4). It can `break` early.")
    if name != "range" and not all(isinstance(argument, tuple) for argument in arguments[:1]):
        raise RefusalError(f"{name} needs a list or a tuple, such as (1, 2, 3).")
    result = fixed_result(getattr(builtins, name), *arguments)
    if name == "range" and len(result[: MOST_TURNS + 1]) > MOST_TURNS:
        raise RefusalError(f"a loop may have at most {MOST_TURNS} turns. `shade` is already called for every pixel.")
    return result if name == "len" else tuple(result)


def call(graph: Graph, word: Word, arguments: list[Any], named: dict[str, Any]) -> Any:
    if word.module == _OURS:
        try:
            bound = inspect.signature(getattr(shade, word.name)).bind(*arguments, **named)
        except TypeError as error:
            raise RefusalError(f"{word.name}: {error}. Correct the call.") from None
        bound.apply_defaults()
        arguments = list(bound.args)
    elif named:
        raise RefusalError(f"{word.name} takes its arguments in order here. Leave their names out.")
    elif word.name in _ON_SEQUENCES:
        return _on_sequences(word.name, arguments)
    elif all(is_fixed(argument) for argument in arguments) and word.name not in ("pow", "round"):
        return fixed_result(getattr(_PYTHONS[word.module], word.name), *arguments)
    elif word.name in _TAKE_ONE_SEQUENCE and isinstance(arguments[0], tuple):
        arguments = [*arguments[0], *arguments[1:]] or [fixed_result(getattr(builtins, word.name), ())]
    if word.name == "text_width":
        return graph.make("given", (), "text_width", (1, 1024), whole=True)
    if not arguments:
        raise RefusalError(f"{word.name} needs a number, as in {word.name}(index).")
    nodes, work = [as_node(graph, argument) for argument in arguments], WORDS[word.module][word.name]
    try:
        inspect.signature(work).bind(*nodes)
    except TypeError:
        raise RefusalError(f"{word.name} does not take {len(nodes)} arguments. Correct the call.") from None
    return plain(work(*nodes))
