"""Inputs that several tests share, made without the code under test."""

import io
import itertools
import struct
import zlib

import lz4.block
from PIL import Image

from datasheets import frame_bits
from pixelwire.config import patterns

FRAGMENTS = [
    b"Ada",
    b"Awa",
    b"AwA",
    b"AWa",
    b"PXW\x01",
    b"\xc9\xda",
    b"\x36",
    b"\x00\x00\x55",
    b"\xff\xff\x55",
    b"\x00\x05\x50",
]


NAMES = [name for name in patterns.built_in() if name != "off"]


BITS = frame_bits("p1806", [[1, 2, 3], [4, 5, 6]])


def pulses(bits, start=0, zero=330, one=660, period=1250):
    return [
        start + number * period + edge for number, bit in enumerate(bits) for edge in (0, one if bit == "1" else zero)
    ]


def clocking(bits, period=504):
    data = [number * period for number, bit in enumerate(bits + "0") if bit != ("0" + bits)[number]]
    return data, [number * period + edge for number in range(len(bits)) for edge in (period / 2, period - 1)]


def sealed(data):
    return data + struct.pack("<I", zlib.crc32(data))


def with_runs(runs, colours=0, first=0):
    header = struct.pack("<4sBBHIII", b"PXSH", 1, 0, colours, 3, 1, 40) + bytes(range(3 * colours))
    return sealed(header) + sealed(struct.pack("<HHI", len(runs), first, 40_000) + runs)


def deflated_show(changes):
    """Version 2, written out from docs/files.md."""
    records = [struct.pack("<I", 40_000) + change for change in changes]
    stream = b"".join(record + struct.pack("<I", zlib.adler32(record)) for record in records)
    header = struct.pack("<4sBBHIII", b"PXSH", 2, 0, 0, len(changes[0]) // 3, len(changes), 40 * len(changes))
    return sealed(header) + zlib.compress(stream, wbits=-12)


def compressible(chance, size):
    """Noise, runs and repeats, of lengths on both sides of where LZ4 needs another byte for them."""
    data = bytearray()
    while len(data) < size:
        count, distance = chance.choice((1, 3, 4, 14, 15, 18, 19, 40, 270, 274, 600)), chance.randint(1, len(data) + 1)
        if distance > len(data) or chance.random() < 0.4:
            data += chance.randbytes(count)
        else:
            data += (data[-chance.choice((min(3, distance), distance)) :] * count)[:count]
    return bytes(data[:size])


# Each is at a limit of the format, or one past it. With each is what it means, or None.
EDGE_BLOCKS = {
    b"\x00": b"",
    b"\x20ab\x02\x00\x50cdefg": b"abababcdefg",
    b"\x1fa\x01\x00\x00\x50cdefg": b"a" * 20 + b"cdefg",
    b"": None,
    b"\x20ab\x03\x00\x50cdefg": None,  # from before the start
    b"\x20ab\x00\x00\x50cdefg": None,  # from no distance
    b"\x20ab\x02\x01\x50cdefg": None,
    b"\x20ab\x02\x00\x40cdef": None,  # too few last literals
    b"\x20ab\x02\x00": None,
    b"\x20ab\x02": None,
    b"\x30ab": None,
    b"\xf0\xff": None,  # lengths that do not end
    b"\x1fa\x01\x00\xff": None,
    b"\x1fa\x01\x00" + b"\xff" * 20 + b"\x00\x10a\xff\xff\x50cdefg": None,  # a fault beyond the strips' end
}


def lz4_case(chance, most_pixels):
    """A strip's pixels; a block by the lz4 package, perhaps spoilt; and what that package makes of it, or None."""
    pixels = chance.randint(1, most_pixels)
    frame = compressible(chance, chance.choice((3 * pixels, 3 * pixels, chance.randint(0, 9 * pixels))))
    block = bytearray(lz4.block.compress(frame, chance.choice(("default", "high_compression")), store_size=False))
    if len(block) <= 3 * pixels and chance.random() < 0.5:
        at = chance.randrange(len(block))
        block[at : chance.choice((at, at + 1, len(block)))] = chance.choice(
            (b"", b"\xff", b"\xf0", chance.randbytes(1))
        )
    return pixels, bytes(block), _expanded(bytes(block))


def _expanded(block):
    try:
        frame = lz4.block.decompress(block, 393_210)
    except lz4.block.LZ4BlockError:
        return None
    return None if _breaks_the_format(block) else frame


def _breaks_the_format(block):
    """The package lets two things pass that the format forbids: a distance of 0, and a match near the end."""
    rest, matches = iter(block), 0

    def length(total):
        more = total == 15
        while more:
            total += (byte := next(rest))
            more = byte == 255
        return total

    for token in rest:
        literals = bytes(itertools.islice(rest, length(token >> 4)))
        distance = bytes(itertools.islice(rest, 2))
        if distance in (b"", b"\0\0"):
            return bool(distance or (matches and len(literals) < 5))
        matches += 1 + length(token & 15)


def png(*colours):
    Image.frombytes("RGB", (len(colours), 1), b"".join(map(bytes, colours))).save(file := io.BytesIO(), "PNG")
    return file.getvalue()
