"""Turns frames into the body of a show, in each version of the format.

Numbers are little-endian. Both versions follow the same header: `PXSH`; version (1 byte); flags (1; bit 0 marks a
picture); colours (2); pixels (4); frames (4); ms (4); RGB for each of up to 256 colours; and a CRC-32 of all that.

Version 1 has records, each for up to 256 pixels of one frame. The first frame sets every pixel, and later ones only
what changes. A record is the length of its runs (2); its first pixel (2); the frame's µs (4), or 0 if more records
follow in this frame; the runs; and its CRC-32. A run is one byte, 0x00 to skip, 0x40 to repeat or 0x80 for a literal,
plus its pixels less one, up to 63. Then comes one value for a repeat, or one for each pixel of a literal. A value is an
index into the header's colours or, if there are none, RGB.

Version 2 has no colours in its header, and is one raw deflate stream, with a window of 4 kB. Inflated, each frame is
its µs (4); then each RGB byte less the same byte of the frame before, modulo 256; then an Adler-32 of those two parts.
The frame before the first is black.
"""

import struct
import zlib
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from pixelwire_pico.play import show_format
from pixelwire_pico.play.show_deflated import WINDOW_BITS
from pixelwire_pico.play.show_format import LITERAL, LONGEST_RUN, RECORD_PIXELS, REPEAT, SKIP

Picture = NDArray[np.uint8]  # (pixels, 3)
_MOST_COLOURS = 256
_MOST_HELD_BACK = 1 << 17  # bytes that zlib may have yet to give out


def sealed(data: bytes) -> bytes:
    return data + struct.pack("<I", zlib.crc32(data))


def _runs(pixels: list[int], before: list[int] | None, spell: Callable[[int], bytes]) -> bytes:
    runs, literal = bytearray(), None  # where the open literal run's first byte is
    at = 0
    while at < len(pixels):
        end = min(at + LONGEST_RUN, len(pixels))
        kept = next((i for i in range(at, end) if before is None or pixels[i] != before[i]), end) - at
        alike = next((i for i in range(at, end) if pixels[i] != pixels[at]), end) - at
        if max(kept, alike) > 2 or (kept and literal is None):
            runs += bytes([SKIP + kept - 1]) if kept >= alike else bytes([REPEAT + alike - 1]) + spell(pixels[at])
            at, literal = at + max(kept, alike), None
            continue
        if literal is None or runs[literal] == LITERAL + LONGEST_RUN - 1:
            literal = len(runs)
            runs.append(LITERAL - 1)
        runs[literal] += 1
        runs += spell(pixels[at])
        at += 1
    return bytes(runs)


class RunsWriter:
    """With `palette`, each pixel is an index into the colours met so far."""

    version = show_format.RUNS_VERSION

    def __init__(self, *, palette: bool) -> None:
        self._colours: dict[int, int] | None = {} if palette else None
        self._body = bytearray()
        self._before: list[int] | None = None

    def _spell(self, colour: int) -> bytes:
        if self._colours is None:
            return colour.to_bytes(3)
        return bytes([self._colours.setdefault(colour, len(self._colours)) % _MOST_COLOURS])

    def add(self, picture: Picture, microseconds: int) -> None:
        pixels, before, records = (picture @ np.array([1 << 16, 1 << 8, 1])).tolist(), self._before, []
        for first in range(0, len(pixels), RECORD_PIXELS):
            part, earlier = pixels[first : first + RECORD_PIXELS], before and before[first : first + RECORD_PIXELS]
            if part != earlier:
                records.append((first, _runs(part, earlier, self._spell)))
        *early, last = records or [(0, b"")]
        for (first, runs), time in [*((record, 0) for record in early), (last, microseconds)]:
            self._body += sealed(struct.pack(show_format.RECORD, len(runs), first, time) + runs)
        self._before = pixels

    def fits(self, room: int) -> bool:
        colours = len(self._colours or ())
        return len(self._body) + 3 * colours <= room and colours <= _MOST_COLOURS

    def palette(self) -> bytes:
        return b"".join(colour.to_bytes(3) for colour in self._colours or ())

    def body(self) -> bytes:
        return bytes(self._body)


class DeflatedWriter:
    """Differences, rather than XOR, since a fade then repeats the same few bytes."""

    version = show_format.DEFLATED_VERSION

    def __init__(self) -> None:
        self._stream = zlib.compressobj(zlib.Z_BEST_COMPRESSION, wbits=-WINDOW_BITS)
        self._body = bytearray()
        self._before: Picture = np.zeros(1, np.uint8)

    def add(self, picture: Picture, microseconds: int) -> None:
        record = struct.pack("<I", microseconds) + (picture - self._before).tobytes()
        self._body += self._stream.compress(record + struct.pack("<I", zlib.adler32(record)))
        self._before = picture

    def fits(self, room: int) -> bool:
        return len(self._body) + _MOST_HELD_BACK <= room or len(self.body()) <= room

    def palette(self) -> bytes:
        return b""

    def body(self) -> bytes:
        return bytes(self._body) + self._stream.copy().flush()
