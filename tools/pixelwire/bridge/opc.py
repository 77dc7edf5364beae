"""Open Pixel Control. Channel 0 is the whole canvas, and any other is the output of that number."""

import itertools
import struct

from .assembler import Assembler, MalformedError, Packet

PORT = 7890
_HEADER = struct.Struct(">BBH")
_SET_PIXELS = 0


class Opc:
    name = "OPC"

    def __init__(self, assembler: Assembler, output_pixels: list[int]) -> None:
        self._assembler = assembler
        self._starts = [3 * first for first in itertools.accumulate(output_pixels, initial=0)]

    def receive(self, packet: Packet) -> list[bytes]:
        """A datagram, which must hold whole messages."""
        rest = bytearray(packet.data)
        self.consume(rest, packet.now)
        if rest or not packet.data:
            raise MalformedError
        return []

    def consume(self, stream: bytearray, now: float) -> None:
        """Remove and obey the whole messages at the start of `stream`."""
        while len(stream) >= _HEADER.size:
            channel, command, length = _HEADER.unpack_from(stream)
            if len(stream) < _HEADER.size + length:
                return
            data = bytes(stream[_HEADER.size : _HEADER.size + length])
            del stream[: _HEADER.size + length]
            if command != _SET_PIXELS or channel >= len(self._starts):
                continue
            start, end = self._starts[channel - 1 : channel + 1] if channel else (0, self._starts[-1])
            self._assembler.put((self.name, channel), start, data[: end - start], now)
            if not channel:
                self._assembler.push(now)
