"""What the serial protocols' headers and checks look like (docs/protocol.md)."""

from array import array

from . import kernels
from .native import const, micropython, ptr8, ptr32, uint
from .output import Source
from .protocol import CRC_RESIDUE

# Families
OURS = const(0)
ADALIGHT = const(1)
AWA = const(2)
TPM2 = const(3)

# Kinds, beside our own protocol's
AWA_HELLO = const(0x15)
AWA_STATISTICS = const(0x35)

_AWA_RUN = const(2048)  # bytes; after more, the second sum would not be a small integer

BEFORE = const(12)  # room for a header in front of a payload
AFTER = const(76)  # room behind it for a trailer, and for the rest of a USB packet


@micropython.viper
def find_header(at: int, data: ptr8, end: int, tpm2_at: int, tpm2_size: int, tpm2_last: int) -> int:
    """Where the first header starts, or what could be the start of one; else `end`.

    TPM2's two bytes turn up in any picture, so they count only at `tpm2_at` or with an expected size.
    """
    while at < end:
        first = data[at]
        if first == 0x41:  # Ada, Awa, AwA, AWa
            left = end - at
            if left < 3:
                if left == 1 or data[at + 1] == 0x64 or data[at + 1] | 0x20 == 0x77:
                    return at
            else:
                magic = data[at + 1] << 8 | data[at + 2]
                if magic == 0x6461 or magic == 0x7761 or magic == 0x7741 or magic == 0x5761:
                    if left < 6 or data[at + 3] ^ data[at + 4] ^ data[at + 5] == 0x55:
                        return at
                    if magic == 0x7741 and data[at + 3] << 16 | data[at + 4] << 8 | data[at + 5] | 0x20 == 0x2AA235:
                        return at
        elif first == 0x50:  # PXW, version 1
            i = check = 0
            while i < 12 and at + i < end and (i > 3 or data[at + i] == (0x01575850 >> 8 * i) & 255):
                check ^= data[at + i]
                i += 1
            if check == 0x55 if i == 12 else at + i == end:
                return at
        elif first == 0xC9 and (at + 1 == end or data[at + 1] == 0xDA):
            if end - at < 4:
                return at
            size = data[at + 2] << 8 | data[at + 3]
            if size > 0 and (at == tpm2_at or size == tpm2_size or size == tpm2_last):
                return at
        at += 1
    return end


def header_size(first: int) -> int:
    return 6 if first == 0x41 else 12 if first == 0x50 else 4


@micropython.viper
def _fill_crc_table(state: ptr32) -> object:
    for byte in range(256):
        crc = uint(byte)
        for _ in range(8):
            crc = crc >> 1 ^ uint(0xEDB8 << 16 | 0x8320) if crc & 1 else crc >> 1
        state[1 + byte] = crc


# A whole word is too big for a small integer, so only viper handles one.
@micropython.viper
def _copy_word(target: ptr32, source: ptr32) -> object:
    target[0] = source[0]


@micropython.viper
def _is_residue(crc: ptr32) -> bool:
    return crc[0] == int(CRC_RESIDUE)


_CRC = array("I", range(257))
_fill_crc_table(_CRC)


class Message(Source):
    """A place in the parser's memory, and what is known of the message in it."""

    def __init__(self, data: bytearray, start: int) -> None:
        self.data = data
        self.start = start
        self.family = self.kind = self.flags = self.tag = 0
        self.width = 3
        self.picture = False
        self.size = 0  # of the payload that was kept
        self.trailer = 0  # bytes that follow it
        self.busy = False  # complete, and not yet dealt with
        self.whole = False  # checked, and not overwritten since
        self._checked = 0
        self._sums = array("I", (0, 0, 0, 0))  # AWA's three and a position, or a CRC-32

    def begin(self, family: int, kind: int, width: int, size: int, trailer: int) -> None:
        self.family, self.kind, self.width = family, kind, width
        self.size, self.trailer = size, trailer
        self.flags = self.tag = 0
        self.picture = self.whole = False
        self._checked = self.start - BEFORE if family == OURS else self.start
        sums = self._sums
        sums[0] = sums[1] = sums[2] = sums[3] = 0

    def digest(self, at: int, end: int) -> None:
        """Count bytes that are not kept towards the check, after those that are."""
        self._add(self._checked, self.start + self.size)
        self._checked = self.start + self.size
        self._add(at, end)

    def _add(self, at: int, end: int) -> None:
        if self.family == OURS:
            _copy_word(_CRC, self._sums)
            kernels.add_crc(self.data, at, end, _CRC)
            _copy_word(self._sums, _CRC)
        elif self.family == AWA:
            sums = self._sums
            while at < end:
                stop = at + _AWA_RUN if at + _AWA_RUN < end else end
                kernels.add_awa_sums(self.data, at, stop, sums)
                sums[0], sums[1], sums[2] = sums[0] % 255, sums[1] % 255, sums[2] % 255
                at = stop

    def verify(self) -> bool:
        """Call once."""
        end = self.start + self.size + self.trailer
        data, sums = self.data, self._sums
        if self.family == OURS:
            self._add(self._checked, end)
            return _is_residue(sums)
        if self.family == AWA:
            self._add(self._checked, end - 3)
            third = 0xAA if sums[2] == 0x41 else sums[2]
            return data[end - 3] == sums[0] and data[end - 2] == sums[1] and data[end - 1] == third
        return self.family == ADALIGHT or data[end - 1] == 0x36
