"""The words that a `shade` pattern may import (docs/patterns.md).

These definitions are what the words mean, and let a pattern run under CPython too. The Pico runs a translation.
"""

import colorsys
import math
from collections.abc import Callable
from random import random as _any_share
from typing import Any

from pixelwire_pico.play.palettes import PALETTES

from . import chance
from .config.colours import colour_of
from .config.font import ROWS, columns_of

__all__ = ["Colour", "clamp", "gradient", "hsv", "ink", "mix", "noise", "palette", "random", "smoothstep"]
__all__ += ["memory", "picker", "slider", "square", "text_width", "triangle", "wave"]

Colour = tuple[float, float, float]

# Under CPython, these stand for the chosen palette and text.
_colours: tuple[int, ...] = PALETTES["rainbow"]
_text = "pixelwire"
_recall: Callable[[int, int], Any] = lambda _dx, _dy: 0.0  # noqa: E731  # and this for the memory


def slider(default: float, least: float = 0, most: float = 1) -> float:
    """A number that can be changed as the pattern plays. It is named by the variable that it is given to."""
    return default


def picker(colour: str | Colour = "white") -> Colour:
    """A colour, likewise."""
    if not isinstance(colour, str):
        red, green, blue = (level / (1 if max(colour) <= 1 else 255) for level in colour)
    else:
        red, green, blue = (level / 255 for level in colour_of(colour).to_bytes(3))
    return red, green, blue


def memory(dx: int = 0, dy: int = 0) -> Any:
    """What `update` last returned for this pixel, or for the one that is dx to its right and dy below it."""
    return _recall(dx, dy)


def clamp(value: float, low: float = 0, high: float = 1) -> float:
    """The value, held between `low` and `high`."""
    return min(max(value, low), high)


def mix(first: Any, second: Any, share: float) -> Any:
    """From `first`, at a share of 0, to `second`, at 1. They are numbers, or colours."""
    if isinstance(first, tuple | list):
        return tuple(mix(a, b, share) for a, b in zip(first, second, strict=True))
    return first + (second - first) * share


def smoothstep(start: float, end: float, value: float) -> float:
    """0 until the value reaches `start`, then rising gently to 1 at `end`. `end` may be the lower."""
    return float(chance.eased(clamp((value - start) / (end - start))))


def wave(turns: float) -> float:
    """A smooth swell from 0 up to 1 and back, once in each turn."""
    return 0.5 - 0.5 * math.cos(math.tau * turns)


def triangle(turns: float) -> float:
    """Like `wave`, in straight lines."""
    return 1 - abs(2 * (turns % 1) - 1)


def square(turns: float, share: float = 0.5) -> float:
    """1 for that share of each turn, and then 0."""
    return float(turns % 1 < share)


def noise(x: float, y: float = 0, z: float = 0) -> float:
    """Smooth hills and hollows from 0 to 1, about 1 apart."""
    column, row, layer = math.floor(x), math.floor(y), math.floor(z)
    near, far = (chance.plane(column + chance.DEPTH * each, row, x % 1, y % 1) for each in (layer, layer + 1))
    return float(mix(near, far, chance.eased(z % 1)))


def random(*seeds: int) -> float:
    """From 0 to just under 1, and always the same for the same whole numbers. With none, it is new each time."""
    if not seeds:
        return _any_share()
    result = 0
    for seed in seeds:
        result = chance.scrambled(int(seed), result)
    return result / 65536


def hsv(hue: float, saturation: float = 1, value: float = 1) -> Colour:
    """The hue goes once round the rainbow from 0 to 1, and on round again."""
    return colorsys.hsv_to_rgb(hue % 1, saturation, value)


def _between_colours(place: float, light: float) -> Colour:
    first, second = (_colours[(int(place) + step) % len(_colours)] for step in (0, 1))
    red, green, blue = (mix(first >> at & 255, second >> at & 255, place % 1) / 255 * light for at in (16, 8, 0))
    return red, green, blue


def palette(place: float, light: float = 1) -> Colour:
    """The chosen palette as a wheel: from 0 to 1, it goes through every colour and back to the first."""
    return _between_colours(place % 1 * len(_colours), light)


def gradient(place: float, light: float = 1) -> Colour:
    """The chosen palette as a line, from its first colour at 0 to its last at 1."""
    return _between_colours(clamp(place) * (len(_colours) - 1), light)


def text_width() -> int:
    """How many columns of dots the chosen text has."""
    return len(columns_of(_text))


def ink(column: int, row: int) -> int:
    """1 where the chosen text has a dot, and else 0. It has eight rows."""
    return columns_of(_text)[int(column)] >> int(row) & 1 if 0 <= column < text_width() and 0 <= row < ROWS else 0
