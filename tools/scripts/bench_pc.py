"""The PC's share of the work, in real time. The virtual Pico is too slow for this, so a process of our own takes
the frames from a serial port and throws them away."""

import io
import json
import multiprocessing
import os
import socket
import struct
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from multiprocessing.queues import Queue
from pathlib import Path

import numpy as np
from bench_rig import Row, installation, noise, stripes
from PIL import Image

from pixelwire.bridge.listener import Listener
from pixelwire.bridge.options import Options
from pixelwire.bridge.relay import Relay
from pixelwire.device.group import PicoGroup
from pixelwire.media import opening, raw, streaming
from pixelwire.media.clip import Clip
from pixelwire.virtual.endpoints import Socket, Terminal
from pixelwire_pico.receive import pxw

_SECONDS = 5
_PIXELS = 8192


def _discard_frames(folder: str, names: "Queue[str]", outputs: int, pixels: int) -> None:
    port = Terminal(Path(folder, "frames")) if hasattr(os, "openpty") else Socket()
    port.plug()
    names.put(port.name)
    settings = installation("p1806", outputs, pixels).settings
    answer = json.dumps({"serial": "0", "wide_frames": True, "compressed_frames": True, "settings": settings})
    heard = bytearray()
    while True:
        heard += (data := port.read(1 << 16))
        time.sleep(0 if data else 0.0005)
        while len(heard := heard.lstrip(b"\n")) >= pxw.HEADER_SIZE:
            _, _, kind, _, tag, length = struct.unpack_from(pxw.HEADER, heard)
            if len(heard) < (size := pxw.HEADER_SIZE + length + pxw.CRC_SIZE):
                break
            del heard[:size]
            if kind in (pxw.REQUEST, pxw.WAIT):
                port.write(pxw.message(pxw.REPLY, answer.encode(), tag=tag))


@contextmanager
def _group(outputs: int = 8, pixels: int = _PIXELS // 8) -> Iterator[tuple[PicoGroup, Path]]:
    with tempfile.TemporaryDirectory() as folder:
        names: Queue[str] = multiprocessing.Queue()
        sink = multiprocessing.Process(target=_discard_frames, args=(folder, names, outputs, pixels), daemon=True)
        sink.start()
        with closing(PicoGroup.open([names.get()], [], print)) as group:
            yield group, Path(folder)
        sink.terminate()


def streaming_share() -> float:
    """A GIF of noise, with a pixel for each LED."""
    with _group() as (group, folder):
        pictures = (np.frombuffer(noise(_PIXELS, seed), np.uint8).reshape(64, 128, 3) for seed in range(33 * _SECONDS))
        first, *rest = map(Image.fromarray, pictures)
        first.save(folder / "noise.gif", save_all=True, append_images=rest, duration=30)
        return _share_of(opening.open_clip(folder / "noise.gif", group.layout), group)


def compressing_share() -> float:
    """Raw RGB, as ffmpeg would pipe it."""
    with _group(16, 768) as (group, _):
        source = io.BytesIO(b"".join(stripes(group.layout.pixels, seed) for seed in range(42 * _SECONDS)))
        return _share_of(raw.open_raw(source, group.layout, None, 42), group)


def _share_of(clip: Clip, group: PicoGroup) -> float:
    began, cpu = time.monotonic(), time.process_time()
    streaming.play(clip, group)
    return (time.process_time() - cpu) / (time.monotonic() - began)


def _send_sacn(port: int) -> None:
    start = b"\x00\x10\x00\x00ASC-E1.17\x00\x00\x00" + struct.pack(">2xI16x2xI64x", 4, 2)
    began, channels = time.monotonic(), noise(170, 0)
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        for frame in range(40 * (_SECONDS + 2)):
            time.sleep(max(0, began + frame / 40 - time.monotonic()))
            for universe in range(1, 50):
                framing = struct.pack(">BHBBH8xHB", 100, 0, frame % 256, 0, universe, 511, 0)
                sender.sendto(start + framing + channels, ("127.0.0.1", port))


def bridging_share() -> tuple[float, float]:
    """The share, and the frames a second, from 49 universes at 40 fps."""
    with _group() as (group, _), closing(Relay(group)) as relay:
        listener = Listener(Options(ports={"sacn": 0}), group.output_pixels, relay.offer, print)
        sender = multiprocessing.Process(target=_send_sacn, args=(listener.ports["sacn"],))
        sender.start()
        while relay.sent < 10:
            listener.poll(0.1)
        began, cpu, sent = time.monotonic(), time.process_time(), relay.sent
        while (seconds := time.monotonic() - began) < _SECONDS:
            listener.poll(0.1)
        found = (time.process_time() - cpu) / seconds, (relay.sent - sent) / seconds
        sender.join()
        listener.close()
        return found


def pc() -> list[Row]:
    streaming, (bridging, fps) = streaming_share(), bridging_share()
    squeezing = compressing_share()
    return [
        Row("On the PC: `stream`, 8192 pixels at 33 fps", f"{streaming:.1%} of a core", "", "10%", streaming < 0.1),
        Row(
            "On the PC: `stream`, 12,288 pixels at 42 fps, compressed",
            f"{squeezing:.1%} of a core",
            "",
            "15%",
            squeezing < 0.15,
        ),
        Row(
            "On the PC: `bridge` from sACN, 8192 pixels",
            f"{bridging:.1%} of a core at {fps:.1f} fps",
            "",
            "25% at 40",
            bridging < 0.25 and fps > 39.5,
        ),
    ]
