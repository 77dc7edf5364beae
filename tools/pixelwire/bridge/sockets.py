"""Opens the bridge's UDP ports so that a lighting desk on the same PC can have them too."""

import errno
import ipaddress
import socket
import sys
from contextlib import suppress

_LOOPBACK = "127.0.0.1"
_RECEIVE_BYTES = 1 << 20  # a frame comes as one burst
_GROUPS_A_SOCKET = 20  # Linux's default limit
_MOST_GROUPS = 1000


class UdpPort:
    """Of two sockets on one port, only one gets each unicast packet. Here those sent to loopback come to us."""

    def __init__(self, address: ipaddress.IPv4Address, port: int) -> None:
        self._address = address
        self.sockets: list[socket.socket] = []  # to be read
        self._idle: list[socket.socket] = []  # the marker, and those that only hold multicast groups
        self._groups: set[str] = set()
        try:
            self._open(port)
        except OSError:
            self.close()
            raise

    def _open(self, port: int) -> None:
        main = self._new(str(self._address))
        try:
            main.bind((str(self._address), port))
            self.is_shared = False
        except OSError as error:
            if error.errno != errno.EADDRINUSE or not self._mark(port):
                raise
            self.is_shared = True
        _allow_sharing(main)  # only now, so that port 0 gives one that nobody else has
        if self.is_shared:
            main.bind((str(self._address), port))
        self.number: int = main.getsockname()[1]
        if not self.is_shared:
            self._mark(self.number)
        if self._address.is_unspecified:
            _allow_sharing(local := self._new(_LOOPBACK))
            try:
                local.bind((_LOOPBACK, self.number))
            except OSError:
                self.sockets.pop().close()

    def _new(self, address: str) -> socket.socket:
        self.sockets.append(opened := socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
        opened.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BYTES)
        if sys.platform == "linux" and address == _LOOPBACK:
            with suppress(OSError):  # outranks a desk that binds loopback after us
                opened.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, b"lo")
        return opened

    def _mark(self, port: int) -> bool:
        """Hold the TCP port of the same number, without listening, so that a second bridge cannot share with us."""
        self._idle.append(marker := socket.socket())
        try:
            marker.bind((str(self._address), port))
        except OSError:
            return False
        return True

    def join(self, group: str) -> None:
        """Join a multicast group. Where that fails, unicast still works."""
        if self._address.is_loopback or group in self._groups or len(self._groups) > _MOST_GROUPS:
            return
        if self._groups and not len(self._groups) % _GROUPS_A_SOCKET:
            self._idle.append(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
        self._groups.add(group)
        membership = socket.inet_aton(group) + self._address.packed
        for member in (self.sockets[0], self._idle[-1]):
            with suppress(OSError):
                return member.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)

    def close(self) -> None:
        for each in self.sockets + self._idle:
            each.close()


def _allow_sharing(shared: socket.socket) -> None:
    shared.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    if sys.platform == "darwin":  # on Linux, this would deal the packets out among the sockets
        shared.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
