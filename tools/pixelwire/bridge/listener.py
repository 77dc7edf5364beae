"""The bridge's sockets."""

import functools
import ipaddress
import selectors
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from ..errors import PixelwireError
from . import artnet, ddp, opc, sacn
from .assembler import Assembler, MalformedError, Packet
from .universes import Universes

PORTS = {"ddp": ddp.PORT, "sacn": sacn.PORT, "artnet": artnet.PORT, "opc": opc.PORT}
_Receiver = ddp.Ddp | sacn.Sacn | artnet.ArtNet | opc.Opc
_MOST_CLIENTS = 16
_MOST_SOURCES = 16
_GROUPS_A_SOCKET = 20  # Linux's default limit
_SOURCE_SECONDS = 2.5


@dataclass(frozen=True)
class Options:
    address: str = "127.0.0.1"
    ports: dict[str, int] = field(default_factory=PORTS.copy)  # only these protocols are served
    universe: int | None = None  # the first; by default 1 for sACN and 0 for Art-Net
    universe_size: int = 510
    offset: int = 0  # DDP's offset of the first pixel


class Listener:
    def __init__(self, options: Options, output_pixels: list[int], deliver: Callable[[bytes], None]) -> None:
        try:
            self._address = ipaddress.IPv4Address("127.0.0.1" if options.address == "localhost" else options.address)
        except ValueError:
            raise PixelwireError(f"--listen {options.address} is not an IPv4 address. 0.0.0.0 means all.") from None
        self.malformed = 0
        self.ports: dict[str, int] = {}
        self._sources: dict[str, float] = {}
        self._selector = selectors.DefaultSelector()
        self._clients = 0
        self._groups: set[int] = set()
        self._members: list[socket.socket] = []
        self._assembler = assembler = Assembler(sum(output_pixels), deliver)

        def universes(first: int) -> Universes:
            chosen = first if options.universe is None else options.universe
            return Universes(chosen, options.universe_size, len(assembler.channels))

        self._sacn = sacn.Sacn(assembler, universes(1))
        self._opc = opc.Opc(assembler, output_pixels)
        receivers: dict[str, _Receiver] = {
            "ddp": ddp.Ddp(assembler, options.offset, output_pixels),
            "sacn": self._sacn,
            "artnet": artnet.ArtNet(assembler, universes(0), self._address_for),
            "opc": self._opc,
        }
        for name, port in options.ports.items():
            try:
                self._serve(name, port, receivers[name])
            except OSError as error:
                self.close()
                raise PixelwireError(
                    f"Cannot listen for {receivers[name].name} on {self._address}:{port} ({error.strerror}). Close "
                    "the program that has that port, or choose others with --listen or --only."
                ) from None

    def _serve(self, name: str, port: int, receiver: _Receiver) -> None:
        if name == "opc":
            server = socket.create_server((str(self._address), port))
            port = server.getsockname()[1]
            self._watch(server, self._accept)
        datagrams = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._watch(datagrams, functools.partial(self._read_datagrams, receiver))
        datagrams.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)  # a frame comes as one burst
        datagrams.bind((str(self._address), port))
        self.ports[name] = datagrams.getsockname()[1]
        if name == "sacn":
            self._members.append(datagrams)
            for universe in self._sacn.universes.numbers:
                self._join(universe)

    def _join(self, universe: int) -> None:
        """Join a universe's multicast group. Where that fails, unicast still works."""
        if self._address.is_loopback or universe in self._groups or len(self._groups) > 1000:
            return
        if self._groups and not len(self._groups) % _GROUPS_A_SOCKET:
            self._members.append(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
        self._groups.add(universe)
        membership = socket.inet_aton(sacn.group_of(universe)) + self._address.packed
        for member in (self._members[0], self._members[-1]):
            with suppress(OSError):
                return member.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)

    def _address_for(self, sender: str) -> str:
        if not self._address.is_unspecified:
            return str(self._address)
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe, suppress(OSError):
            probe.connect((sender, artnet.PORT))  # sends nothing; it only picks a route
            return str(probe.getsockname()[0])
        return str(self._address)

    def _watch(self, source: socket.socket, handle: Callable[[socket.socket], None]) -> None:
        source.setblocking(False)
        self._selector.register(source, selectors.EVENT_READ, handle)

    def _heard(self, name: str, address: str, now: float) -> None:
        source = f"{name} {address}"
        if source in self._sources or len(self._sources) < _MOST_SOURCES:
            self._sources[source] = now

    def sources(self) -> list[str]:
        now = time.monotonic()
        self._sources = {name: at for name, at in self._sources.items() if now - at < _SOURCE_SECONDS}
        return sorted(self._sources)

    def _read_datagrams(self, receiver: _Receiver, source: socket.socket) -> None:
        for _ in range(256):
            try:
                data, sender = source.recvfrom(65535)
            except OSError:  # nothing more; or, on Windows, an earlier reply bounced
                break
            now = time.monotonic()
            try:
                replies = receiver.receive(Packet(data, sender, now))
            except MalformedError:
                self.malformed += 1
                continue
            self._heard(receiver.name, sender[0], now)
            for reply in replies:
                with suppress(OSError):
                    source.sendto(reply, sender)
        if receiver is self._sacn and self._sacn.sync_universe:
            self._join(self._sacn.sync_universe)

    def _accept(self, server: socket.socket) -> None:
        with suppress(OSError):
            client, (address, _) = server.accept()
            if self._clients >= _MOST_CLIENTS:
                return client.close()
            self._clients += 1
            client.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            self._watch(client, functools.partial(self._read_stream, address, bytearray()))

    def _read_stream(self, address: str, stream: bytearray, client: socket.socket) -> None:
        data = b""
        with suppress(OSError):
            data = client.recv(1 << 18)
        if data:
            stream += data
            self._heard(self._opc.name, address, time.monotonic())
            return self._opc.consume(stream, time.monotonic())
        self.malformed += bool(stream)
        self._clients -= 1
        self._selector.unregister(client)
        client.close()

    def poll(self, seconds: float) -> None:
        """Wait up to this long for packets, and deal with them."""
        if self._assembler.deadline is not None:
            seconds = min(seconds, max(0, self._assembler.deadline - time.monotonic()))
        for key, _ in self._selector.select(seconds):
            key.data(key.fileobj)
        self._assembler.tick(time.monotonic())

    def close(self) -> None:
        for source in [*self._members, *(key.fileobj for key in self._selector.get_map().values())]:
            source.close()  # type: ignore[union-attr]
        self._selector.close()
