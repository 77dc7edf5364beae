"""The patterns' fixed-point numbers. A place in the palette, a light and an angle each run from 0 to TOP."""

from ..native import const

TOP = const(0xFFFF)
RAMP = const(0xFFFFFF)  # `fill` works with 8 more bits, and wraps here
FULL_LIGHT = const(TOP << 8)  # for `fill`
NOISE = const(0xFFFFF)  # places in the noise wrap here; a cell is 4096
ALL = const(256)  # a share or a gain of 1
