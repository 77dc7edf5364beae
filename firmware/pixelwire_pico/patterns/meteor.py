"""Meteors fall one after another, and their tails break into sparks."""

from ..native import const, micropython, ptr8, ptr16
from ._tools import CHANCE, LIGHT, fill, trail, turn
from ._units import TOP

PALETTE = "ice"

_SLOWER_RATE = const(17)  # of a fall of 65536, in each ms
_RATE_GAP = const(12)


def render(field: ptr16, first: int, count: int, total: int, ms: int) -> None:
    length = total // 2 + 2
    fill(LIGHT, field, count, 0, 0)
    for number in range(2):
        rate = _SLOWER_RATE + _RATE_GAP * number
        head = (turn(ms, rate) >> 3) * (total + length + 1) >> 5
        trail(field, first, count, head - 256, length, 1)
    _crumble(field, first, count)


@micropython.viper
def _crumble(field: ptr16, first: int, count: int) -> object:
    chance = ptr8(CHANCE)
    for i in range(count):
        light = field[2 * i + 1]
        field[2 * i] = light >> 1
        light -= (TOP - light) * chance[(first + i) & 255] >> 7
        field[2 * i + 1] = light if light > 0 else 0
