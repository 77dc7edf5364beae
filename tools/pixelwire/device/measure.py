"""Measures a Pico from its own counters and its own clock."""

import time
from typing import Any

import numpy as np

from pixelwire_pico.native import COUNTER_MASK

from ..config import usb_speed
from .device import Device

_FEW_PIXELS = 300
_MOST_QUEUED = 32
_DIM = 8  # test frames stay under this level, so that they need no large supply


def flood(pico: Device, seconds: float) -> dict[str, Any]:
    """Send raw frames as fast as it takes them."""
    frames = np.random.default_rng(0).integers(0, _DIM, (8, pico.pixels, 3), np.uint8)
    pico.send(frames[0])
    pico.wait()
    before = pico.counters()
    began, cpu_began, sent = time.monotonic(), time.process_time(), 0
    while time.monotonic() - began < seconds:
        sent += 1
        pico.send(frames[sent % len(frames)], compress=False)
        if pico.pixels < _FEW_PIXELS and not sent % _MOST_QUEUED:
            pico.wait()  # thousands of small frames would fit in the port's buffers, and outlast the run
    pico.wait()
    after = pico.counters()
    pc_share = (time.process_time() - cpu_began) / (time.monotonic() - began)
    counts = {name: (after[name] - before[name]) & COUNTER_MASK for name in before}
    elapsed, info = counts["clock_ms"] / 1000, pico.info()
    return {
        "pixels": pico.pixels,
        "seconds": elapsed,
        "sent": sent,
        **{name: counts[name] for name in ("received", "shown", "dropped", "damaged")},
        "fps": counts["shown"] / elapsed,
        "wire_fps": 1e6 / info["frame_us"],
        "usb_fps": usb_speed.frames_a_second(pico.pixels, info["settings"].get("frame_port")),
        "refreshes_a_second": counts["refreshes"] / elapsed,
        "usb_kb_a_second": counts["received"] * 3 * pico.pixels / elapsed / 1000,
        "main_loop_share": max(0, 1 - counts["slept_us"] / 1e6 / elapsed),
        "free_heap": info["free_heap"],
        "pc_cpu_share": pc_share,
    }
