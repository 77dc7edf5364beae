"""The benchmark's case for the panel: how soon a change reaches the Pico's port, while a page is watching."""

import asyncio
import base64
import random
import re
import subprocess
import sys
import time
from collections.abc import Callable

import aiohttp
from bench_rig import Row, installation, started

from pixelwire.virtual.server import serving
from pixelwire.virtual.usb_host import SerialPort

_CHANGES = 30


async def _delays(link: str, arrivals: list[float]) -> list[float]:
    delays = []
    async with aiohttp.ClientSession(link) as session, session.ws_connect("/live/events"):
        for number in range(_CHANGES):
            await asyncio.sleep(random.uniform(0.1, 0.3))
            began = time.monotonic()
            async with session.patch("/api/state", json={"brightness": number / _CHANGES}, raise_for_status=True):
                delays.append(1000 * (arrivals[-1] - began))
    return sorted(delays)


def _noting(write: Callable[[SerialPort, bytes], None], arrivals: list[float]) -> Callable[[SerialPort, bytes], None]:
    def noted(port: SerialPort, data: bytes) -> None:
        if any(b'"apply"' in base64.b64decode(start) for start in re.findall(rb"#([\w+/]{40})", data)):
            arrivals.append(time.monotonic())
        write(port, data)

    return noted


def panel() -> list[Row]:
    virtual, _ = started(installation("lpd8806", 1, 64, standalone={"pattern": "rainbow", "fps": 10}))
    arrivals: list[float] = []
    virtual.usb.write = _noting(virtual.usb.write, arrivals)  # type: ignore[method-assign, assignment]
    words = [sys.executable, "-m", "pixelwire", "serve", "--http", "0", "--serial", virtual.serial]
    with (
        serving(virtual),
        subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server,
    ):
        try:
            assert server.stdout
            delays = asyncio.run(_delays(server.stdout.readline().split()[-1], arrivals))
        finally:
            server.terminate()
    result = f"{delays[len(delays) // 2]:.0f} ms, at worst {delays[-1]:.0f}"
    return [
        Row("On the PC: from a change in the panel's API to the Pico's port", result, "", "100 ms", delays[-1] < 100)
    ]
