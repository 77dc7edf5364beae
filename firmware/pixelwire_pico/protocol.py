"""pixelwire's own protocol, version 1 (docs/protocol.md). The PC uses this module too."""

import struct
from binascii import crc32

from .native import const

VERSION = const(1)
MAGIC = b"PXW"
HEADER = "<3sBBBBI"  # magic, version, kind, flags, tag, length; a check byte follows
HEADER_SIZE = const(12)
CRC_SIZE = const(4)
CRC_RESIDUE = const(0x2144DF1C)  # the CRC-32 of any message followed by its own CRC-32

# Kinds
FRAME_8 = const(0x46)  # F
FRAME_16 = const(0x47)  # G
SHOW = const(0x53)  # S
WAIT = const(0x57)  # W
REQUEST = const(0x51)  # Q
DATA = const(0x44)  # D
REPLY = const(0x52)  # R

# Flags of a frame
PICTURE = const(1)
STAY = const(2)
HOLD = const(4)

MOST_FRAME_BYTES = const(65535 * 6)
MOST_REQUEST_BYTES = const(4096)
COUNTER_MASK = const((1 << 29) - 1)  # so that adding to a counter never makes a big integer, which allocates
PACKET = const(64)  # USB's

STATUS_QUERY = b"\x1e"  # on the REPL's port; the REPL itself ignores this byte
STATUS_PREFIX = b"pixelwire status "


def header(kind: int, length: int, flags: int = 0, tag: int = 0) -> bytes:
    fields = struct.pack(HEADER, MAGIC, VERSION, kind, flags, tag, length)
    check = 0x55
    for byte in fields:
        check ^= byte
    return fields + bytes((check,))


def message(kind: int, payload: bytes = b"", flags: int = 0, tag: int = 0) -> bytes:
    body = header(kind, len(payload), flags, tag) + payload
    return body + struct.pack("<I", crc32(body))


def ended(data: bytes) -> bytes:
    """Add a byte if `data` would end on a full packet, which would leave the receiver's transfer open."""
    return data if len(data) % PACKET else data + b"\n"
