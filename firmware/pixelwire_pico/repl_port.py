"""Frames on MicroPython's own serial port: slower, but needing no USB device of ours."""

import micropython

from .console import Console


class ReplPort:
    def __init__(self, console: Console) -> None:
        self.rings = False  # no callback says when a byte has come
        self.open = True
        self.lost = False
        self._console = console
        self._buffer = memoryview(b"")
        self._size = 0
        self._unsent = self._next = b""
        self._sent = 0
        micropython.kbd_intr(-1)  # byte 03 is a colour now

    def read_into(self, buffer: memoryview) -> bool:
        self._buffer = buffer
        self._size = min(len(buffer), 256)
        return True

    def take(self) -> int:
        return self._console.read_into(self._buffer, self._size) or -1

    def send(self, data: bytes) -> None:
        self._next = data
        self.flush()

    def flush(self) -> None:
        if self._sent == len(self._unsent):
            self._unsent, self._next, self._sent = self._next, b"", 0
        self._sent = self._console.write_from(self._unsent, self._sent)

    def has_news(self) -> bool:
        return self._console.readable() or (self._sent < len(self._unsent) and self._console.writable())
