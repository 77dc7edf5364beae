"""Open Pixel Control. Channel 0 is the whole canvas, and any other is the output of that number."""

import itertools
import struct

from .assembler import Assembler
from .canvas import Part
from .notices import Notices
from .packet import MalformedError, Packet

PORT = 7890
_HEADER = struct.Struct(">BBH")
_SET_PIXELS = 0


class Opc:
    name = "OPC"

    def __init__(self, assembler: Assembler, output_pixels: list[int], width: int, notices: Notices) -> None:
        self._assembler = assembler
        self._width = width
        self._notices = notices
        self._starts = [width * first for first in itertools.accumulate(output_pixels, initial=0)]

    def receive(self, packet: Packet) -> list[bytes]:
        """A datagram, which must hold whole messages."""
        rest = bytearray(packet.data)
        self.consume(rest, packet.sender, packet.now)
        if rest or not packet.data:
            raise MalformedError("they hold less data than their header says.")
        return []

    def consume(self, stream: bytearray, sender: tuple[str, int], now: float) -> None:
        """Remove and obey the whole messages at the start of `stream`."""
        while len(stream) >= _HEADER.size:
            channel, command, length = _HEADER.unpack_from(stream)
            if len(stream) < _HEADER.size + length:
                return
            data = bytes(stream[_HEADER.size : _HEADER.size + length])
            del stream[: _HEADER.size + length]
            if command == _SET_PIXELS:
                self._set_pixels(channel, data, sender, now)

    def _set_pixels(self, channel: int, data: bytes, sender: tuple[str, int], now: float) -> None:
        host, total = sender[0], self._starts[-1]
        start, end = [*self._starts[channel - 1 : channel + 1], total, total][:2] if channel else (0, total)
        if channel and (start == end or (end < total and any(data[end - start :]))):
            self._notices.once(
                (self.name, host, "channel"),
                f"Dropping OPC data from {host}: channel {channel} is output {channel} alone, which is too short for "
                "it or does not exist. Channel 0 reaches all of the outputs.",
            )
        self._assembler.put(Part(self.name, host, sender, self._width, start, data[: end - start]), now)
        if not channel:
            self._assembler.push(self.name, host, now)
