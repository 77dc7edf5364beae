"""The words of a form: the array that tells the kernels how one strip is encoded.

A unit on the wire is `code * FACTOR ^ FLIP`. Offsets and steps are in bytes.
"""

from .native import const, micropython, ptr32

TOP = const(0)  # the highest code
FACTOR = const(1)
FLIP = const(2)
WIDE = const(3)  # 1 if a unit has two bytes
CHANNELS = const(4)
COLOURS = const(5)  # four words: which colour each place on the wire carries

# Set for each call
FROM = const(9)
COUNT = const(10)  # of pixels; at least 1
TO = const(11)
STRIDE = const(12)  # from a pixel to the next
SPACING = const(13)  # from a place to the next
SCALE = const(14)  # 0..32768
THRESHOLD = const(15)  # added before a code's fraction is cut off, in 65536ths of a code
THRESHOLD_STEP = const(16)  # from a unit to the next
SOURCE_STRIDE = const(17)  # of an 8-bit source

SIZE = const(18)

_DITHER_STEP = const(7 * 4096)  # keeps neighbours out of step


@micropython.viper
def aim(form: ptr32, source_at: int, count: int, target_at: int, stride: int, spacing: int) -> object:
    form[FROM], form[COUNT], form[TO] = source_at, count, target_at
    form[STRIDE], form[SPACING] = stride, spacing


@micropython.viper
def tune(form: ptr32, scale: int, threshold: int, dither: bool) -> object:
    form[SCALE], form[THRESHOLD] = scale, threshold
    form[THRESHOLD_STEP] = _DITHER_STEP if dither else 0
