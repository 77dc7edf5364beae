"""Crossing waves fold the palette into ever-changing bands."""

from ..native import const, micropython, ptr16
from ._tools import WAVE
from ._units import TOP

PALETTE = "party"

_LONG_WAVE = const(530)  # the angle from a pixel to the next
_SHORT_WAVE = const(870)
_FOLDING = const(150)  # of 256: how far the waves move the place in the palette
_DIMMEST = const(40_000)
_SHIMMER = const(99)  # of 256, which takes the dimmest up to full light


@micropython.viper
def render(field: ptr16, first: int, count: int, total: int, ms: int) -> object:
    wave = ptr16(WAVE)
    for i in range(count):
        x = first + i
        place = 0
        for ripple in range(2):
            angle = (x * _LONG_WAVE + ms * 13 if ripple else x * _SHORT_WAVE - ms * 9) & TOP
            below = wave[angle >> 8]
            place += below + ((wave[(angle >> 8) + 1] - below) * (angle & 255) >> 8)
        field[2 * i] = (place * _FOLDING >> 8) + ms * 4
        field[2 * i + 1] = _DIMMEST + (wave[((place >> 8) + (ms >> 4)) & 255] * _SHIMMER >> 8)
