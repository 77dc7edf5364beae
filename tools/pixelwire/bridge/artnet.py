"""Art-Net 4, as a node with outputs: ArtDmx, ArtSync, and ArtPollReply."""

import socket
import struct
from collections.abc import Callable

from .assembler import Assembler, MalformedError, Packet
from .universes import Universes, is_stale

PORT = 6454
_ID = b"Art-Net\0"
_POLL, _POLL_REPLY, _DMX, _SYNC = 0x2000, 0x2100, 0x5000, 0x5200
_DATA_START = 18
_REPLY_SIZE = 239
_SYNC_SECONDS = 4.0  # after this long with no ArtSync, data is shown as it comes
_RESTART_SECONDS = 1.0  # after this long a silence, any sequence number is good


class ArtNet:
    name = "Art-Net"

    def __init__(self, assembler: Assembler, universes: Universes, address_for: Callable[[str], str]) -> None:
        """`address_for` gives our address as a sender would reach it."""
        self._assembler = assembler
        self._universes = universes
        self._address_for = address_for
        self._synced_at = float("-inf")
        self._last: dict[int, tuple[tuple[str, int], int, float]] = {}  # each universe's sender, sequence and time

    def receive(self, packet: Packet) -> list[bytes]:
        data = packet.data
        if len(data) < 12 or not data.startswith(_ID):
            raise MalformedError
        operation = int.from_bytes(data[8:10], "little")
        if operation == _POLL:
            return self._poll_replies(self._address_for(packet.sender[0]))
        if operation == _SYNC:
            self._synced_at = packet.now
            self._assembler.push(packet.now)
        elif operation == _DMX:
            self._take(packet)
        return []

    def _take(self, packet: Packet) -> None:
        data, length = packet.data, int.from_bytes(packet.data[16:18])
        if not 0 < length <= 512 or len(data) < _DATA_START + length:
            raise MalformedError
        sequence, universe = data[12], int.from_bytes(data[14:16], "little")
        if universe not in self._universes.numbers:
            return
        sender, last, heard_at = self._last.get(universe, (None, 0, 0))
        recent = sender == packet.sender and packet.now - heard_at < _RESTART_SECONDS
        if recent and sequence and last and sequence != last and is_stale(sequence, last):
            return
        self._last[universe] = packet.sender, sequence, packet.now
        channels = data[_DATA_START : _DATA_START + min(length, self._universes.size)]
        hold = packet.now - self._synced_at < _SYNC_SECONDS
        self._assembler.put((self.name, universe), self._universes.offset_of(universe), channels, packet.now, hold)

    def _poll_replies(self, address: str) -> list[bytes]:
        """One for each universe, since xLights reads only a reply's first port."""
        replies = []
        for index, universe in enumerate(self._universes.numbers[:255], 1):
            reply = bytearray(_REPLY_SIZE)
            struct.pack_into("<8sH4sH", reply, 0, _ID, _POLL_REPLY, socket.inet_aton(address), PORT)
            struct.pack_into(">BBH", reply, 18, universe >> 8 & 0x7F, universe >> 4 & 15, 0x00FF)  # OEM unknown
            struct.pack_into("18s64s64s", reply, 26, b"pixelwire", b"pixelwire bridge", b"#0001 [0000] Running")
            reply[173], reply[174], reply[182], reply[190] = 1, 0x80, 0x80, universe & 15  # one port, an output
            struct.pack_into("4sBB", reply, 207, socket.inet_aton(address), index, 0x08)  # 15-bit universes
            replies.append(bytes(reply))
        return replies
