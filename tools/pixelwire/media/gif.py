"""Walks a GIF's blocks (GIF89a). Pillow decodes each frame alone, and would play a cut file as if it were whole."""

import io
import struct
from collections.abc import Iterator
from typing import BinaryIO

from PIL import Image

from .layers import Disposal, Layer

_EXTENSION, _IMAGE, _TRAILER = b"!", b",", b";"
_GRAPHIC_CONTROL = b"\xf9"
_HAS_COLOURS = 0x80
_DISPOSALS = {2: Disposal.CLEAR, 3: Disposal.RESTORE, 4: Disposal.RESTORE}  # browsers take 4 for 3
_SHORTEST_MS = 20  # browsers take a shorter delay for none


def frames(file: BinaryIO) -> Iterator[tuple[bytes, bytes, bytes]]:
    """For each: the screen's description, the frame's control block, and its image. What follows the end is ignored."""
    file.seek(6)
    screen = _read(file, 7)
    screen += _colours(file, screen[4])
    control = b""
    while (mark := _read(file, 1)) != _TRAILER:
        if mark == _EXTENSION:
            kind, data = _read(file, 1), _sub_blocks(file)
            control = data if kind == _GRAPHIC_CONTROL and data[0] >= 4 else control
        elif mark == _IMAGE:
            place = _read(file, 9)
            yield screen, control, place + _colours(file, place[8]) + _read(file, 1) + _sub_blocks(file)
            control = b""


def layers(file: BinaryIO, most_pixels: int) -> Iterator[Layer]:
    for screen, control, image in frames(file):
        left, top, width, height = struct.unpack_from("<4H", image)
        if width * height > most_pixels:
            raise Image.DecompressionBombError
        flags, hundredths = struct.unpack_from("<BH", control, 1) if control else (0, 0)
        alone = b"GIF89a" + image[4:8] + screen[4:] + (control and _EXTENSION + _GRAPHIC_CONTROL + control)
        still = Image.open(io.BytesIO(alone + _IMAGE + bytes(4) + image[4:] + _TRAILER), formats=["GIF"])
        delay_ms = 10 * hundredths if 10 * hundredths >= _SHORTEST_MS else 0
        disposal = _DISPOSALS.get(flags >> 2 & 7, Disposal.KEEP)
        yield Layer(still, left, top, blends=True, disposal=disposal, delay_ms=delay_ms)


def _read(file: BinaryIO, size: int) -> bytes:
    data = file.read(size)
    if len(data) < size:
        raise ValueError("it has no end")
    return data


def _colours(file: BinaryIO, flags: int) -> bytes:
    return _read(file, 3 << (flags & 7) + 1) if flags & _HAS_COLOURS else b""


def _sub_blocks(file: BinaryIO) -> bytes:
    data = bytearray(_read(file, 1))
    while size := data[-1]:
        data += _read(file, size + 1)
    return bytes(data)
