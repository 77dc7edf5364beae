"""Colour at 16 bits. A `levels` buffer holds red, green, blue and white for each pixel, each 0..65535."""

from array import array

from ..native import const, micropython, ptr8, ptr16, ptr32, uint
from ..system import kernels

CHUNK = const(256)  # pixels in a working buffer
PICTURE_GAMMA = 2.2

_curves: "dict[float, array[int]]" = {}


def new_levels(pixels: int) -> bytearray:
    return bytearray(8 * pixels)


def _curve(gamma: float) -> "array[int]":
    """The curve at each 8-bit level, and one more entry so that interpolation may read past the last."""
    if gamma not in _curves:
        if len(_curves) > 8:
            _curves.clear()
        _curves[gamma] = array("H", (round(65535 * (min(step, 255) / 255) ** gamma) for step in range(257)))
    return _curves[gamma]


class Grade:
    """One output's gamma, brightness and white balance. With no gamma given, only pictures get a curve."""

    def __init__(self, gamma: "float | None", brightness: float, balance: "list[float]") -> None:
        self._gains = array("I", [round(65536 * brightness * gain) for gain in list(balance) + [1]])
        self._dims = min(self._gains) < 65536
        gammas = (1, PICTURE_GAMMA) if gamma is None else (gamma, gamma)
        self._curves = [None if each == 1 else _curve(each) for each in gammas]

    def apply(self, levels: bytearray, count: int, channels: int, picture: bool) -> None:
        curve = self._curves[picture]
        if curve is not None:
            kernels.apply_curve(levels, count, curve)
        if self._dims:
            _dim(0, levels, count * 4, channels, self._gains)


# In these kernels the first two arguments are the busiest: viper keeps only those in registers.


@micropython.viper
def _dim(i: int, levels: ptr16, end: int, channels: int, gains: ptr32) -> object:
    for channel in range(channels):
        i = channel
        gain = gains[channel]  # 0..65536
        while i < end:
            levels[i] = uint(levels[i] * gain + 0x8000) >> 16
            i += 4


@micropython.viper
def widen(at: int, source: ptr8, levels: ptr16, count: int) -> object:
    i = 0
    while i < count * 4:
        levels[i] = source[at] * 257
        levels[i + 1] = source[at + 1] * 257
        levels[i + 2] = source[at + 2] * 257
        at += 3
        i += 4


@micropython.viper
def spread(at: int, source: ptr16, levels: ptr16, count: int) -> object:
    i = 0
    while i < count * 4:
        levels[i] = source[at]
        levels[i + 1] = source[at + 1]
        levels[i + 2] = source[at + 2]
        at += 3
        i += 4


@micropython.viper
def ramp(levels: ptr16) -> object:
    """Every 8-bit grey in turn."""
    for i in range(1024):
        levels[i] = (i >> 2) * 257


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


@micropython.viper
def fold_white(at: int, data: ptr8, count: int) -> object:
    """Move white into the colours of 8-bit RGBW, in place, for a strip that has no white LED."""
    end = at + count * 4
    while at < end:
        white = data[at + 3]
        if white:
            room = 255 - white
            data[at] = data[at] + white if data[at] < room else 255
            data[at + 1] = data[at + 1] + white if data[at + 1] < room else 255
            data[at + 2] = data[at + 2] + white if data[at + 2] < room else 255
            data[at + 3] = 0
        at += 4
