"""Flames lick upwards from the start of the strip."""

from ..native import const, micropython, ptr16
from ._tools import PLACE, drift, noise
from ._units import ALL, NOISE, TOP

PALETTE = "fire"
WRAPS = False

_TALLEST = const(150)  # pixels; flames grow with the strip up to this
_NOISE_SPAN = const(20_000)  # over that height: about five cells
_TONGUE_SHARE = const(90)  # of 256, for the finer and quicker noise
_BASE_HEAT = const(38_000)  # as a place in the palette
_FLICKER = const(215)  # of 256: how much of the noise adds to the heat
_COOLING = const(280)  # of 256: how much of the palette is lost by the strip's end


def render(field: ptr16, first: int, count: int, total: int, ms: int) -> None:
    step = _NOISE_SPAN // min(total, _TALLEST)
    noise(PLACE, field, count, first * step - drift(ms, 9) & NOISE, step, drift(ms, 5), ALL)
    noise(PLACE, field, count, first * 3 * step - drift(ms, 34) & NOISE, 3 * step, drift(ms, 14), _TONGUE_SHARE)
    _cool(field, first, count, total)


@micropython.viper
def _cool(field: ptr16, first: int, count: int, total: int) -> object:
    step = (1 << 24) // total
    for i in range(count):
        heat = _BASE_HEAT + (field[2 * i] * _FLICKER >> 8) - (((first + i) * step >> 8) * _COOLING >> 8)
        field[2 * i] = 0 if heat < 0 else TOP if heat > TOP else heat
        field[2 * i + 1] = TOP
