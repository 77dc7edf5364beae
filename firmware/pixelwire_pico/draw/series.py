"""For chips that draw by each pixel's brightest channel."""

from ..native import micropython, ptr8, ptr16
from ..send.encoder import Encoder


def sum_brightest(buffer: bytearray, encoder: Encoder) -> int:
    return _sum_brightest(
        encoder.first,
        encoder.channels,
        buffer,
        encoder.pixels,
        encoder.stride,
        encoder.shift,
        encoder.top,
        encoder.flip,
    )


@micropython.viper
def _sum_brightest(
    at: int, channels: int, narrow: ptr8, count: int, stride: int, shift: int, top: int, flip: int
) -> int:
    wide, codes = ptr16(narrow), 0
    for _ in range(count):
        brightest = 0
        for place in range(channels):
            code = wide[(at >> 1) + place] >> shift & top if top > 255 else narrow[at + place] ^ flip
            if code > brightest:
                brightest = code
        codes += brightest
        at += stride
    return codes
