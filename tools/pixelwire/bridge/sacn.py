"""Streaming ACN (ANSI E1.31), as a receiver."""

import struct
from dataclasses import dataclass

from .assembler import Assembler, MalformedError, Packet
from .universes import Universes, is_stale

PORT = 5568
_PREAMBLE = b"\x00\x10\x00\x00ASC-E1.17\x00\x00\x00"
_ROOT_DATA, _ROOT_EXTENDED = 4, 8
_FRAMING_DATA, _FRAMING_SYNC = 2, 1
_PREVIEW, _TERMINATED = 0x80, 0x40
_DATA_START = 126
_SYNC_SIZE = 49
_LOSS_SECONDS = 2.5


def group_of(universe: int) -> str:
    return f"239.255.{universe >> 8}.{universe & 255}"


@dataclass
class _Owner:
    source: bytes
    priority: int
    sequence: int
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
        if len(data) < _SYNC_SIZE or not data.startswith(_PREAMBLE):
            raise MalformedError
        (root,), (framing,) = struct.unpack_from(">I", data, 18), struct.unpack_from(">I", data, 40)
        if root == _ROOT_EXTENDED:
            if framing == _FRAMING_SYNC and self.sync_universe == struct.unpack_from(">H", data, 45)[0]:
                self._assembler.push(packet.now)
            return []
        if (root, framing) != (_ROOT_DATA, _FRAMING_DATA) or len(data) < _DATA_START:
            raise MalformedError
        priority, sync, sequence, options, universe, count, start_code = struct.unpack_from(">BHBBH8xHB", data, 108)
        if not 1 <= count <= 513 or len(data) < _DATA_START + count - 1:
            raise MalformedError
        if universe not in self.universes.numbers or options & _PREVIEW or start_code:
            return []
        if self._admits(universe, _Owner(data[22:38], priority, sequence, packet.now), bool(options & _TERMINATED)):
            self.sync_universe = sync or self.sync_universe
            channels = data[_DATA_START : _DATA_START + min(count - 1, self.universes.size)]
            self._assembler.put(
                (self.name, universe), self.universes.offset_of(universe), channels, packet.now, sync > 0
            )
        return []

    def _admits(self, universe: int, sender: _Owner, leaving: bool) -> bool:
        owner = self._owners.get(universe)
        if owner and sender.heard_at - owner.heard_at < _LOSS_SECONDS:
            if owner.source != sender.source:
                if leaving or sender.priority <= owner.priority:
                    return False
            elif is_stale(sender.sequence, owner.sequence):
                return False
        if leaving:
            self._owners.pop(universe, None)
        else:
            self._owners[universe] = sender
        return not leaving
