"""A compiled `shade` pattern. The PC uses this module too.

A program is a header, steps, and data: constants, tables, and room for what is worked out once a frame. A file of
version 1 is one program. One of version 2 is a cover, the controls, the program of `shade`, any program of `update`,
and the deflated source.
"""

import struct

from ..hints import Sequence
from ..native import const

VERSION = const(1)
MAGIC = b"PXP" + bytes((VERSION,))
MOST_BYTES = const(8192)  # of a file of version 1
BUNDLE = "built_in.bin"  # a count (2 bytes), that many entries, then the programs
BUNDLE_ENTRY = "<16sIHH"  # a name, where its programs begin, the size of that for strips, and of any for planes
BUNDLE_ENTRY_BYTES = const(24)
SUFFIX = ".pxp"

COVERED_VERSION = const(2)
COVERED_MAGIC = b"PXP" + bytes((COVERED_VERSION,))
MOST_PROGRAM_BYTES = const(32_768)
MOST_FILE_BYTES = const(100_000)
MOST_WORK = const(2_000_000)  # a longer program's steps times its pixels, so that no frame outlasts the watchdog

# The cover: the magic; the shape's check; a check of the rest; updates in 1000 seconds; the two programs' sizes; how
# many paces each has; how many controls there are; how many numbers each pixel remembers; and these flags.
COVER = "<4s3I2H5B3x"
COVER_BYTES = const(28)
MORE_KERNELS = const(1)  # it uses more_kernels.py
BY_WIRE = const(2)  # memory is laid out along the wire, and not as a grid
MARGIN = const(3)  # columns of memory beside a grid that stay 0, so that a near neighbour needs no test for the edge

# A control: its name; what its value is multiplied by to give its word; and that word's least, most and default.
# A program's data begins with a word for each control, and then three for each pace. A pace is a clock that runs at a
# rate which controls set: the rate, which a step works out, and then two words that add it up for each µs.
CONTROL = "<32s4i"
CONTROL_BYTES = const(48)

# The header's words, after the magic. Places are in bytes from the program's start.
SHAPE_CHECK = const(1)  # of the shape that it was made for; 0 if any will do
FRAME_END = const(2)  # of the steps that run once a frame, which follow the header
PIXELS_END = const(3)  # of the steps that run on rows of pixels
STEPS_END = const(4)  # of the steps that then darken pixels with no place. The data follows.
ROW_BYTES = const(5)
INK_AT = const(6)  # the usual text's columns end the file. In memory, the palette's tables go in front of them.
MOTION = const(7)
PALETTE_NAME = const(8)  # two words: the usual palette

# Once a program is open, these take the place of the words above that have been read.
MEMORY_SIZE = const(1)  # in half-words
MEMORY = const(8)  # the address of the last update's
NEXT_MEMORY = const(9)

# These are 0 in the file, and set as it plays.
CLOCK = const(10)  # two words, in µs
FIRST = const(12)  # the next pixel of the output
LEFT = const(13)  # pixels still to draw
BLOCK = const(14)  # the output's, in bytes from the shape's start
FLIPPED = const(15)
LAST_STEP_END = const(16)  # PIXELS_END's value, or STEPS_END's
# Words 17 to 23 are working space for row_kernels.py.
MEASURES = const(24)  # three words: count, width and height
COLOURS = const(27)  # in the palette. In the file, it may be one of the hints below.
SPANS = const(28)  # from its first colour to its last
INK_COLUMNS = const(29)
HEADER_BYTES = const(120)

# Hints. Earlier compilers gave none, and earlier firmware ignores them.
FLAT_IN_ONE_COLOUR = const(1)  # the pixels differ only in their place in the palette
NO_PALETTE = const(2)

# Motion
STILL = const(0)
THROUGH_PALETTE = const(1)  # so it is still if that has one colour
MOVING = const(2)

# A step is eight half-words, each a multiple of 4: its kernel's number times 4; the places of four rows (out, a, b
# and c); and the places in the program of three words (p, q and n).
STEP_BYTES = const(16)
KERNELS = const(26)
FIRST_KERNELS = const(21)  # those of version 1
ROWS_BYTES = const(2048)  # for all of a program's rows together

# A table's segment is a word and two half-words. Over u from 0 to 1, it gives start + (slope + bend * u) * u.
# The low byte of `start` is also the shift that brings the second term to its scale.
_SEGMENT = "<ihh"  # start, bend, slope
_SEGMENT_BYTES = const(8)
PALETTE_TABLE_BYTES = const(128)  # for each of red, green and blue


def palette_tables(colours: Sequence[int]) -> bytearray:
    """For red, green and blue: a straight segment from each colour to the next, in which 2**30 is full."""
    tables = bytearray(3 * PALETTE_TABLE_BYTES)
    for number, colour in enumerate(colours):
        following = colours[(number + 1) % len(colours)]
        for channel in range(3):
            level = (colour >> 16 - 8 * channel & 255) * 257
            rise = (following >> 16 - 8 * channel & 255) * 257 - level
            at = PALETTE_TABLE_BYTES * channel + _SEGMENT_BYTES * number
            struct.pack_into(_SEGMENT, tables, at, level << 14 | 1, 0, rise >> 1)
    return tables
