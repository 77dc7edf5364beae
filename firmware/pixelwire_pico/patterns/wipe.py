"""Each new colour sweeps down the strip, over the one before."""

from ..native import micropython, ptr16

PALETTE = "rainbow"
_LEAP = 0x6000  # three eighths of the palette, so that neighbours contrast


@micropython.viper
def render(field: ptr16, first: int, count: int, total: int, ms: int) -> object:
    leap = int(_LEAP)
    front = ((ms & 2047) * (total + 4)) >> 3  # in 256ths of a pixel
    for i in range(count):
        covered = front - ((first + i) << 8)
        covered = 0 if covered < 0 else 1024 if covered > 1024 else covered
        field[2 * i] = (ms >> 11) * leap + (covered * leap >> 10)
        field[2 * i + 1] = 65535
