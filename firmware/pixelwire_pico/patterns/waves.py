"""Swells roll along the strip, over slowly changing water."""

from ..native import const, micropython, ptr16
from ._tools import LIGHT, PLACE, drift, noise, swell
from ._units import ALL

PALETTE = "ocean"

_WATER_STEP = const(150)  # through the noise, from a pixel to the next
_SWELL_STEP = const(2100)  # the angle from a pixel to the next
_SWELL_RATE = const(30)  # and in each ms
_DIMMEST = const(17_000)


def render(field: ptr16, first: int, count: int, total: int, ms: int) -> None:
    noise(PLACE, field, count, first * _WATER_STEP, _WATER_STEP, drift(ms, 2), ALL)
    _roll(field, first, count, ms)
    swell(LIGHT, field, count, _DIMMEST)


@micropython.viper
def _roll(field: ptr16, first: int, count: int, ms: int) -> object:
    for i in range(count):
        field[2 * i + 1] = (
            (first + i) * _SWELL_STEP - ms * _SWELL_RATE + (field[2 * i] >> 1)
        )  # the water bends the swell
