"""Colour at 16 bits. A `levels` buffer holds red, green, blue and white for each pixel, each 0..65535."""

from array import array

from ..native import const, micropython, ptr16
from ..system.kernels import apply_curve, dim

CHUNK = const(256)  # pixels in a working buffer
PICTURE_GAMMA = 2.2
DITHER_STEPS = const(16)  # that dithering gives for each of the chip's
FAINT = 1e-6  # a lower brightness counts as 0, and only records how the outputs compare

# A source's tone says which gamma it needs.
CORRECTED = const(0)  # by its sender; so none, unless the configuration gives one
PICTURE = const(1)  # as a screen shows it
LINEAR = const(2)  # it has had its gamma here already

curves: "dict[float, array[int]]" = {}  # by their gamma; kept, since one takes 10 ms to work out


def new_levels(pixels: int) -> bytearray:
    return bytearray(8 * pixels)


working_levels = new_levels(CHUNK)


class Grade:
    """One output's gamma, brightness and white balance. adjusting.py makes it."""

    def __init__(self, curves: "list[array[int] | None]", gains: "array[int]", least_lit: int) -> None:
        self._curves = curves  # for each tone
        self.gains = gains
        self.dims = min(gains) < 65536
        self.least_lit = least_lit  # the lowest level of a picture that gives any light

    def make_linear(self, levels: bytearray, count: int, tone: int) -> None:
        curve = self._curves[tone]
        if curve is not None:
            apply_curve(levels, count, curve, 3)

    def apply(self, levels: bytearray, count: int, tone: int, channels: int = 3) -> None:
        curve = self._curves[tone]
        if curve is not None:
            apply_curve(levels, count, curve, channels)
        if self.dims:
            dim(levels, count, self.gains, channels)


@micropython.viper
def ramp(levels: ptr16) -> object:
    """Every 8-bit grey in turn."""
    for i in range(1024):
        levels[i] = (i >> 2) * 257
