"""The network protocols, on loopback."""

import json
import socket
import struct
import threading
from contextlib import closing
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sacn.messages.data_packet import DataPacket
from sacn.messages.sync_packet import SyncPacket

from pixelwire import PixelwireError
from pixelwire.bridge.listener import PORTS, Listener, Options
from pixelwire.bridge.relay import Relay
from rig import noise

PICTURE = noise(200)


class Bridge:
    def __init__(self, **options):
        self.frames = []
        self.listener = Listener(Options(ports=dict.fromkeys(PORTS, 0), **options), [150, 50], self.frames.append)
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        self.socket.settimeout(2)

    def send(self, protocol, *packets, wait=0.03):
        """Returns the frames that these packets made."""
        self.frames.clear()
        for packet in packets:
            self.socket.sendto(packet, ("127.0.0.1", self.listener.ports[protocol]))
        self.listener.poll(1)
        self.listener.poll(wait)
        return self.frames

    def close(self):
        self.socket.close()
        self.listener.close()


@pytest.fixture
def bridge(request):
    with closing(Bridge(**getattr(request, "param", {}))) as opened:
        yield opened


def ddp(data=b"", offset=0, flags=0x40, kind=0x0B, target=1):
    return struct.pack(">BBBBIH", flags, 0, kind, target, offset, len(data)) + bytes(4 * bool(flags & 0x10)) + data


def e131(universe, data, source=1, **options):
    return bytes(DataPacket((source,) * 16, "test", universe, tuple(data), **options).getBytes())


def art(universe, data, sequence=0):
    return (
        b"Art-Net\0\x00\x50\0\x0e"
        + bytes([sequence, 0])
        + struct.pack("<H", universe)
        + struct.pack(">H", len(data))
        + data
    )


def test_it_listens_on_loopback_unless_told_otherwise(bridge):
    assert {key.fileobj.getsockname()[0] for key in bridge.listener._selector.get_map().values()} == {"127.0.0.1"}
    with pytest.raises(PixelwireError, match="Cannot listen for DDP"):
        Listener(Options(ports={"ddp": bridge.listener.ports["ddp"]}), [1], print)


@pytest.mark.parametrize("bridge", [{"offset": 1000}], indirect=True)
def test_ddp_with_and_without_push(bridge):
    halves = ddp(PICTURE[:300], 1000, kind=0), ddp(PICTURE[300:], 1300, flags=0x50)
    assert bridge.send("ddp", *halves * 2) == [PICTURE] * 2
    assert bridge.send("ddp", ddp(flags=0x41)) == []
    assert bridge.send("ddp", *halves) == []
    assert bridge.send("ddp", ddp(flags=0x41)) == [PICTURE]
    assert bridge.send("ddp", ddp(b"\1\2\xff\3", 1004, 0x41, kind=0x1B)) == [PICTURE[:3] + b"\4\5\xff" + PICTURE[6:]]


def test_discovery(bridge):
    bridge.send("ddp", ddp(flags=0x42, target=251), ddp(flags=0x42, target=250))
    status, setup = (json.loads(bridge.socket.recv(2000)[10:-1]) for _ in range(2))
    assert status["status"]["man"] == "pixelwire" and [port["l"] for port in setup["config"]["ports"]] == ["150", "50"]
    bridge.send("artnet", b"Art-Net\0\x00\x20\0\x0e\0\0")
    for universe in (0, 1):
        reply = bridge.socket.recv(2000)
        assert (len(reply), reply[:16]) == (239, b"Art-Net\0\x00\x21\x7f\0\0\x01\x36\x19")
        assert (reply[26:36], reply[174], reply[190]) == (b"pixelwire\0", 0x80, universe)


@pytest.mark.parametrize(
    ("bridge", "size"), [({"universe": 7}, 510), ({"universe": 7, "universe_size": 512}, 512)], indirect=["bridge"]
)
def test_universes(bridge, size):
    parts = (7, PICTURE[:512]), (8, PICTURE[size:]), (9, b"xx")
    assert bridge.send("sacn", *(e131(*part) for part in parts)) == [PICTURE]
    assert bridge.send("artnet", art(7, b"ab")) == [b"ab" + PICTURE[2:]]  # no waiting for ever on universe 8
    assert bridge.send("artnet", *(art(*part) for part in parts)) == [PICTURE]


def test_sacn_priority_sequence_and_ending(bridge):
    def shows(data, **options):
        return [frame[:1] for frame in bridge.send("sacn", e131(1, data, **options))] == [data]

    assert shows(b"a", sequence=10)
    assert not shows(b"b", sequence=10) and not shows(b"b", sequence=247)
    assert shows(b"c", sequence=246)
    assert not shows(b"d", sequence=247, previewData=True) and not shows(b"d", sequence=248, dmxStartCode=0xDD)
    assert not shows(b"e", source=2) and shows(b"f", source=2, priority=101)
    assert not shows(b"g", sequence=250)
    assert not shows(b"h", source=2, priority=101, sequence=1, streamTerminated=True)
    assert shows(b"i", sequence=251)


def test_sync_is_awaited_but_not_for_ever(bridge):
    assert bridge.send("sacn", e131(1, PICTURE[:510], sync_universe=9), e131(2, PICTURE[510:], sync_universe=9)) == []
    assert bridge.send("sacn", bytes(SyncPacket((1,) * 16, 9).getBytes())) == [PICTURE]
    sync = b"Art-Net\0\x00\x52\0\x0e\0\0"
    assert bridge.send("artnet", sync, art(0, b"ab")) == []
    assert bridge.send("artnet", sync) == [b"ab" + PICTURE[2:]]
    assert bridge.send("artnet", art(0, b"cd"), wait=2) == [b"cd" + PICTURE[2:]]


def test_opc_over_tcp_in_pieces(bridge):
    stream = b"\0\xff\0\2hi" + struct.pack(">BBH", 0, 0, 600) + PICTURE + b"\2\0\0\3abc" + b"\0\0"
    with socket.create_connection(("127.0.0.1", bridge.listener.ports["opc"])) as client:
        bridge.listener.poll(1)
        for at in range(0, len(stream), 101):
            client.sendall(stream[at : at + 101])
            bridge.listener.poll(1)
    bridge.listener.poll(1)
    bridge.listener.poll(0.03)
    assert bridge.frames == [PICTURE, PICTURE[:450] + b"abc" + PICTURE[453:]]
    assert bridge.listener.malformed == 1 and bridge.listener.sources() == ["OPC 127.0.0.1"]


GOOD = {
    "ddp": ddp(PICTURE, flags=0x41),
    "sacn": e131(1, PICTURE[:512]),
    "artnet": art(0, PICTURE[:512]),
    "opc": b"\0\0\0\3abc",
}


@pytest.mark.parametrize("protocol", GOOD)
def test_cut_packets_are_counted_and_dropped(bridge, protocol):
    cuts = [GOOD[protocol][:cut] for cut in (0, 1, 3, 5, len(GOOD[protocol]) - 1)]
    assert bridge.send(protocol, *cuts) == []
    assert bridge.listener.malformed == len(cuts)


@given(
    st.sampled_from(list(GOOD)),
    st.dictionaries(st.integers(0, 126), st.integers(0, 255), max_size=5),
    st.integers(0, 900),
)
def test_any_packet_is_survived(bridge, protocol, changes, cut):
    packet = bytearray(GOOD[protocol])
    for place, value in changes.items():
        packet[place % len(packet)] = value
    assert all(len(frame) == 600 for frame in bridge.send(protocol, packet[:cut], wait=0))


def test_only_the_newest_frame_waits_for_a_slow_pico():
    shown, busy, release = [], threading.Semaphore(0), threading.Event()

    def show(colours):
        shown.append(colours.tobytes())
        busy.release()
        release.wait()

    with closing(Relay(SimpleNamespace(show=show))) as relay:
        relay.offer(b"aaa")
        assert busy.acquire(timeout=5)
        for frame in (b"bbb", b"ccc", b"ddd"):
            relay.offer(frame)
        release.set()
        assert busy.acquire(timeout=5)
    assert shown == [b"aaa", b"ddd"] and relay.dropped == 2
