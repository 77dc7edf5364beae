"""Each new colour sweeps down the strip, over the one before."""

from ..native import const, micropython, ptr16
from ._units import TOP

PALETTE = "rainbow"
_LEAP = 0x6000  # three eighths of the palette, so that neighbours contrast

_SWEEP_MS = const(2048)
_EDGE = const(4 * 256)  # the soft front, in 256ths of a pixel


@micropython.viper
def render(field: ptr16, first: int, count: int, total: int, ms: int) -> object:
    leap = int(_LEAP)
    front = ((ms & (_SWEEP_MS - 1)) * (total + 4)) >> 3  # in 256ths of a pixel
    for i in range(count):
        covered = front - ((first + i) << 8)
        covered = 0 if covered < 0 else _EDGE if covered > _EDGE else covered
        field[2 * i] = (ms >> 11) * leap + (covered * leap >> 10)
        field[2 * i + 1] = TOP
