"""Streaming ACN (ANSI E1.31), as a receiver."""

import struct
from dataclasses import dataclass

from .assembler import Assembler
from .canvas import GONE_SECONDS
from .packet import DroppedError, MalformedError, Packet
from .universes import MOST_CHANNELS, Sequence, Universes

PORT = 5568
_IDENTIFIER = b"ASC-E1.17\x00\x00\x00"
_ROOT_DATA, _ROOT_EXTENDED = 4, 8
_FRAMING_DATA, _FRAMING_SYNC = 2, 1
_PREVIEW, _TERMINATED = 0x80, 0x40
_DATA_START = 126
_SYNC_SIZE = 49


def group_of(universe: int) -> str:
    return f"239.255.{universe >> 8}.{universe & 255}"


@dataclass
class _Owner:
    source: bytes
    priority: int
    sequence: Sequence
    heard_at: float


class Sacn:
    """A universe follows its highest priority; among equals, the first source keeps it."""

    name = "sACN"

    def __init__(self, assembler: Assembler, universes: Universes) -> None:
        self._assembler = assembler
        self.universes = universes
        self._owners: dict[int, _Owner] = {}
        self.sync_universe = 0

    def receive(self, packet: Packet) -> list[bytes]:
        data = packet.data
        if len(data) < _SYNC_SIZE or data[4:16] != _IDENTIFIER:
            raise MalformedError("they do not begin as sACN does.")
        (root,), (framing,) = struct.unpack_from(">I", data, 18), struct.unpack_from(">I", data, 40)
        if root == _ROOT_EXTENDED:
            if framing == _FRAMING_SYNC and self.sync_universe == struct.unpack_from(">H", data, 45)[0]:
                self._assembler.push(self.name, None, packet.now)
            return []
        if (root, framing) != (_ROOT_DATA, _FRAMING_DATA) or len(data) < _DATA_START:
            raise MalformedError("they are cut short, or of a kind that E1.31 does not have.")
        priority, sync, number, options, universe, count, start_code = struct.unpack_from(">BHBBH8xHB", data, 108)
        self.universes.check(universe)
        if options & _PREVIEW or start_code:
            raise DroppedError("they are previews, or their start code marks them as something other than levels.")
        source = data[22:38]
        if options & _TERMINATED:
            if universe in self._owners and self._owners[universe].source == source:
                del self._owners[universe]
            return []
        self._admit(universe, _Owner(source, priority, Sequence(number), packet.now))
        self.sync_universe = sync or self.sync_universe
        channels = data[_DATA_START : _DATA_START + min(count - 1, MOST_CHANNELS)]
        self._assembler.put(self.universes.part(packet, source, universe, channels), packet.now, hold=sync > 0)
        return []

    def _admit(self, universe: int, sender: _Owner) -> None:
        owner = self._owners.get(universe)
        if owner and sender.heard_at - owner.heard_at < GONE_SECONDS:
            if owner.source == sender.source:
                owner.sequence.check(sender.sequence.last)
                sender.sequence = owner.sequence
            elif sender.priority <= owner.priority:
                raise DroppedError(
                    "another source has their universe.",
                    f"It keeps universe {universe}, at priority {owner.priority}, until {GONE_SECONDS} s of silence.",
                )
        self._owners[universe] = sender
