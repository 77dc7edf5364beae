"""Specks of colour pop up at random and fade away."""

from ..native import const, micropython, ptr8, ptr16
from ._tools import CHANCE
from ._units import RAMP, TOP

PALETTE = "rainbow"

_SLOWEST = const(40)  # of a life of 65536, in each ms
_ODDS = const(110)  # of 256, that a speck shows in this life
_POP = const(2048)  # the part of a life in which it lights up


@micropython.viper
def render(field: ptr16, first: int, count: int, total: int, ms: int) -> object:
    chance = ptr8(CHANCE)
    for i in range(count):
        speck = chance[(chance[(first + i) & 255] + ((first + i) >> 8)) & 255]
        age = (ms * (_SLOWEST + (speck & 15)) + (chance[speck] << 8)) & RAMP
        luck = chance[(speck + chance[age >> 16]) & 255]
        age &= TOP
        field[2 * i] = chance[luck] << 8
        field[2 * i + 1] = 0 if luck > _ODDS else age << 5 if age < _POP else TOP - age
