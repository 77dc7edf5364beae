"""What a pattern can import, and its built-in names.

A module's members come from three places: Python's own function, if all of its arguments are known; words.py, for
numbers that are not; and the folder stand_ins, whose files are read as a pattern is.
"""

import ast
import builtins
import colorsys
import functools
import inspect
import math
from pathlib import Path
from typing import Any

from .. import shade
from ..errors import nearest
from ..syntax import tree_of
from . import attributes, dice, operators, sequences
from .attributes import Accessor
from .containers import items_of
from .graph import Node, RefusalError
from .values import (
    Function,
    Instance,
    Kind,
    Module,
    Names,
    OneOf,
    PythonError,
    Word,
    as_node,
    by_python,
    check_size,
    for_each,
    is_known,
    plain,
    special,
    truth_of,
)
from .words import WORDS

OURS = "pixelwire.shade"
_STAND_INS = Path(__file__).with_name("stand_ins")
_PYTHONS = {"builtins": builtins, "math": math, "colorsys": colorsys}
_ONLY_ON_KNOWN = {  # these take no longer than it takes to look at their arguments
    "builtins": "bin chr hex oct ord repr str",
    "math": "acosh asinh atanh erf frexp gamma gcd isfinite isinf isnan lcm ldexp",
}
_TYPES: dict[str, tuple[type, ...]] = {name: (getattr(builtins, name),) for name in ("dict", "list", "str", "tuple")}
_TYPES |= {"int": (int,), "float": (float, Node)}
_EXCEPTIONS = "ArithmeticError Exception ImportError IndexError KeyError OverflowError ValueError ZeroDivisionError"
_INPUTS = ("x", "y", "t", "z", "index", "count", "width", "height", "across", "down")


def _numeric(module: str, name: str, reading: Any, /, *arguments: Any, **named: Any) -> Any:
    graph = reading.graph
    if module == OURS:
        try:
            bound = _signature(name).bind(*arguments, **named)
        except TypeError as error:
            raise RefusalError(f"{name}: {error}. Correct the call.") from None
        bound.apply_defaults()
        arguments, named = bound.args, {}
    elif name == "round" and named:
        arguments, named = (*arguments, *named.values()), {}
    if arguments and isinstance(first := arguments[0], OneOf) and name != "mix":
        return for_each(first, lambda option: _numeric(module, name, reading, option, *arguments[1:], **named))
    if arguments and (result := special(reading, arguments[0], f"__{name}__")) is not NotImplemented:
        return result
    if name == "pow" and len(arguments) == 2:
        return operators.operate(reading, ast.Pow(), *arguments)
    if module != OURS and is_known(graph, arguments):
        if name == "round":
            check_size(graph, max((abs(each) for each in arguments[1:] if isinstance(each, int)), default=0) * 200)
        try:
            return by_python(graph, getattr(_PYTHONS[module], name), *arguments, **named)
        except PythonError as error:
            if not (reading.drawing and name in WORDS[module] and error.raises != "TypeError"):
                raise
            if not all(isinstance(each, int | float) for each in arguments):
                raise
    if name not in WORDS[module]:
        raise RefusalError(f"{name} works only on what is fixed, and not on what varies. Work it out at the top.")
    try:
        inspect.signature(WORDS[module][name]).bind(*arguments, **named)
    except TypeError:
        raise RefusalError(f"{name} does not take {len(arguments)} arguments. Correct the call.") from None
    result = WORDS[module][name](*(as_node(graph, argument) for argument in arguments))
    graph.spend(20)
    return tuple(map(plain, result)) if isinstance(result, tuple) else plain(result)


@functools.cache
def _signature(name: str) -> inspect.Signature:
    return inspect.signature(getattr(shade, name))


def _mix(reading: Any, first: Any, second: Any, share: Any) -> Any:
    sides = [each.options[0] if isinstance(each, OneOf) else each for each in (first, second)]
    if not any(isinstance(side, tuple | list) for side in sides):
        return _numeric(OURS, "mix", reading, first, second, share)
    pairs = zip(items_of(reading, first), items_of(reading, second), strict=False)
    return tuple(_mix(reading, a, b, share) for a, b in pairs)


def _random(reading: Any, *seeds: Any) -> Any:
    return _numeric(OURS, "random", reading, *seeds) if seeds else reading.call(reading.member("random", "random"), [])


def _is_instance(reading: Any, value: Any, kinds: Any) -> Any:
    if isinstance(value, OneOf):
        return for_each(value, lambda option: _is_instance(reading, option, kinds))
    if isinstance(kinds, tuple):
        return any(_is_instance(reading, value, each) for each in items_of(reading, kinds))
    if isinstance(kinds, Word):
        is_whole = isinstance(value, Node) and value.whole
        return kinds.name == "int" if is_whole else isinstance(value, _TYPES.get(kinds.name, ()))
    kind = value.kind if isinstance(value, Instance) else None
    while kind and kind is not kinds:
        kind = kind.base
    return kind is not None


def _dataclass(_reading: Any, kind: Any = None, *, frozen: bool = False, **_options: Any) -> Any:
    if not isinstance(kind, Kind):
        return Word("dataclass", functools.partial(_dataclass, frozen=frozen))
    kind.takes_fields, kind.is_frozen = True, frozen
    return kind


def _field(_reading: Any, *, default: Any = None, default_factory: Any = None, **_options: Any) -> Any:
    return Accessor("field", lambda reading, _: reading.call(default_factory, [])) if default_factory else default


def _named_tuple(reading: Any, name: Any, fields: Any) -> Kind:
    names = fields.replace(",", " ").split() if isinstance(fields, str) else items_of(reading, fields)
    return Kind(str(name)[:40], {"_fields": None}, None, names, takes_fields=True, is_frozen=True)


def _super(reading: Any) -> Instance:
    owner, base = reading.method_owner()
    members = base.members if base else {"__init__": Word("__init__", lambda *_: None)}
    methods = {
        name: attributes.bound(each, owner) if isinstance(each, Function) else each for name, each in members.items()
    }
    return Instance(Kind("super", {}), methods)


def _class_method(_reading: Any, function: Any) -> Accessor:
    return Accessor("method", lambda _, on: attributes.bound(function, on.kind if isinstance(on, Instance) else on))


def _format(reading: Any, value: Any, form: Any = "") -> Any:
    operators.check_format(reading.graph, f"{{:{form}}}" if isinstance(form, str) else "", value)
    return by_python(reading.graph, format, value, form)


def _factorial(reading: Any, number: Any) -> Any:
    return by_python(reading.graph, math.factorial, min(number, 99) if isinstance(number, int) else None)


def _words(**works: Any) -> Names:
    return {name: Word(name, work) for name, work in works.items()}


def _built_in(reading: Any, module: str) -> Names | None:
    """The members that are not read from a stand-in."""
    names = [*WORDS.get(module, ()), *_ONLY_ON_KNOWN.get(module, "").split()]
    found = _words(**{name: functools.partial(_numeric, module, name) for name in names})
    unchanged = Word(
        "decorator", lambda _, function=None, **__: function if isinstance(function, Function) else unchanged
    )
    match module:
        case "builtins":
            found |= _words(**sequences.FUNCTIONS, isinstance=_is_instance, super=_super, format=_format)
            found |= _words(
                print=lambda *_, **__: None,
                bool=lambda _, value=False: plain(truth_of(reading.graph, value)),
                complex=lambda _, *parts: reading.call(reading.member("cmath", "_complex"), parts),
                classmethod=_class_method,
                property=lambda _, function: Accessor("property", lambda _, owner: reading.call(function, [owner])),
                staticmethod=lambda _, function: Accessor("method", lambda *_: function),
            )
            return found | {name: Kind(name, {}) for name in ("object", *_EXCEPTIONS.split())}
        case "math":
            return (
                found | _words(factorial=_factorial) | {name: getattr(math, name) for name in ("pi", "tau", "e", "inf")}
            )
        case "pixelwire.shade":
            own = _words(slider=reading.controls.slider, picker=reading.controls.picker, mix=_mix, random=_random)
            own |= _words(memory=lambda _, dx=0, dy=0: reading.recall(dx, dy), Colour=lambda *_: None)
            width = lambda _: reading.graph.make("given", (), "text_width", (1, 1024), whole=True)  # noqa: E731
            return found | own | _words(text_width=width)
        case "pixelwire":
            return {"shade": Module(OURS)}
        case "random":
            return dice.module(reading)
        case "time":
            clock = lambda _: plain(reading.drawing.given("t")) if reading.drawing else 0.0  # noqa: E731
            return _words(time=clock, monotonic=clock, perf_counter=clock)
        case "dataclasses":
            return _words(dataclass=_dataclass, field=_field)
        case "collections":
            return _words(namedtuple=_named_tuple)
        case "functools":
            return {"cache": unchanged, "lru_cache": unchanged}
        case "enum":
            return {name: Kind(name, {}) for name in ("Enum", "IntEnum")}
        case "typing" | "collections.abc" | "__future__":
            return {"NamedTuple": _named_tuple(reading, "NamedTuple", ())}
    return found if found or stand_in_for(module) else None


def members_of(reading: Any, module: str) -> Names:
    if (found := _built_in(reading, module)) is None:
        raise PythonError(f"a pattern cannot import {module}. It can use math, random and {OURS}.", "ImportError")
    return found


@functools.lru_cache(maxsize=32)
def stand_in_for(module: str) -> ast.Module | None:
    known = {path.stem: path for path in _STAND_INS.glob("[a-z]*.py")}
    return tree_of(known[module].read_bytes()) if module in known else None


def missing_member(module: str, name: str, names: Names) -> Any:
    if module in ("typing", "collections.abc", "__future__"):
        return Word(name, lambda *_, **__: None)  # which only annotations use
    public = [each for each in names if each[0] != "_"]
    raise RefusalError(f"patterns have no {module}.{name}. {nearest(name, public, 'Write it out with arithmetic.')}")


def advice_for(reading: Any, name: str, known: list[str]) -> str:
    """For a name that means nothing."""
    for module in (OURS, "math"):
        if name in members_of(reading, module):
            return f"{name} is not imported. Add `from {module} import {name}` at the top."
    if name in ("math", "time", "colorsys", "cmath"):
        return f"{name} is not imported. Add `import {name}` at the top."
    if name in _INPUTS:
        return f"{name} is not defined. Ask for it, as in `def shade({name}, ...)`."
    if hasattr(builtins, name):
        return f"patterns have no {name}, since they run on the Pico. Remove it."
    return f"{name} is not defined here. {nearest(name, known, 'Set it first, or check its spelling.')}"
