"""The network protocols, on loopback."""

import json
import re
import socket
import struct
import threading
import time
from contextlib import ExitStack, closing
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sacn.messages.data_packet import DataPacket
from sacn.messages.sync_packet import SyncPacket

from pixelwire import PixelwireError
from pixelwire.bridge import listener as listening
from pixelwire.bridge.listener import Listener
from pixelwire.bridge.options import PORTS, Options
from pixelwire.bridge.relay import Relay
from rig import noise
from senders import ART_SYNC, NETWORK

PICTURE = noise(200)


class Bridge:
    def __init__(self, outputs=(150, 50), holds=False, **options):
        self.frames, self.said = [], []
        options = Options(**{"ports": dict.fromkeys(PORTS, 0)} | options)
        self.listener = Listener(options, list(outputs), self._take, self.said.append, holds)
        self.socket = None
        self.become_another_program()

    def _take(self, colours):
        self.frames.append(colours.tobytes())

    def become_another_program(self):
        old = self.socket
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        self.socket.settimeout(2)
        if old:
            old.close()

    def send(self, protocol, *packets, wait=0.015):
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
        Listener(Options(ports={"ddp": bridge.listener.ports["ddp"]}), [1], print, print)


@pytest.mark.parametrize("bridge", [{"offset": 1000}], indirect=True)
def test_ddp_with_and_without_push(bridge):
    halves = ddp(PICTURE[:300], 1000, kind=0), ddp(PICTURE[300:], 1300, flags=0x50)
    assert bridge.send("ddp", *halves * 2) == [PICTURE] * 2
    assert bridge.send("ddp", ddp(flags=0x41)) == []
    assert bridge.send("ddp", *halves) == []
    assert bridge.send("ddp", ddp(flags=0x41)) == [PICTURE]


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
    assert bridge.send("artnet", art(7, b"ab")) == [b"ab".ljust(size, b"\0") + PICTURE[size:]]  # 8 is not awaited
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
    assert bridge.send("artnet", ART_SYNC, art(0, b"ab")) == []
    assert bridge.send("ddp", ddp(flags=0x41)) == []  # another sender's push
    assert bridge.send("artnet", ART_SYNC) == [b"ab" + bytes(508) + PICTURE[510:]]
    assert bridge.send("artnet", art(0, b"cd"), wait=2) == [b"cd" + bytes(508) + PICTURE[510:]]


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
    lengths = {"sacn": (48, 125), "artnet": (9, 18)}.get(protocol, (len(GOOD[protocol]) - 1,))
    cuts = [GOOD[protocol][:cut] for cut in (0, 1, 3, 5, *lengths)]
    assert bridge.send(protocol, *cuts) == []
    assert bridge.listener.malformed == len(cuts)
    said = list(bridge.said)
    bridge.send(protocol, *cuts)
    assert bridge.said == said != [] and all("packets from 127.0.0.1: they " in line for line in said)


@given(
    st.sampled_from(list(GOOD)),
    st.dictionaries(st.integers(0, 126), st.integers(0, 255), max_size=5),
    st.integers(0, 900),
)
def test_any_packet_is_survived(bridge, protocol, changes, cut):
    packet = bytearray(GOOD[protocol])
    for place, value in changes.items():
        packet[place % len(packet)] = value
    assert all(len(frame) in (600, 800) for frame in bridge.send(protocol, packet[:cut], wait=0))


@pytest.mark.parametrize("pixels", [1, 601])
@pytest.mark.parametrize("name", NETWORK)
def test_what_real_senders_send(name, pixels):
    sender = NETWORK[name]
    pictures = [np.random.default_rng(seed).bytes(sender.width * pixels) for seed in range(5)]
    with closing(Bridge([pixels], **sender.options)) as bridge:
        frames = [list(bridge.send(sender.protocol, *sender.packets(each, n))) for n, each in enumerate(pictures)]
    assert frames[3:] == [[picture] for picture in pictures[3:]]
    assert pictures[0] in frames[0] or "unheard" in name
    assert (bridge.said, bridge.listener.malformed) == ([], 0)


def test_hyperions_one_red_pixel(bridge):
    assert bridge.send("ddp", bytes.fromhex("41 01 8B 01 00000000 0003 FF0000")) == [b"\xff" + bytes(599)]


@pytest.mark.parametrize("bridge", [{"rgbw": True}], indirect=True)
def test_ddp_that_says_rgb_stays_rgb(bridge):
    assert bridge.send("ddp", ddp(PICTURE, flags=0x41, kind=0x0B)) == [PICTURE]


@pytest.mark.parametrize("bridge", [{"start_channel": 10, "universe": 1}], indirect=True)
@pytest.mark.parametrize(("protocol", "wrap"), [("sacn", e131), ("artnet", art)])
def test_a_strip_may_start_at_any_channel(bridge, protocol, wrap):
    assert bridge.send(protocol, wrap(1, b"x" * 9 + PICTURE[:501]), wrap(2, PICTURE[501:])) == [PICTURE]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--only sacn --offset 9", "use --start-channel"),
        ("--only ddp --start-channel 10", "use --offset"),
        ("--only opc --universe 2", "--universe is for sACN"),
        ("--only ddp --universe-size 512", "--universe-size is for sACN"),
        ("--only artnet --universe 40000", "end at 32767"),
        ("--start-channel 511", "past the 510 channels"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(cli, options, message):
    with pytest.raises(PixelwireError, match=message):
        cli(f"bridge {options}")


@pytest.mark.parametrize(
    ("name", "pixels", "options", "advice"),
    [
        ("Hyperion, sACN", 200, {}, "sACN from 127.0.0.1 uses all 512 channels.*--universe-size 512"),
        ("HyperHDR, Art-Net", 200, {"universe": 1}, "--universe-size 512"),
        ("LedFx, Art-Net, RGBW", 200, {"rgbw": True}, "--universe-size 510"),
        ("xLights, Art-Net with sync", 100, {}, "Dropping Art-Net packets from 127.0.0.1.*--universe 1"),
        ("xLights, Art-Net with sync", 200, {}, "no universe 0.*--universe 1"),
        ("FPP, DDP", 100, {"offset": 5000}, "starts at byte 0, and the strips take 5000 to 5299.*--offset"),
        ("xLights, sACN", 200, {"start_channel": 2}, "a pixel is split"),
        ("xLights, sACN", 100, {"offset": 9}, "Use --start-channel"),
    ],
)
@pytest.mark.parametrize("colour", [b"\xff\0\0\0", b"\0\0\xff\0"])
def test_a_mismatch_is_explained_once(name, pixels, options, advice, colour):
    sender = NETWORK[name]
    with closing(Bridge([pixels], **options)) as bridge:
        for frame in range(8):
            bridge.send(sender.protocol, *sender.packets(colour[: sender.width] * pixels, frame), wait=0)
    assert len([line for line in bridge.said if re.search(advice, line)]) == 1


@pytest.fixture
def clock(monkeypatch):
    """Add to it to let time pass."""
    skipped = [0]
    monkeypatch.setattr(listening, "time", SimpleNamespace(monotonic=lambda: time.monotonic() + sum(skipped)))
    return skipped


@pytest.mark.parametrize(("offset", "pause", "another"), [(0, 0, True), (30, 3, True), (0, 3, False)])
def test_what_a_sender_left_behind_goes_dark(bridge, clock, offset, pause, another):
    bridge.send("ddp", ddp(b"\xff\0\0" * 3, flags=0x41))
    clock.append(pause)
    if another:
        bridge.become_another_program()
    assert bridge.send("ddp", ddp(b"\0\0\xff", offset, 0x41)) == [(bytes(offset) + b"\0\0\xff").ljust(600, b"\0")]


@pytest.mark.parametrize(("bridge", "pause"), [({}, 4), ({"holds": True}, 60)], indirect=["bridge"])
def test_parts_that_are_not_sent_again_stay(bridge, clock, pause):
    bridge.send("artnet", art(0, PICTURE[:510]))
    clock.append(pause)
    assert bridge.send("artnet", art(1, PICTURE[510:])) == [PICTURE]
    assert bridge.send("ddp", ddp(flags=0x41)) == []


def test_a_source_that_loses_one_universe_keeps_the_others_until_it_leaves(bridge, clock):
    bridge.send("sacn", e131(1, PICTURE[:510]), e131(2, PICTURE[510:]))
    assert bridge.send("sacn", e131(2, b"abc", source=2, priority=150)) == [PICTURE[:510] + b"abc" + bytes(87)]
    clock.append(3)
    assert bridge.send("sacn", e131(2, b"abc", source=2, priority=150)) == [bytes(510) + b"abc" + bytes(87)]


def test_two_senders_share_the_strips_whatever_their_pixels(bridge):
    bridge.send("artnet", art(0, b"abc"))
    assert bridge.send("ddp", ddp(b"wxyz", 4, 0x41, kind=0x1B)) == [b"abc\0wxyz" + bytes(792)]


def test_a_sacn_sender_that_starts_again_loses_two_frames_at_most(bridge):
    numbers = 15, 0, 1, 2, 3
    assert [bool(bridge.send("sacn", e131(1, b"a", sequence=n))) for n in numbers] == [True, False, False, True, True]


def desk(address, port, shares=True):
    opened = socket.socket(type=socket.SOCK_DGRAM)
    opened.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, shares)
    opened.bind((address, port))
    return opened


@pytest.mark.parametrize("desk_first", [True, False])
def test_a_desk_on_the_same_pc_shares_the_port(desk_first):
    with ExitStack() as stack:
        port = stack.enter_context(desk("127.0.0.1", 0)).getsockname()[1] if desk_first else 0
        bridge = stack.enter_context(closing(Bridge(ports={"artnet": port})))
        stack.enter_context(desk("127.0.0.1", bridge.listener.ports["artnet"]))
        assert bridge.send("artnet", art(0, b"abc")) == [b"abc" + bytes(597)]


def test_a_busy_usual_port_is_skipped_unless_it_is_the_only_one(monkeypatch):
    with desk("127.0.0.1", 0, shares=False) as holder:
        busy = holder.getsockname()[1]
        with pytest.raises(PixelwireError, match="Cannot listen for Art-Net"):
            Bridge(ports={"ddp": 0, "artnet": busy})
        monkeypatch.setitem(PORTS, "artnet", busy)
        with closing(Bridge(ports={"artnet": busy, "ddp": 0})) as bridge:
            assert list(bridge.listener.ports) == ["ddp"] and "Warning: Cannot listen for Art-Net" in bridge.said[0]
        with pytest.raises(PixelwireError, match="Cannot listen for Art-Net"):
            Bridge(ports={"artnet": busy})


def test_only_the_newest_frame_waits_for_a_slow_pico():
    shown, busy, release = [], threading.Semaphore(0), threading.Event()

    def show(colours):
        shown.append(colours.tobytes())
        busy.release()
        release.wait()

    with closing(Relay(SimpleNamespace(show_from_sender=show))) as relay:
        relay.offer(np.frombuffer(b"aaa", np.uint8))
        assert busy.acquire(timeout=5)
        for frame in (b"bbb", b"ccc", b"ddd"):
            relay.offer(np.frombuffer(frame, np.uint8))
        release.set()
        assert busy.acquire(timeout=5)
    assert shown == [b"aaa", b"ddd"] and relay.dropped == 2
