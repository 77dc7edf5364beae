"""The Distributed Display Protocol, version 1."""

import json
import struct

import numpy as np

from pixelwire_pico import __version__

from .assembler import Assembler, MalformedError, Packet

PORT = 4048
_HEADER = struct.Struct(">BBBBIH")
_VERSION_MASK, _VERSION, _TIMECODE, _REPLY, _QUERY, _PUSH = 0xC0, 0x40, 0x10, 0x04, 0x02, 0x01
_DISPLAYS = (1, 255)
_CONFIG, _STATUS = 250, 251
_RGB_TYPES = (0x00, 0x01, 0x0B, 0x80)  # the last is on older xLights' pushes
_RGBW_TYPE = 0x1B
_PUSH_SECONDS = 2.0  # a sender that has pushed this lately will push again


class Ddp:
    name = "DDP"

    def __init__(self, assembler: Assembler, offset: int, output_pixels: list[int]) -> None:
        self._assembler = assembler
        self._offset = offset
        self._output_pixels = output_pixels
        self._pushed_at = float("-inf")

    def receive(self, packet: Packet) -> list[bytes]:
        """Returns the replies for the sender."""
        if len(packet.data) < _HEADER.size or packet.data[0] & _VERSION_MASK != _VERSION:
            raise MalformedError
        flags, sequence, kind, target, offset, length = _HEADER.unpack_from(packet.data)
        if flags & _REPLY:
            return []
        if flags & _QUERY:
            text = self._describe(target)
            # xLights reads the text up to a NUL, and takes its numbers only as strings.
            return [_HEADER.pack(_VERSION | _REPLY | _PUSH, sequence, 0, target, 0, len(text)) + text + b"\0"]
        data = packet.data[_HEADER.size + 4 * bool(flags & _TIMECODE) :][:length]
        if len(data) < length:
            raise MalformedError
        if target not in _DISPLAYS:
            return []
        offset -= self._offset
        if kind == _RGBW_TYPE and not (offset % 4 or length % 4):
            rgbw = np.frombuffer(data, np.uint8).reshape(-1, 4).astype(np.uint16)
            offset, data = offset // 4 * 3, np.minimum(rgbw[:, :3] + rgbw[:, 3:], 255).astype(np.uint8).tobytes()
        elif kind not in _RGB_TYPES:
            raise MalformedError
        if flags & _PUSH:
            self._pushed_at = packet.now
        self._assembler.put((self.name, offset), offset, data, packet.now, packet.now - self._pushed_at < _PUSH_SECONDS)
        if flags & _PUSH:
            self._assembler.push(packet.now)
        return []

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
            first += 3 * pixels
        return json.dumps({"config": {"ports": ports}}).encode()
