"""What each kind of node means, in floating point, on whole arrays."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pixelwire_pico.play import shape

from .. import chance
from ..config.shape import Places

SNAP = 1e-9  # a number that is this near to an edge, such as a whole number under `floor`, is taken to be on it
HUES = 0xFF0000, 0xFFFF00, 0x00FF00, 0x00FFFF, 0x0000FF, 0xFF00FF  # at each sixth of a turn
SHARES = {"x": shape.X, "y": shape.Y, "z": shape.Z}  # from 0 to 1
STEPS = {"index": shape.INDEX} | {f"{name} steps": axis for name, axis in SHARES.items()}  # whole numbers
AXES = SHARES | STEPS
MEASURES = ("count", "width", "height")

FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "sine": lambda turns: np.sin(2 * np.pi * turns),
    "eased": chance.eased,
    "exp": np.exp,
    "log": lambda value: np.log(np.maximum(value, 1e-300)),
    "tanh": np.tanh,
}
BITWISE = {"and": np.bitwise_and, "or": np.bitwise_or, "xor": np.bitwise_xor, "times": np.multiply}
MEMORY_UNIT = 1 << 15  # what a half-word of memory holds for 1


@dataclass(frozen=True)
class World:
    """All that a pattern can depend on."""

    places: Places
    seconds: Any = 0  # a number, or a column of them
    colours: Sequence[int] = (0,)
    ink: bytes = b""
    controls: Sequence[Any] = ()  # each one's word, or a column of them
    memory: Any = None  # half-words, as the Pico lays them out: those of each home in turn
    memory_starts: Any = 0  # where each pixel's home begins there
    memory_sizes: Any = 0
    horizon: float = np.inf  # at which "seconds" stops


def _whole(value: Any) -> Any:
    return np.floor(np.nan_to_num(np.asarray(value, float)).clip(-9e18, 9e18) + SNAP).astype(np.int64)


def _rounded(value: Any) -> Any:
    return _whole(np.rint(value))


def _bits(detail: tuple[str, bool], a: Any, b: Any) -> Any:
    name, is_signed = detail
    word = BITWISE[name](_rounded(a), _rounded(b)) & chance.WORD
    return (word - (word >> 31 << 32) * is_signed).astype(float)


def recalled(world: World, place: Any) -> Any:
    is_inside = (place >= 0) & (place < world.memory_sizes)
    return np.where(is_inside, world.memory[(world.memory_starts + place) * is_inside], 0)


def _given(name: str, world: World) -> Any:
    if name == "text_width":
        return float(len(world.ink))
    if name in MEASURES:
        return world.places.measures[MEASURES.index(name)].astype(float)
    if name in STEPS:
        return world.places.steps[STEPS[name]].astype(float)
    return world.places.steps[SHARES[name]] / np.maximum(world.places.highest[SHARES[name]], 1)


def _blend(stops: Sequence[float], place: Any) -> Any:
    return np.interp(place, range(len(stops) + 1), [*stops, stops[0]])


def _palette(detail: tuple[int, bool], world: World, place: Any) -> Any:
    channel, is_wheel = detail
    stops = [(colour >> 16 - 8 * channel & 255) / 255 for colour in world.colours]
    return _blend(stops, place % 1 * len(stops) if is_wheel else place * (len(stops) - 1))


def _ink(world: World, column: Any, row: Any) -> Any:
    columns, column, row = np.frombuffer(world.ink + b"\0", np.uint8), _whole(column + 0.5), _whole(row + 0.5)
    return (columns[column.clip(-1, len(world.ink))] >> row % 8 & 1) * (row // 8 == 0) * 1.0


def _noise(x: Any, y: Any) -> Any:
    column, row = _whole(x), _whole(y)
    return chance.plane(column, row, x - column, y - row)


# Each takes the node's detail, the world, and its operands' values.
KINDS: dict[str, Callable[..., Any]] = {
    "given": _given,
    "sum": lambda detail, _, *terms: sum((w * term for w, term in zip(detail[0], terms, strict=True)), detail[1]),
    "control": lambda number, world: np.asarray(world.controls[number], float),
    "timed": lambda _, world, rate, pace=1: world.seconds * rate * pace,
    "seconds": lambda _, world: np.minimum(world.seconds, world.horizon),
    "elapsed": lambda most_us, world: np.minimum(world.seconds * 1e6, most_us),
    "product": lambda _, __, a, b: a * b,
    "floor": lambda _, __, a: np.floor(a + SNAP),
    "sawtooth": lambda _, __, a: np.maximum(a - np.floor(a + SNAP), 0) - 0.5,
    "absolute": lambda _, __, a: np.abs(a),
    "clamp": lambda bounds, _, a: np.clip(a, *bounds),
    "within": lambda bounds, _, a: np.clip(a, *bounds),  # known to be, wherever it is used
    "negative": lambda _, __, a: (np.asarray(a) < -SNAP) * 1.0,
    "both": lambda _, __, a, b: a * b,
    "choice": lambda _, __, test, a, b: np.where(test > 0.5, a, b),
    "function": lambda name, _, a: FUNCTIONS[name](a),
    "angle": lambda _, __, *sides: np.arctan2(*(np.where(np.abs(side) < SNAP, 0.0, side) for side in sides)),
    "power": lambda exponent, _, a: np.maximum(a, 0 if exponent > 0 else 1e-12) ** exponent,
    "lookup": lambda values, _, number: np.array(values)[_whole(number + 0.5) % len(values)],
    "bits": lambda detail, _, a, b: _bits(detail, a, b),
    "shifted": lambda places, _, a: (_rounded(a) >> places).astype(float),
    "count": lambda _, __, a: np.rint(a),
    "recall": lambda _, world, *parts: recalled(world, _rounded(sum(parts))) / MEMORY_UNIT,
    "blend": lambda stops, _, turns: _blend(stops, turns % 1 * len(stops)),
    "palette": _palette,
    "noise": lambda _, __, x, y: _noise(x, y),
    "random": lambda _, __, seed, earlier: chance.scrambled(_whole(seed + 0.5), _whole(earlier * 65536 + 0.5)) / 65536,
    "ink": lambda _, world, column, row: _ink(world, column, row),
    "nearly": lambda exact, _, _approximation, *arguments: exact(*arguments),  # the Pico runs the approximation
}
