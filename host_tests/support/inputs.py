"""Inputs that several tests share, made without the code under test."""

import struct
import zlib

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
