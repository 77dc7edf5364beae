"""The PC's end of a virtual serial port. Each vanishes when the Pico leaves the bus, as a real port does."""

import os
import socket
import sys
from contextlib import suppress
from pathlib import Path


class Terminal:
    """A pseudo-terminal, under a name that outlasts it."""

    def __init__(self, link: Path) -> None:
        self.name = str(link)
        self._link = link
        self._ends: tuple[int, ...] = ()

    def plug(self) -> None:
        if sys.platform != "win32":
            import tty

            self._ends = ours, theirs = os.openpty()  # keeping theirs open spares us an error at each close
            tty.setraw(theirs)
            os.set_blocking(ours, False)
            self._link.symlink_to(os.ttyname(theirs))

    def unplug(self) -> None:
        self._link.unlink(missing_ok=True)
        for end in self._ends:
            os.close(end)
        self._ends = ()

    close = unplug

    def read(self, most: int) -> bytes:
        try:
            return os.read(self._ends[0], most)
        except BlockingIOError:
            return b""

    def write(self, data: bytes) -> int:
        try:
            return os.write(self._ends[0], data)
        except BlockingIOError:
            return 0


class Socket:
    """A loopback socket, for one program at a time."""

    def __init__(self) -> None:
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.settimeout(0)
        self._listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 14)  # about a serial driver's
        self._client: socket.socket | None = None
        self.name = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"

    def plug(self) -> None:
        with suppress(BlockingIOError):
            while True:  # these called while there was no port
                self._listener.accept()[0].close()

    def unplug(self) -> None:
        if self._client:
            self._client.close()
        self._client = None

    def close(self) -> None:
        self.unplug()
        self._listener.close()

    def read(self, most: int) -> bytes:
        with suppress(BlockingIOError):
            if not self._client:
                self._client = self._listener.accept()[0]
                self._client.settimeout(0)
                self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            with suppress(ConnectionError):
                if data := self._client.recv(most):
                    return data
            self.unplug()
        return b""

    def write(self, data: bytes) -> int:
        try:
            return self._client.send(data) if self._client else len(data)
        except BlockingIOError:
            return 0
        except ConnectionError:
            return len(data)
