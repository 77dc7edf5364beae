"""xLights and FPP sequences: FSEQ 1 and 2, raw, zstd or zlib, whole or sparse."""

import io
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
import zstandard

from ..errors import PixelwireError
from .clip import Clip, Frames

MAGICS = (b"PSEQ", b"FSEQ")
MOST_CHANNELS = 1 << 24
_RAW, _ZSTD, _ZLIB = range(3)
_PIECE = 1 << 16


@dataclass(frozen=True)
class _Header:
    channels: int  # stored in each frame
    frames: int
    seconds: float  # a frame
    compression: int
    blocks: list[tuple[int, int, int]]  # offset, length, frames
    ranges: list[tuple[int, int]]  # first channel, count


def _read_header(file: BinaryIO, size: int) -> _Header:
    fixed = file.read(32)
    if len(fixed) < 28:
        raise ValueError("it is cut short inside its header")
    start, _minor, major, _, channels, frames, step = struct.unpack_from("<HBBHIIB", fixed, 4)
    if major not in (1, 2):
        raise ValueError(f"it is FSEQ version {major}, and only 1 and 2 are known")
    if channels > MOST_CHANNELS:
        raise ValueError(f"it claims {channels:,} channels, and the limit is {MOST_CHANNELS:,}")
    if not (channels and frames and step):
        raise ValueError("its header gives no channels, no frames or no frame time")
    compression, block_count, range_count = _RAW, 0, 0
    if major == 2:
        compression, block_count, range_count = fixed[20] & 15, fixed[20] >> 4 << 8 | fixed[21], fixed[22]
    if compression > _ZLIB:
        raise ValueError(f"its compression, number {compression}, is unknown")
    if not (32 if major == 2 else 28) + 8 * block_count + 6 * range_count <= start <= size:
        raise ValueError("it is cut short, or its header is damaged")
    entries = [entry for entry in struct.iter_unpack("<II", file.read(8 * block_count)) if entry[1]]
    sparse = [
        (int.from_bytes(file.read(3), "little"), int.from_bytes(file.read(3), "little")) for _ in range(range_count)
    ]
    if sum(count for _, count in sparse) > channels:
        raise ValueError("its sparse ranges hold more channels than its frames do")
    if compression == _RAW:
        entries = [(0, channels * frames)]
    elif not entries:
        entries = [(0, size - start)]
    ends = [first for first, _ in entries[1:]] + [frames]
    if entries[0][0] or any(first > end for (first, _), end in zip(entries, ends, strict=True)):
        raise ValueError("its list of blocks is damaged")
    blocks = []
    for (first, length), end in zip(entries, ends, strict=True):
        blocks.append((start, length, end - first))
        start += length
    if start > size:
        raise ValueError(f"it is cut short: it has {size:,} bytes of {start:,}")
    return _Header(channels, frames, step / 1000, compression, blocks, sparse or [(0, channels)])


class _Part(io.RawIOBase):
    """The next so many bytes of a file."""

    def __init__(self, file: BinaryIO, length: int) -> None:
        self._file = file
        self._left = length

    def read(self, size: int = -1) -> bytes:
        data = self._file.read(self._left if size < 0 else min(size, self._left))
        self._left -= len(data)
        return data


def _pieces(part: _Part, compression: int) -> Iterator[bytes]:
    """A block's content, a little at a time, whatever it expands to."""
    if compression == _RAW:
        yield from iter(lambda: part.read(_PIECE), b"")
    elif compression == _ZSTD:
        reader = zstandard.ZstdDecompressor().stream_reader(part, read_across_frames=True)
        yield from iter(lambda: reader.read(_PIECE), b"")
    else:
        inflater = zlib.decompressobj()
        while not inflater.eof:
            data = inflater.unconsumed_tail or part.read(_PIECE)
            piece = inflater.decompress(data, _PIECE)
            if not (data or piece):
                return
            yield piece


def _stored_frames(file: BinaryIO, header: _Header) -> Iterator[bytes]:
    for offset, length, frames in header.blocks:
        file.seek(offset)
        pieces, held = _pieces(_Part(file, length), header.compression), bytearray()
        for _ in range(frames):
            while len(held) < header.channels:
                piece = next(pieces, None)
                if piece is None:
                    raise ValueError("a block has fewer frames than the header says")
                held += piece
            yield bytes(held[: header.channels])
            del held[: header.channels]


def _refusal(path: Path, error: Exception) -> PixelwireError:
    return PixelwireError(f"Cannot play {path}: {error}. Copy it again, or render it again in xLights.")


def _header_of(path: Path) -> _Header:
    try:
        with path.open("rb") as file:
            return _read_header(file, path.stat().st_size)
    except (OSError, ValueError) as error:
        raise _refusal(path, error) from None


def last_channel(path: Path) -> int:
    return max(first + count for first, count in _header_of(path).ranges)


def open_fseq(path: Path, pixels: int, start_channel: int) -> Clip:
    """`start_channel` is the first pixel's red, counted from 1 as xLights does."""
    header = _header_of(path)
    copies, stored = [], 0
    for first, count in header.ranges:
        at = first - (start_channel - 1)
        low, high = max(at, 0), min(at + count, 3 * pixels)
        if low < high:
            copies.append((slice(low, high), slice(stored + low - at, stored + high - at)))
        stored += count
    if not copies:
        first = min(first for first, _ in header.ranges) + 1
        raise PixelwireError(f"{path} has nothing for these pixels' channels. Try --start-channel {first}.")

    def frames() -> Frames:
        try:
            with path.open("rb") as file:
                for data in _stored_frames(file, header):
                    frame = bytearray(3 * pixels)
                    for target, source in copies:
                        frame[target] = data[source]
                    yield np.frombuffer(frame, np.uint8).reshape(-1, 3), header.seconds
        except (OSError, ValueError, zlib.error, zstandard.ZstdError) as error:
            raise _refusal(path, ValueError(f"it is damaged ({error})")) from None

    return Clip(frames, picture=False, count=header.frames)
