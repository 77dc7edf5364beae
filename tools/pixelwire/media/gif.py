"""Walks a GIF's blocks without decoding them (GIF89a), since Pillow plays a cut one as if it were whole."""

import os
from typing import BinaryIO

_EXTENSION, _IMAGE, _TRAILER = b"!", b",", b";"
_HAS_COLOURS = 0x80


def count_frames(file: BinaryIO, most: int) -> int | None:
    """None if there are more than `most`. Anything after the trailer is not ours to judge."""
    file.seek(6)
    _skip_colours(file, _read(file, 7)[4])
    frames = 0
    while frames <= most and (mark := _read(file, 1)) != _TRAILER:
        if mark == _IMAGE:
            _skip_colours(file, _read(file, 9)[8])
            frames += 1
        if mark in (_IMAGE, _EXTENSION):
            _read(file, 1)  # the code size, or the kind of extension
            while size := _read(file, 1)[0]:
                file.seek(size, os.SEEK_CUR)
    return frames if frames <= most else None


def _read(file: BinaryIO, size: int) -> bytes:
    data = file.read(size)
    if len(data) < size:
        raise ValueError("it has no end")
    return data


def _skip_colours(file: BinaryIO, flags: int) -> None:
    if flags & _HAS_COLOURS:
        file.seek(3 << (flags & 7) + 1, os.SEEK_CUR)
