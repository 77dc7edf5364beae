"""Swells roll along the strip, over slowly changing water."""

from ..native import micropython, ptr16
from ._tools import LIGHT, PLACE, drift, noise, swell

PALETTE = "ocean"


def render(field: ptr16, first: int, count: int, total: int, ms: int) -> None:
    noise(PLACE, field, count, first * 150, 150, drift(ms, 2), 256)
    _roll(field, first, count, ms)
    swell(LIGHT, field, count, 17_000)


@micropython.viper
def _roll(field: ptr16, first: int, count: int, ms: int) -> object:
    for i in range(count):
        field[2 * i + 1] = (first + i) * 2100 - ms * 30 + (field[2 * i] >> 1)  # the water bends the swell
