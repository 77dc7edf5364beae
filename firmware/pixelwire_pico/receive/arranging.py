"""Puts a sender's picture, which comes row by row, into the wire's order. Only that option loads this."""

from ..draw.output import RGBW
from ..native import const, micropython, ptr8, ptr16
from ..settings import CELLS_PATH
from . import pxw
from .message import Message

# The file is half-words: its version; runs of a first pixel, its cell and the step to the next; and the pixels' count.
CELLS_VERSION = const(1)
NO_CELL = const(0xFFFF)


class Arranger:
    def __init__(self, pixels: int, cells: int) -> None:
        with open(CELLS_PATH, "rb") as file:
            self._runs = file.read()
        if (
            self._runs[0] != CELLS_VERSION
            or len(self._runs) % 6 != 4
            or not _is_sound(self._runs, len(self._runs) // 2, pixels)
        ):
            raise ValueError("the layout's cells are damaged")
        self._cells = cells
        self._pixels = pixels
        self._spare = bytearray(RGBW * pixels)

    def arrange(self, frame: Message) -> None:
        """Our own protocol's frames are in the wire's order already."""
        if frame.protocol.MAGICS is not pxw.MAGICS:
            _gather(frame.start, frame.data, self._spare, self._runs, frame.width, self._pixels, self._cells)


@micropython.viper
def _is_sound(runs: ptr16, size: int, pixels: int) -> bool:
    for at in range(1, size - 1, 3):
        if runs[at] >= runs[at + 3]:
            return False
    return runs[size - 1] == pixels


@micropython.viper
def _gather(start: int, data: ptr8, spare: ptr8, runs: ptr16, width: int, pixels: int, cells: int) -> object:
    to = 0
    run = 1
    while runs[run] < pixels:
        cell = runs[run + 1]
        for _ in range(runs[run + 3] - runs[run]):
            at = start + cell * width
            for i in range(width):
                spare[to + i] = data[at + i] if cell < cells else 0
            to += width
            cell = (cell + runs[run + 2]) & 0xFFFF
        run += 3
    for i in range(to):
        data[start + i] = spare[i]
