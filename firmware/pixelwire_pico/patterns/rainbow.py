"""The whole palette, spread along the strip and turning slowly."""

from ..native import micropython, ptr16

PALETTE = "rainbow"


@micropython.viper
def render(field: ptr16, first: int, count: int, total: int, ms: int) -> object:
    step = (1 << 24) // total
    for i in range(count):
        field[2 * i] = ((first + i) * step >> 8) - ms * 10
        field[2 * i + 1] = 65535
