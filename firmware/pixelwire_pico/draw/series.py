"""For chips that draw by each pixel's brightest channel."""

from ..native import micropython, ptr8, ptr16, ptr32
from ..system.kernels import CHANNELS, COUNT, FLIP, SHIFT, SPACING, STRIDE, TOP, WIDE


@micropython.viper
def sum_brightest(units: ptr8, encoding: ptr32, at: int) -> int:
    """As `sum_codes`, but of each pixel's highest code."""
    wide, is_wide, codes = ptr16(units), encoding[WIDE], 0
    shift, top, flip = encoding[SHIFT], encoding[TOP], encoding[FLIP]
    for _ in range(encoding[COUNT]):
        brightest, place = 0, at
        for _channel in range(encoding[CHANNELS]):
            code = wide[place >> 1] >> shift & top if is_wide else units[place] ^ flip
            if code > brightest:
                brightest = code
            place += encoding[SPACING]
        codes += brightest
        at += encoding[STRIDE]
    return codes
