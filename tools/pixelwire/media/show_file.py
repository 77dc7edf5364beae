"""Writes a show's file. The firmware's show_format.py has the format and the reader."""

import struct
import zlib
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from pixelwire_pico.play import show_format
from pixelwire_pico.play.show_format import LITERAL, LONGEST_RUN, RECORD_PIXELS, REPEAT, SKIP

from ..device.device import narrowed
from ..errors import PixelwireError
from .clip import Clip

Packed = NDArray[np.int64]  # 0xRRGGBB for each pixel
_MOST_COLOURS = 256
_MOST_MS = (1 << 32) - 1


def _sealed(data: bytes) -> bytes:
    return data + struct.pack("<I", zlib.crc32(data))


def _distinct_frames(clip: Clip) -> Iterator[tuple[Packed, int]]:
    """Each picture that differs from the one before, and its microseconds. Only the running total is rounded."""
    held, start, end = None, 0, 0.0
    for colours, seconds in clip.frames():
        if not seconds:
            raise PixelwireError("Raw RGB has no pace of its own. Give one with --fps.")
        packed = narrowed(colours) @ np.array([1 << 16, 1 << 8, 1])
        if (
            held is not None
            and not np.array_equal(packed, held)
            and round(end) - start >= show_format.SHORTEST_FRAME_US
        ):
            yield held, round(end) - start
            start = round(end)
        held, end = packed, end + 1e6 * seconds
    if held is None:
        raise PixelwireError("There are no frames to store. Check the file, or what writes to standard input.")
    yield held, max(round(end) - start, show_format.SHORTEST_FRAME_US)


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


class _Writer:
    """With `palette`, each pixel is an index into the colours met so far."""

    def __init__(self, palette: bool) -> None:
        self.colours: dict[int, int] | None = {} if palette else None
        self.body = bytearray()
        self.frames = 0

    def _spell(self, colour: int) -> bytes:
        if self.colours is None:
            return colour.to_bytes(3)
        return bytes([self.colours.setdefault(colour, len(self.colours)) % _MOST_COLOURS])

    def add(self, pixels: list[int], before: list[int] | None, microseconds: int) -> None:
        records = []
        for first in range(0, len(pixels), RECORD_PIXELS):
            part, earlier = pixels[first : first + RECORD_PIXELS], before and before[first : first + RECORD_PIXELS]
            if part != earlier:
                records.append((first, _runs(part, earlier, self._spell)))
        spans = -(-microseconds // show_format.LONGEST_FRAME_US)
        for span in range(spans):
            *early, last = records or [(0, b"")]
            length = (microseconds + span) // spans
            for (first, runs), time in [*((record, 0) for record in early), (last, length)]:
                self.body += _sealed(struct.pack(show_format.RECORD, len(runs), first, time) + runs)
            records = []
            self.frames += 1

    def fits(self, room: int) -> bool:
        return len(self.body) <= room and len(self.colours or ()) <= _MOST_COLOURS


def encode(clip: Clip, room: int, progress: Callable[[float], None] = lambda _seconds: None) -> bytes:
    """The show's file, with a palette if that is smaller. Stops as soon as it would take more than `room` bytes."""
    writers, before, total_us = [_Writer(palette=True), _Writer(palette=False)], None, 0
    for packed, microseconds in _distinct_frames(clip):
        pixels = packed.tolist()
        for writer in writers:
            writer.add(pixels, before, microseconds)
        writers = [writer for writer in writers if writer.fits(room)]
        if not writers:
            raise _too_large(room, total_us)
        before, total_us = pixels, total_us + microseconds
        progress(total_us / 1e6)
    best = min(writers, key=lambda writer: len(writer.body) + 3 * len(writer.colours or ()))
    colours = list(best.colours or ())
    fields = show_format.PICTURE * clip.picture, len(colours), len(pixels), best.frames, min(total_us // 1000, _MOST_MS)
    header = struct.pack(show_format.HEADER, show_format.MAGIC, show_format.VERSION, *fields)
    content = _sealed(header + b"".join(colour.to_bytes(3) for colour in colours)) + best.body
    if len(content) > room:
        raise _too_large(room, total_us)
    return content


def _too_large(room: int, total_us: int) -> PixelwireError:
    return PixelwireError(
        f"The show does not fit: the Pico's {room // 1024} free kB hold about its first {total_us / 1e6:.1f} s. "
        "Nothing was changed. Shorten it, or make room with `pixelwire remove NAME`."
    )
