"""The functions that a pattern can call, on the graph's nodes: Python's own, `math`'s and `pixelwire.shade`'s."""

import functools
import math
from collections.abc import Callable

import numpy as np

from .. import chance
from . import integers
from .arithmetic import (
    absolute,
    bounded,
    choose,
    clamp,
    divide,
    equal,
    exp,
    floor,
    fraction,
    greatest,
    least,
    log,
    modulo,
    multiply,
    negative,
    power,
    rising,
    tanh,
)
from .graph import Node, RefusalError
from .meaning import HUES, SNAP

_Colour = tuple[Node, ...]
_USUAL_DEGREES = (60, 120, 180, 240, 255, 300, 360)


def sine(turns: Node) -> Node:
    graph = turns.graph
    here = graph.here(turns)
    if here.high - here.low >= 1:
        return graph.make("function", (turns,), "sine", (-1, 1))
    peaks = np.arange(math.floor(here.low) - 0.25, here.high, 0.5)
    heights = np.sin(math.tau * np.append(peaks[peaks > here.low], (here.low, here.high)))
    return graph.make("function", (here,), "sine", (float(heights.min()), float(heights.max())))


def _sin(angle: Node) -> Node:
    return sine(angle.times(1 / math.tau))


def _cos(angle: Node) -> Node:
    return sine(angle.times(1 / math.tau) + 0.25)


def _tan(angle: Node) -> Node:
    return divide(_sin(angle), _cos(angle))


def _sqrt(value: Node) -> Node:
    return power(value, value.graph.node(0.5))


def _hypot(*sides: Node) -> Node:
    return _sqrt(functools.reduce(Node.__add__, (multiply(side, side) for side in sides)))


def _atan2(y: Node, x: Node) -> Node:
    y, x = bounded(y), bounded(x)
    most = math.pi / 2 if x.low >= 0 else math.pi
    return y.graph.make("angle", (y, x), None, (0 if y.low >= 0 else -most, most))


def _other_side(value: Node) -> Node:
    value, text = bounded(value), "asin and acos take -1 to 1, and this is more. It counts as the nearest of those."
    value.graph.suspect(negative(1 + SNAP - absolute(value)), text, "ValueError")
    return _sqrt(clamp(1 - multiply(value, value), 0, 1))


def _ceil(value: Node) -> Node:
    return -floor(-value)


def _trunc(value: Node) -> Node:
    return choose(negative(value), _ceil(value), floor(value)) if value.low < 0 else floor(value)


def _round(value: Node, digits: Node | None = None) -> Node:
    """A half goes to the even neighbour, as in Python."""
    if digits is not None:
        if not (digits.is_constant and digits.whole and digits.size < 9):
            raise RefusalError("round takes a small, fixed number of digits, as in round(v, 2).")
        return _round(value.times(10**digits.constant)).times(10**-digits.constant)
    if value.whole:
        return value
    is_odd_tie = equal(fraction((value + 0.5).times(0.5)), value.graph.node(0.5))
    result = floor(value + 0.5) - is_odd_tie
    return result if value.grows else value.graph.within(result, (round(value.low), round(value.high + SNAP)))


def _copysign(size: Node, sign: Node) -> Node:
    return choose(negative(sign), -absolute(size), absolute(size))


def _fmod(a: Node, b: Node) -> Node:
    rest = modulo(absolute(a), absolute(b))
    return choose(negative(a), -rest, rest)


def _clamp(value: Node, low: Node, high: Node) -> Node:
    if low.is_constant and high.is_constant and low.constant <= high.constant:
        return clamp(value, low.constant, high.constant)
    return least(greatest(value, low), high)


def _mix(first: Node, second: Node, share: Node) -> Node:
    result = first + multiply(second - first, share)
    if share.low < 0 or share.high > 1 or result.grows:
        return result
    return result.graph.within(result, (min(first.low, second.low), max(first.high, second.high)))


def _eased(share: Node) -> Node:
    return rising("eased", share)


def _noise(x: Node, y: Node, z: Node) -> Node:
    def plane(layer: Node) -> Node:
        return x.graph.make("noise", (x + layer.times(chance.DEPTH), y), None, (0, 1))

    if z.whole:
        return plane(z)
    return _mix(plane(floor(z)), plane(floor(z) + 1), _eased(fraction(z)))


def random(*seeds: Node) -> Node:
    graph = seeds[0].graph
    result = graph.node(0)
    for seed in seeds:
        text = "random takes whole numbers, and this one is nearly always 0. Use index, or scale it, as in x * 100."
        graph.suspect(not seed.whole and not seed.is_constant and seed.size <= 1, text)
        seed = seed if seed.whole else _trunc(seed)
        if seed.is_constant and result.is_constant:
            result = graph.node(chance.scrambled(int(seed.constant), round(result.constant * 65536)) / 65536)
        else:
            result = graph.make("random", (seed, result), None, (0, 65535 / 65536))
    return result


def _lit(pure: list[Node], light: Node) -> _Colour:
    colour = tuple(multiply(level, light) for level in pure)
    light.graph.lit[colour] = pure[0], light
    return colour


def _is_in_degrees(hue: Node) -> bool:
    """A hue that is whole is always red. One that spins over ten times a second is a blur."""
    rate = sum(abs(weight) * atom.operands[0].size for atom, weight in hue.terms.items() if atom.grows)
    size = hue.graph.sum({atom: w for atom, w in hue.terms.items() if not atom.grows}, hue.constant).size
    return rate > 10 or (hue.whole and size > 2) or any(0.97 < size / each < 1.001 for each in _USUAL_DEGREES)


def _hsv(hue: Node, saturation: Node, value: Node) -> _Colour:
    text = "a hue goes once round from 0 to 1, and this looks like degrees. Divide it by 360."
    hue.graph.suspect(_is_in_degrees(hue), text)
    text = "saturation and value run from 0 to 1, and these are far more. Divide them by 100, or by 255."
    hue.graph.suspect(negative(8 - saturation), text)
    pure = [hue.graph.make("blend", (hue,), tuple(each >> at & 1 for each in HUES), (0, 1)) for at in (16, 8, 0)]
    if saturation.is_constant and saturation.constant == 1:
        return _lit(pure, value)
    return tuple(multiply(value, _mix(hue.graph.node(1), level, saturation)) for level in pure)


def _hsv_to_rgb(hue: Node, saturation: Node, value: Node) -> _Colour:
    text = "Python's hsv_to_rgb gives odd colours for a hue below 0, and here it goes round. Write hue % 1."
    hue.graph.suspect(negative(hue + SNAP), text)
    return _hsv(hue, saturation, value)


def _palette(place: Node, light: Node, *, is_wheel: bool) -> _Colour:
    place = place if is_wheel else clamp(place, 0, 1)
    return _lit([place.graph.make("palette", (place,), (channel, is_wheel), (0, 1)) for channel in range(3)], light)


def _ink(column: Node, row: Node) -> Node:
    column, row = floor(column), floor(row)
    column, row = (value if value.size < 60_000 else clamp(value, -1, 2048) for value in (column, row))
    return column.graph.make("ink", (column, row), None, (0, 1), whole=True)


# By module and name. Any argument that a call leaves out has been given its usual value.
WORDS: dict[str, dict[str, Callable[..., Node | _Colour]]] = {
    "builtins": {
        "abs": absolute,
        "divmod": lambda a, b: (integers.floor_divide(a, b), integers.modulo(a, b)),
        "float": lambda value: value,
        "int": _trunc,
        "pow": power,
        "round": _round,
    },
    "math": {
        "acos": lambda value: _atan2(_other_side(value), value),
        "asin": lambda value: _atan2(value, _other_side(value)),
        "atan": lambda value: _atan2(value, value.graph.node(1)),
        "atan2": _atan2,
        "ceil": _ceil,
        "copysign": _copysign,
        "cos": _cos,
        "cosh": lambda value: (exp(value) + exp(-value)).times(0.5),
        "degrees": lambda angle: angle.times(360 / math.tau),
        "exp": exp,
        "exp2": lambda value: exp(value.times(math.log(2))),
        "fabs": absolute,
        "floor": floor,
        "fmod": _fmod,
        "hypot": _hypot,
        "log": lambda value, base=None: divide(log(value), log(base)) if base else log(value),
        "log10": lambda value: log(value).times(1 / math.log(10)),
        "log1p": lambda value: log(value + 1),
        "log2": lambda value: log(value).times(1 / math.log(2)),
        "modf": lambda value: (_fmod(value, value.graph.node(1)), _trunc(value)),
        "pow": power,
        "radians": lambda angle: angle.times(math.tau / 360),
        "sin": _sin,
        "sinh": lambda value: (exp(value) - exp(-value)).times(0.5),
        "sqrt": _sqrt,
        "tan": _tan,
        "tanh": tanh,
        "trunc": _trunc,
    },
    "colorsys": {"hsv_to_rgb": _hsv_to_rgb},
    "pixelwire.shade": {
        "clamp": _clamp,
        "gradient": functools.partial(_palette, is_wheel=False),
        "hsv": _hsv,
        "ink": _ink,
        "mix": _mix,
        "noise": _noise,
        "palette": functools.partial(_palette, is_wheel=True),
        "random": random,
        "smoothstep": lambda start, end, value: _eased(clamp(divide(value - start, end - start), 0, 1)),
        "square": lambda turns, share: negative(fraction(turns) - share),
        "triangle": lambda turns: absolute(turns.graph.sawtooth(turns + 0.5)).times(2),
        "wave": lambda turns: 0.5 - sine(turns + 0.25).times(0.5),
    },
}
