"""The tables that stand for functions on the Pico: segments of a parabola each, as `program_format` lays them out."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Function = Callable[[Any], Any]
OCTAVE_SEGMENTS = 16
_SIZES = (8, 16, 24, 32, 48, 64)
_TOLERANCE = 1.3e-5  # of the function's largest value
_KNOTS = np.array([1e-12, 0.5, 1 - 1e-12])  # where a segment is exact, so that they join, and sin(0) is 0
_SOLVE = np.linalg.inv(np.vander(_KNOTS, increasing=True)).T
_CHECKED = np.linspace(0, 1, 9)


def _parabolas(function: Function, size: int) -> NDArray[np.float64]:
    return np.asarray(function((np.arange(size)[:, None] + _KNOTS) / size) @ _SOLVE)


def _error(function: Function, size: int) -> float:
    wanted = function((np.arange(size)[:, None] + _CHECKED) / size)
    return float(np.abs(_parabolas(function, size) @ np.vander(_CHECKED, 3, increasing=True).T - wanted).max())


def _packed(parabolas: NDArray[np.float64]) -> tuple[int, ...]:
    words = []
    for start, slope, bend in parabolas.tolist():
        steepest = max(abs(slope), abs(bend), abs(slope + bend), 1)
        shift = min(31, math.floor(math.log2(32760 * 65536 / steepest)))
        words.append(round((start - shift) / 256) * 256 + shift)
        words.append(round(slope * 2 ** (shift - 16)) << 16 | round(bend * 2 ** (shift - 16)) & 0xFFFF)
    return tuple(words)


def fitted(function: Function, most: float, *, must: bool = False) -> tuple[tuple[int, ...], float] | None:
    """The smallest table for the function from 0 to 1, and its error. None if none is close, unless there must be."""
    for size in (*_SIZES, 128)[: len(_SIZES) + must]:
        error = _error(function, size)
        if error <= _TOLERANCE * most or size == 128:
            parabolas = _parabolas(function, size)
            return _packed(parabolas), error + np.abs(parabolas[:, 1]).max() / 16384 + 128
    return None


def octaves(factors: Sequence[float], of_mantissa: Function) -> tuple[int, ...]:
    """For the kernel of that name. The mantissa runs from 1 to 2."""
    held = (round(max(-(2**31), min(factor, 2**31 - 1))) for factor in factors)
    return (*held, *_packed(_parabolas(lambda share: of_mantissa(1 + share), OCTAVE_SEGMENTS)))


def flat(values: Sequence[float]) -> tuple[int, ...]:
    return tuple(word for value in values for word in (round(value), 0))


def straight(stops: Sequence[float]) -> tuple[int, ...]:
    """From each stop to the next, and from the last to the first."""
    return _packed(np.stack([stops, np.roll(stops, -1) - np.array(stops), np.zeros(len(stops))], axis=1))


SINE = fitted(lambda turns: np.sin(math.tau * turns) * 2**30, 2**30, must=True) or ((), 0)


def _angle(bearing: Any) -> Any:
    """In radians, from the way round a diamond."""
    quarters = 4 * np.where(bearing > 0.5, bearing - 1, bearing)
    across = 1 - np.abs(quarters)
    return np.arctan2(np.copysign(1 - np.abs(across), quarters), across)


ANGLE_SCALE = 29
ANGLE = _packed(_parabolas(lambda bearing: _angle(bearing) * 2**ANGLE_SCALE, 48))
