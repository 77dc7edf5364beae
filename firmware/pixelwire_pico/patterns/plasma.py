"""Crossing waves fold the palette into ever-changing bands."""

from ..native import micropython, ptr16
from ._tools import WAVE

PALETTE = "party"


@micropython.viper
def render(field: ptr16, first: int, count: int, total: int, ms: int) -> object:
    wave = ptr16(WAVE)
    for i in range(count):
        x = first + i
        place = 0
        for ripple in range(2):
            angle = (x * 530 + ms * 13 if ripple else x * 870 - ms * 9) & 0xFFFF
            below = wave[angle >> 8]
            place += below + ((wave[(angle >> 8) + 1] - below) * (angle & 255) >> 8)
        field[2 * i] = (place * 150 >> 8) + ms * 4
        field[2 * i + 1] = 40_000 + (wave[((place >> 8) + (ms >> 4)) & 255] * 99 >> 8)
