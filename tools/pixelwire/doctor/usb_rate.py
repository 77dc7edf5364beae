"""How fast this PC really gets frames to a Pico."""

from typing import Any

import numpy as np

from pixelwire_pico.native import COUNTER_MASK

from ..config import usb_speed
from ..device import state
from ..device.device import Device

_SECONDS = 0.3
_LEAST_FRAMES, _MOST_FRAMES = 3, 40
_FRAME_SECONDS = 0.0015  # of the Pico's CPU, however short the frame


def measure(pico: Device, found: dict[str, Any]) -> dict[str, float]:
    """With black frames, by the Pico's own clock. `found` is its `info`. The strips then go back to what had them."""
    frame, source = np.zeros((pico.pixels, 3), np.uint8), state.report_of(pico).light["source"]
    usual = usb_speed.frame_seconds(frame.size, pico.settings.get("frame_port")) + _FRAME_SECONDS
    if not found["wide_frames"]:  # with room for one frame, the PC must wait for the wire too
        usual += found["frame_us"] / 1e6
    count = min(max(round(_SECONDS / usual), _LEAST_FRAMES), _MOST_FRAMES)
    try:
        pico.counters()  # the first request of a kind may bring a garbage collection, which must not be timed
        pico.send(frame, compress=False)  # MicroPython 1.29 takes the first slowly
        before = pico.counters()
        for _ in range(count):
            pico.send(frame, compress=False)
        seconds = ((pico.counters()["clock_ms"] - before["clock_ms"]) & COUNTER_MASK) / 1000
    finally:
        state.send(pico, {"source": source}, at_once=True)
    return {
        "frames_a_second": count / seconds,
        "kb_a_second": count * frame.size / seconds / 1000,
        "usual_kb_a_second": frame.size / usual / 1000,
    }
