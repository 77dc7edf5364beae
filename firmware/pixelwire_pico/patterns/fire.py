"""Flames lick upwards from the start of the strip."""

from ..native import micropython, ptr16
from ._tools import PLACE, drift, noise

PALETTE = "fire"
WRAPS = False


def render(field: ptr16, first: int, count: int, total: int, ms: int) -> None:
    step = 20_000 // min(total, 150)  # flames grow with the strip, up to a point
    noise(PLACE, field, count, first * step - drift(ms, 9) & 0xFFFFF, step, drift(ms, 5), 256)
    noise(PLACE, field, count, first * 3 * step - drift(ms, 34) & 0xFFFFF, 3 * step, drift(ms, 14), 90)
    _cool(field, first, count, total)


@micropython.viper
def _cool(field: ptr16, first: int, count: int, total: int) -> object:
    step = (1 << 24) // total
    for i in range(count):
        heat = 38_000 + (field[2 * i] * 215 >> 8) - (((first + i) * step >> 8) * 280 >> 8)
        field[2 * i] = 0 if heat < 0 else 65535 if heat > 65535 else heat
        field[2 * i + 1] = 65535
