"""Where each output's pixels lie, for patterns. The PC uses this module too.

A shape is half-words: its version, a block for each output and then for each piece of a zone, and the runs
that the blocks point to.
"""

import struct
from binascii import crc32

from ..hints import TYPE_CHECKING, Sequence, Settings
from ..native import const
from ..settings import SHAPE_PATH

if TYPE_CHECKING:
    Run = tuple[int, int, int]  # its first pixel in the output, that pixel's value, and the step to the next
    Axis = tuple[int, Sequence[Run]]  # its highest value, and its runs
    Part = tuple[int, int, int, Sequence[Axis]]  # count, width, height and the axes

VERSION = const(1)

# The axes
X = const(0)
Y = const(1)
Z = const(2)
INDEX = const(3)
PLACED = const(4)  # 1, or 0 for a pixel that the layout leaves out

# A block's half-words are count, width and height, and then these for each axis.
HEIGHT = const(2)
AXES_AT = const(3)
RUNS_AT = const(0)  # in half-words
RUNS = const(1)  # a last one, which begins at pixel 65535, is not counted
HIGHEST = const(2)
UNIT = const(3)  # three half-words: 2**46 / HIGHEST
AXIS_SIZE = const(6)
BLOCK_SIZE = const(AXES_AT + 5 * AXIS_SIZE)
RUN_BYTES = const(6)


def packed(parts: "Sequence[Part]") -> bytes:
    """From a part for each output. Axes whose runs are the same share them."""
    blocks, runs, runs_at = struct.pack("<H", VERSION), b"", 1 + BLOCK_SIZE * len(parts)
    places: dict[bytes, int] = {}
    for count, width, height, axes in parts:
        blocks += struct.pack("<3H", count, width, height)
        for highest, own in axes:
            written = b"".join(struct.pack("<HHh", *run) for run in own) + b"\xff\xff"
            if written not in places:
                places[written] = runs_at + len(runs) // 2
                runs += written
            unit = ((1 << 46) + highest // 2) // highest if highest else 0
            blocks += struct.pack("<4HI", places[written], len(own), highest, unit & 0xFFFF, unit >> 16)
    return blocks + runs


def along(lengths: Sequence[int]) -> bytes:
    """Each output as a line of its own."""
    flat, placed = (0, [(0, 0, 0)]), (1, [(0, 1, 0)])
    lines = [(pixels - 1, [(0, 0, 1)]) for pixels in lengths]
    return packed([(line[0] + 1, line[0] + 1, 1, (line, flat, flat, line, placed)) for line in lines])


def check_of(shape: bytes) -> int:
    """Never 0, and a small integer on the Pico."""
    return int(crc32(shape) >> 2 | 1)


def lengths_of(settings: Settings) -> list[int]:
    """The pixels of each block."""
    lengths = [spec["pixels"] for spec in settings["outputs"]]
    if "zones" in settings:
        from ..zoning import pieces_of

        lengths += [piece[-1] for piece in pieces_of(settings)]
    return lengths


def shape_of(settings: Settings) -> bytes:
    """Without the file that the settings name, patterns still run along each output."""
    try:
        size = settings["shape_bytes"]
        with open(SHAPE_PATH, "rb") as file:
            shape: bytes = file.read(size)
        if check_of(shape) == settings["shape_check"] and shape[0] == VERSION:
            return shape
    except (KeyError, OSError):
        pass
    return along(lengths_of(settings))
