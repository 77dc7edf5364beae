"""Reads a stored show's header, and version 1. The PC's media/show_writers.py describes the formats."""

import struct
from binascii import crc32

from ..hints import Any
from ..native import Window, const, micropython, ptr8
from ..system.kernels import CRC_RESIDUE
from .naming import checked_name

FOLDER = "shows"
SUFFIX = ".pxs"
MAGIC = b"PXSH"
RUNS_VERSION = const(1)
DEFLATED_VERSION = const(2)  # the newest
HEADER = "<4sBBHIII"  # magic, version, flags, colours, pixels, frames, ms; then the palette and a CRC-32
HEADER_SIZE = const(20)
PICTURE = const(1)
RECORD = "<HHI"  # length of the runs, first pixel, microseconds (0: the frame goes on); then runs and a CRC-32
RECORD_SIZE = const(8)
RECORD_PIXELS = const(256)
MOST_RUN_BYTES = const(1024)
LONGEST_FRAME_US = const(60_000_000)
SHORTEST_FRAME_US = const(1000)

# A run's first byte: one of these, plus its length less one.
SKIP = const(0x00)
REPEAT = const(0x40)
LITERAL = const(0x80)
LONGEST_RUN = const(64)


def path_of(name: str) -> str:
    return f"{FOLDER}/{checked_name(name)}{SUFFIX}"


class Reader:
    def __init__(self, file: Any) -> None:
        self._file = file
        header = file.read(HEADER_SIZE)
        if len(header) < HEADER_SIZE or header[:4] != MAGIC:
            raise ValueError("not a show")
        _, version, flags, colours, self.pixels, self.frames, self.ms = struct.unpack(HEADER, header)
        if version > DEFLATED_VERSION:
            raise ValueError(f"the show has format {version}; this firmware reads {DEFLATED_VERSION}")
        rest = file.read(3 * min(colours, 256) + 4)
        if crc32(header + rest) != CRC_RESIDUE or colours > 256:
            raise ValueError("the show is damaged")
        self.picture = bool(flags & PICTURE)
        self._palette, self._colours = rest, colours
        self._first_record = HEADER_SIZE + len(rest)
        self._frame = 0
        self._record = bytearray(RECORD_SIZE + MOST_RUN_BYTES + 4)
        self._deflated = None
        if version == DEFLATED_VERSION:
            from .show_deflated import DeflatedFrames

            self._deflated = DeflatedFrames(file, self.pixels, self._record)
        self._at, self._read = Window(self._record).at, file.readinto  # bound once, since binding allocates

    def next_frame(self, frame: bytearray) -> int:
        """Change `frame` into the next one, going round at the end, and return its microseconds."""
        if self._frame == self.frames:
            self._file.seek(self._first_record)
            self._frame = 0
        self._frame += 1
        if self._deflated is not None:
            return max(self._deflated.next_frame(frame, first=self._frame == 1), SHORTEST_FRAME_US)
        record, at, read = self._record, self._at, self._read
        while True:
            complete = read(at(0, RECORD_SIZE)) == RECORD_SIZE
            size = record[0] | record[1] << 8
            complete = complete and size <= MOST_RUN_BYTES and read(at(RECORD_SIZE, size + 4)) == size + 4
            if not complete or crc32(at(0, RECORD_SIZE + size + 4)) != CRC_RESIDUE:
                raise ValueError("the show is damaged")
            if not _unpack(RECORD_SIZE, record, size, frame, len(frame), self._palette, self._colours):
                raise ValueError("the show is damaged")
            microseconds = record[4] | record[5] << 8 | record[6] << 16 | (record[7] & 0x0F) << 24
            if microseconds:
                return max(microseconds, SHORTEST_FRAME_US)


@micropython.viper
def _unpack(at: int, record: ptr8, size: int, frame: ptr8, room: int, palette: ptr8, colours: int) -> bool:
    """Pixels past the end of `frame` are dropped."""
    end, to = at + size, 3 * (record[2] | record[3] << 8)
    width = 1 if colours else 3
    while at < end:
        kind, count = record[at] & 0xC0, (record[at] & 63) + 1
        at += 1
        if kind == SKIP:
            to += 3 * count
            continue
        step = 0 if kind == REPEAT else width
        if at + width + step * (count - 1) > end:
            return False
        while count:
            source, place = record, at
            if colours:
                if record[at] >= colours:
                    return False
                source, place = palette, 3 * record[at]
            if to + 3 <= room:
                frame[to] = source[place]
                frame[to + 1] = source[place + 1]
                frame[to + 2] = source[place + 2]
            to += 3
            at += step
            count -= 1
        at += width - step
    return True
