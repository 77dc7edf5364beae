"""The parts of PNG that Pillow gets wrong: animation (APNG 1.0), and a transparent colour at other than 8 bits."""

import io
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np
from PIL import Image

from .layers import Disposal, Layer

SIGNATURE = b"\x89PNG\r\n\x1a\n"
_SHARED = (b"PLTE", b"tRNS", b"iCCP", b"eXIf")  # chunks that every frame needs
_DISPOSALS = {1: Disposal.CLEAR, 2: Disposal.RESTORE}
_BLEND_OVER = 1
_GREY, _RGB = 0, 2  # colour types


def decode(file: BinaryIO) -> Image.Image:
    """A still, whose transparent colour, if it has one, is black or is known to Pillow."""
    file.seek(24)
    depth, colour_type = file.read(2)
    image = Image.open(file, formats=["PNG"])
    key = image.info.get("transparency")
    if key is not None and colour_type == _GREY and depth in (2, 4):
        top = (1 << depth) - 1
        image.info["transparency"] = key * 255 // top if key <= top else key  # as Pillow scales the pixels
    elif key is not None and (colour_type, depth) == (_RGB, 16):
        low = Image.open(file, formats=["PNG"])  # Pillow keeps the high bytes, and the key must match both
        low.tile = [tile._replace(args="RGB;16L") for tile in low.tile]
        matches = (np.asarray(low) == np.array(key, np.uint16).astype(np.uint8)).all(axis=-1)
        matches &= (np.asarray(image) == (np.array(key) >> 8).astype(np.uint8)).all(axis=-1)
        del image.info["transparency"]
        image.putalpha(Image.fromarray(~matches))
    return image


def chunks(file: BinaryIO) -> Iterator[tuple[bytes, bytes]]:
    """Each chunk's type and data, up to the end of the image. Anything after that is not ours to judge."""
    file.seek(len(SIGNATURE))
    while len(head := file.read(8)) == 8:
        size, kind = struct.unpack(">I4s", head)
        if kind == b"IEND":
            return
        data, check = file.read(size), file.read(4)
        if len(check) < 4:
            break
        if zlib.crc32(data, zlib.crc32(kind)) != int.from_bytes(check):
            raise ValueError(f"its {kind.decode('latin-1')} chunk fails its check")
        yield kind, data
    raise ValueError("it has no end")


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I4s", len(data), kind) + data + struct.pack(">I", zlib.crc32(data, zlib.crc32(kind)))


@dataclass
class _Frame:
    control: bytes  # its fcTL chunk
    data: bytearray


def _stored_frames(file: BinaryIO, shared: dict[bytes, bytes]) -> Iterator[_Frame]:
    """A cover, which comes before any fcTL, is not part of the animation."""
    frame = None
    for kind, data in chunks(file):
        if kind == b"fcTL":
            if frame:
                yield frame
            frame = _Frame(data, bytearray())
        elif kind in (b"IDAT", b"fdAT") and frame:
            frame.data += data if kind == b"IDAT" else data[4:]
        elif kind == b"IHDR" or kind in _SHARED:
            shared[kind] = data
    if frame:
        yield frame


def layers(file: BinaryIO) -> Iterator[Layer]:
    shared: dict[bytes, bytes] = {}
    for frame in _stored_frames(file, shared):
        width, height, left, top, delay, scale, disposal, blend = struct.unpack_from(">4I2H2B", frame.control, 4)
        whole_width, whole_height = struct.unpack_from(">II", shared[b"IHDR"])
        if left + width > whole_width or top + height > whole_height:
            raise ValueError("a frame lies outside the picture")
        parts = [(b"IHDR", struct.pack(">II", width, height) + shared[b"IHDR"][8:])]
        parts += [(kind, shared[kind]) for kind in _SHARED if kind in shared]
        parts += [(b"IDAT", bytes(frame.data)), (b"IEND", b"")]
        still = decode(io.BytesIO(SIGNATURE + b"".join(_chunk(*part) for part in parts)))
        delay_ms = 1000 * delay / (scale or 100)
        yield Layer(still, left, top, blend == _BLEND_OVER, _DISPOSALS.get(disposal, Disposal.KEEP), delay_ms)
