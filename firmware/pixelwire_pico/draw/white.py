"""For strips with a white LED, when the source has only red, green and blue."""

from array import array

from ..native import const, micropython, ptr8, ptr16, ptr32, uint
from ..send.encoder import aim
from ..system.kernels import COUNT, FIRST, FROM, STRIDE, TO
from ..system.white_kernels import whiten
from .colour import working_levels
from .output import RGB, RGBW, Output, Source

_MOST_PIXELS = const(512)  # whose codes fit in the working levels
_SAME_CODES = bytes(range(256)) * RGBW  # a table that changes nothing
_span = array("I", (0, 0))


def light_white(count: int, source: Source, output: Output) -> None:
    """In the working levels."""
    if source.warmth and output.warm_white is not None:
        output.warm_white.light(count, source.warmth)
    else:
        extract_white(0, working_levels, count, source.calibration)


@micropython.viper
def with_white(kernel: object, frame: object, target: object, encoding: object, table: object) -> object:
    """Call a kernel that is aimed at RGB on the RGBW codes of those pixels, which must be of 8 bits."""
    words, span = ptr32(encoding), ptr32(_span)
    left, at = words[int(COUNT)], words[int(FROM)]
    first = (words[int(TO)] - words[int(FIRST)]) // words[int(STRIDE)]
    while left > 0:
        count = left if left < _MOST_PIXELS else _MOST_PIXELS
        span[0], span[1] = at, count
        whiten(frame, working_levels, _span, table)  # type: ignore[arg-type]
        aim(encoding, first, count, 0, RGBW)
        kernel(working_levels, target, encoding, _SAME_CODES)  # type: ignore[operator]
        first, left, at = first + count, left - count, at + int(RGB) * count


@micropython.viper
def extract_white(i: int, levels: ptr16, count: int, calibration: ptr8) -> object:
    """Move what red, green and blue share to the white LED. `calibration` is AWA's: limit, red, green, blue."""
    red, green, blue = calibration[1] * 257 + 1, calibration[2] * 257 + 1, calibration[3] * 257 + 1  # 1..65536
    while i < count * 4:
        white = uint(levels[i] * red) >> 16
        part = uint(levels[i + 1] * green) >> 16
        if part < white:
            white = part
        part = uint(levels[i + 2] * blue) >> 16
        if part < white:
            white = part
        levels[i] -= int(white * red >> 16)
        levels[i + 1] -= int(white * green >> 16)
        levels[i + 2] -= int(white * blue >> 16)
        levels[i + 3] = white * (calibration[0] * 257 + 1) >> 16
        i += 4
