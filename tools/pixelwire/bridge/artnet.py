"""Art-Net 4, as a node with outputs: ArtDmx, ArtSync, and ArtPollReply."""

import socket
import struct
from collections.abc import Callable

from .assembler import Assembler
from .packet import MalformedError, Packet
from .recent import Recent
from .universes import MOST_CHANNELS, Sequence, Universes

PORT = 6454
LAST_UNIVERSE = 0x7FFF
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
        self._syncing: Recent[str] = Recent(_SYNC_SECONDS)
        self._last: dict[int, tuple[Packet, Sequence]] = {}  # in each universe

    def receive(self, packet: Packet) -> list[bytes]:
        data = packet.data
        if len(data) < 10 or not data.startswith(_ID):
            raise MalformedError("they do not begin as Art-Net does.")
        operation = int.from_bytes(data[8:10], "little")
        if operation == _POLL:
            return self._poll_replies(self._address_for(packet.host))
        if operation == _SYNC:
            self._syncing.note(packet.host, packet.now)
            self._assembler.push(self.name, packet.host, packet.now)
        elif operation == _DMX:
            self._take(packet)
        return []

    def _take(self, packet: Packet) -> None:
        data = packet.data
        # The length may be more than is there: Hyperion and HyperHDR round it up to even, and add no byte.
        channels = data[_DATA_START : _DATA_START + min(int.from_bytes(data[16:18]), MOST_CHANNELS)]
        if not channels:
            raise MalformedError("they hold no channels.")
        number, universe = data[12], int.from_bytes(data[14:16], "little")
        self._universes.check(universe)
        last, sequence = self._last.get(universe, (None, Sequence(number)))
        is_same_stream = last and last.sender == packet.sender and packet.now - last.now < _RESTART_SECONDS
        if is_same_stream and number and sequence.last not in (0, number):  # 0 means that they are not numbered
            sequence.check(number)
        sequence.last = number
        self._last[universe] = packet, sequence
        part = self._universes.part(packet, packet.sender, universe, channels)
        self._assembler.put(part, packet.now, hold=self._syncing.has(packet.host, packet.now))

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
