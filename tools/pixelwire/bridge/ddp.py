"""The Distributed Display Protocol, version 1."""

import json
import struct

from pixelwire_pico import __version__

from .assembler import QUIET_SECONDS, Assembler
from .canvas import RGB, RGBW, Part
from .packet import DroppedError, MalformedError, Packet
from .recent import Recent

PORT = 4048
_HEADER = struct.Struct(">BBBBIH")
_VERSION, _TIMECODE, _STORAGE, _REPLY, _QUERY, _PUSH = 0x40, 0x10, 0x08, 0x04, 0x02, 0x01
_TIMECODE_SIZE = 4
_CONTROL, _CONFIG, _STATUS = 246, 250, 251  # these IDs carry JSON; all others are taken for the display
_WIDTHS = {1: RGB, 3: RGBW}  # by bits 5..3 of the type, which are all that senders agree on
_PUSH_SECONDS = 2.0  # a sender that has pushed this lately will push again


class Ddp:
    name = "DDP"

    def __init__(self, assembler: Assembler, offset: int, output_pixels: list[int], width: int) -> None:
        """`width` is for senders whose type says neither RGB nor RGBW."""
        self._assembler = assembler
        self._offset = offset
        self._output_pixels = output_pixels
        self._width = width
        self._pushers: Recent[str] = Recent(_PUSH_SECONDS)
        self._pushed_up_to: Recent[tuple[tuple[str, int], int]] = Recent(QUIET_SECONDS)
        self._pushing_every_packet: Recent[tuple[str, int]] = Recent(_PUSH_SECONDS)

    def receive(self, packet: Packet) -> list[bytes]:
        """Returns the replies for the sender."""
        if len(packet.data) < _HEADER.size:
            raise MalformedError("they are shorter than DDP's header.")
        flags, sequence, kind, target, offset, length = _HEADER.unpack_from(packet.data)
        if flags & _REPLY:
            return []
        if flags & _QUERY:
            text = self._describe(target)
            # xLights reads the text up to a NUL, and takes its numbers only as strings.
            return [_HEADER.pack(_VERSION | _REPLY | _PUSH, sequence, 0, target, 0, len(text)) + text + b"\0"]
        data = packet.data[_HEADER.size + _TIMECODE_SIZE * bool(flags & _TIMECODE) :][:length]
        if len(data) < length:
            raise MalformedError("they hold less data than their header says.")
        if target in (_CONTROL, _CONFIG, _STATUS) or flags & (_STORAGE | _PUSH) == _STORAGE:
            raise DroppedError("they hold settings, not pixels.")
        width = _WIDTHS.get(kind >> 3 & 7, self._width)
        pushes = bool(flags & _PUSH) and not self._pushes_every_packet(packet, offset, length)
        if pushes:
            self._pushers.note(packet.host, packet.now)
        hold = self._pushers.has(packet.host, packet.now) and pushes == bool(flags & _PUSH)
        part = Part(self.name, packet.host, packet.sender, width, offset - self._offset, data)
        is_ours = self._assembler.put(part, packet.now, hold)
        if pushes:
            self._assembler.push(self.name, packet.host, packet.now)
        if data and not is_ours:
            ours = f"{self._offset} to {self._offset + width * self._assembler.pixels - 1}"
            raise DroppedError(
                "their data lies outside these strips.",
                f"It starts at byte {offset}, and the strips take {ours}. If it is meant for them, see --offset.",
            )
        return []

    def _pushes_every_packet(self, packet: Packet, offset: int, length: int) -> bool:
        """OpenRGB does, and obeying it would tear its frames. It shows when data goes on from where a push ended."""
        sender, now = packet.sender, packet.now
        if length and (self._pushed_up_to.has((sender, offset), now) or self._pushing_every_packet.has(sender, now)):
            self._pushing_every_packet.note(sender, now)
            return True
        if length:
            self._pushed_up_to.note((sender, offset + length), now)
        return False

    def _describe(self, target: int) -> bytes:
        if target == _STATUS:
            return json.dumps(
                {"status": {"man": "pixelwire", "mod": "bridge", "ver": __version__, "push": True}}
            ).encode()
        if target != _CONFIG:
            return b""
        ports, first = [], self._offset
        for number, pixels in enumerate(self._output_pixels):
            ports.append({"port": str(number), "ts": "0", "l": str(pixels), "ss": str(first)})
            first += self._width * pixels
        return json.dumps({"config": {"ports": ports}}).encode()
