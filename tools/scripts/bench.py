"""`make bench`: every figure in docs/performance.md, from one run. Name cases to run only those.

FSEQ files among the names are measured too, streamed and stored.
"""

import bisect
import functools
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import bench_pc
import numpy as np
from bench_rig import (
    PROTOCOLS,
    compressed,
    flooded,
    flooded_with,
    free_heap,
    installation,
    longest_lag_ms,
    noise,
    paced,
    rate,
    started,
    stripes,
)

from pixelwire import PixelwireError
from pixelwire.config import patterns
from pixelwire.config.usb_speed import BYTES_A_SECOND
from pixelwire.install import build
from pixelwire.media import fseq, show_file
from pixelwire.media.clip import Clip
from pixelwire.virtual import direct
from pixelwire.virtual.pico import VirtualPico, flash_image
from pixelwire_pico.chips import CHIPS
from pixelwire_pico.play.show_format import path_of

# The usual way, at its best: no loop over pixels, and each strip's bytes read straight into its buffer.
_BASELINE = b"""
import machine, micropython, neopixel, sys
micropython.kbd_intr(-1)
strips = [neopixel.NeoPixel(machine.Pin(2 * n), 1024, timing=(330, 880, 660, 550)) for n in range(8)]
header = bytearray(6)
while True:
    sys.stdin.buffer.readinto(header)
    for strip in strips:
        sys.stdin.buffer.readinto(strip.buf)
    for strip in strips:
        strip.write()
"""


class Row(NamedTuple):
    case: str
    result: str
    limit: str = ""
    target: str = ""
    met: bool = True
    cpu: float | None = None
    heap: int | None = None


def _wire_fps(name: str, pixels: int) -> float:
    """At the shortest legal bit, with no reset or zeros."""
    chip = CHIPS[name]
    bit_ns = 1e9 / chip.clock_hz if chip.framing else chip.typical_bit or chip.bit[0]
    return 1e9 / (3 * pixels * max(chip.bits, 8) * bit_ns)


def _limits(name: str, outputs: int, pixels: int) -> str:
    return f"wire {_wire_fps(name, pixels):.1f}, USB {BYTES_A_SECOND / 3 / outputs / pixels:.1f}"


def chain(name: str, pixels: int) -> list[Row]:
    virtual, pico = started(installation(name, 1, pixels))
    found = flooded(virtual, "pixelwire", 5)
    share = found.fps / _wire_fps(name, pixels)
    result = f"{found.fps:.2f} fps, {share:.1%} of the wire"
    return [
        Row(
            f"1 x {pixels} {name}",
            result,
            _limits(name, 1, pixels),
            "97%",
            share >= 0.97,
            found.cpu,
            pico.info()["free_heap"],
        )
    ]


def eight(
    name: str, pixels: int, least: float, protocols: tuple[str, ...] = ("pixelwire", "Adalight"), limit: int = 0
) -> list[Row]:
    virtual, pico = started(installation(name, 8, pixels, **({"max_milliamps": limit} if limit else {})))
    rows = []
    for protocol in protocols:
        found = flooded(virtual, protocol, 3)
        heap = pico.info()["free_heap"]
        case = f"8 x {pixels} {name}, {protocol}" + (", power limit acting" if limit else "")
        result = f"{found.fps:.2f} fps, {found.fps * 24 * pixels / 1000:.0f} kB/s"
        target = f"{least:.1f} fps, 20 kB" if least else ""
        rows.append(
            Row(case, result, _limits(name, 8, pixels), target, found.fps >= least and heap >= 20_000, found.cpu, heap)
        )
    return rows


def squeezed(name: str, outputs: int, pixels: int, least: float, limit: int = 0) -> list[Row]:
    virtual, pico = started(installation(name, outputs, pixels, **({"max_milliamps": limit} if limit else {})))
    found, info = flooded_with(virtual, lambda number: compressed(stripes(outputs * pixels, number)), 8), pico.info()
    case = f"{outputs} x {pixels} {name}, compressed to a quarter" + (", power limit acting" if limit else "")
    result = f"{found.fps:.2f} fps, {found.fps * outputs * pixels:,.0f} pixels/s"
    met = found.fps >= least and info["free_heap"] >= 16_000 and info["limiting"] == bool(limit)
    return [
        Row(case, result, _limits(name, outputs, pixels), f"{least:.1f} fps, 16 kB", met, found.cpu, info["free_heap"])
    ]


def photograph() -> list[Row]:
    """Frames that hardly compress, and yet go as blocks."""
    virtual, _ = started(installation("lpd8806", 8, 256))

    def frame(number: int) -> bytes:
        return noise(2048 - 41, number) + bytes(3 * 41)

    raw = flooded_with(virtual, lambda number: PROTOCOLS["pixelwire"](frame(number)), 8)
    found = flooded_with(virtual, lambda number: compressed(frame(number)), 8)
    result = f"{found.fps:.1f} fps, {found.fps / raw.fps:.1%} of raw"
    return [Row("8 x 256 lpd8806, compressed to 0.98", result, "", "100%", found.fps >= raw.fps, found.cpu)]


def sixteen() -> list[Row]:
    virtual, _ = started(installation("p1806", 16, 768))
    found = flooded(virtual, "pixelwire", 3)
    result, met = f"{found.fps:.2f} fps, {found.fps * 3 * 12.288:.0f} kB/s", found.fps * 3 * 12_288 >= _LEAST_RAW_BYTES
    return [Row("16 x 768 p1806, pixelwire", result, _limits("p1806", 16, 768), "570 kB/s", met, found.cpu)]


def largest() -> list[Row]:
    """The most pixels that the PC's check admits must start, play a pattern and answer."""
    rows = []
    for name, options in (("p1806", {}), ("lpd1886", {"dither": True}), ("p1806", {"blend": True})):

        def refused(pixels: int) -> bool:
            try:
                installation(name, 8, pixels, max_milliamps=10**6, **options)  # noqa: B023
            except PixelwireError:
                return True
            return False

        pixels = bisect.bisect_left(range(1, 8000), x=True, key=refused)
        playing = {"standalone": {"pattern": "fire", "fps": 1}}
        info = started(installation(name, 8, pixels, max_milliamps=10**6, **options | playing))[1].info()
        works = (info["playing"], info["last_error"], info["skipped"]) == ("fire", None, {})
        case = " with ".join((f"Most pixels of {name}", *options))
        rows.append(Row(case, f"{8 * pixels:,}", "", "runs", works, heap=info["free_heap"]))
    return rows


def baseline() -> list[Row]:
    setup = installation("p1806", 8, 1024)
    virtual = VirtualPico(setup, flash_image(setup, {"main.py": _BASELINE}))
    virtual.run_until(lambda: virtual.usb.ports)
    for seed in range(3):
        virtual.usb.write(virtual.frame_port, PROTOCOLS["Adalight"](noise(8192, seed)))
    virtual.run_until(lambda: virtual.strips[0].frame_count == 1)
    began, busy = virtual.machine.now, virtual.machine.busy_ns
    virtual.run_until(lambda: virtual.strips[0].frame_count == 2)
    first, second = virtual.strips[0].frames
    cpu = (virtual.machine.busy_ns - busy) / (virtual.machine.now - began)
    return [Row("8 x 1024, `sys.stdin` and `neopixel`", f"{1e9 / (second.start - first.start):.2f} fps", cpu=cpu)]


def repl_port() -> list[Row]:
    virtual, _ = started(installation("p1806", 1, 300, frame_port="repl"))
    found = flooded(virtual, "Adalight", 4)
    return [Row("1 x 300 p1806, on the REPL's port", f"{found.fps:.1f} fps, {found.fps * 0.9:.0f} kB/s", cpu=found.cpu)]


def protocols(name: str) -> list[Row]:
    virtual, _ = started(installation(name, 8, 512))
    rates = {protocol: flooded(virtual, protocol, 4) for protocol in PROTOCOLS}
    rows = []
    for protocol, found in rates.items():
        share = found.fps / rates["Adalight"].fps
        result, limits = f"{found.fps:.1f} fps, {share:.0%} of Adalight", _limits(name, 8, 512)
        least = 0.9
        if "RGBW" in protocol:  # USB is the limit, and this sends four bytes for Adalight's three
            limits, least = f"wire {_wire_fps(name, 512):.1f}, USB {BYTES_A_SECOND / 4 / 4096:.1f}", 0.9 * 3 / 4
        rows.append(Row(f"8 x 512 {name}, {protocol}", result, limits, f"{least:.0%}", share >= least, found.cpu))
    return rows


def latency() -> list[Row]:
    virtual, _ = started(installation("p1806", 1, 300))
    rows = []
    for protocol in ("pixelwire", "Adalight"):
        delays = []
        for seed in range(40):
            virtual.usb.write(virtual.frame_port, PROTOCOLS[protocol](noise(300, seed)))
            virtual.run(0.0125 + 0.00037 * seed)  # at every phase of the firmware's own timer
            delays.append((virtual.strips[0].frames[-1].start - virtual.frame_port.sent_at) / 1e6)
        result = f"{np.median(delays):.2f} ms, at worst {max(delays):.2f}"
        rows.append(Row(f"Last byte to first edge, 300 pixels, {protocol}", result, "", "1.5 ms", max(delays) < 1.5))
    return rows


def fixed_cost() -> list[Row]:
    virtual, _ = started(installation("p1806", 1, 4))
    rows = []
    for protocol in ("pixelwire", "Adalight"):
        paced(virtual, protocol, 240, 5)
        before = virtual.machine.busy_ns
        paced(virtual, protocol, 240, 48)
        cost = (virtual.machine.busy_ns - before) / 48e6
        rows.append(Row(f"CPU a frame, 4 pixels at 240 fps, {protocol}", f"{cost:.2f} ms", "", "1.2 ms", cost <= 1.2))
    return rows


def lag() -> list[Row]:
    virtual, _ = started(installation("p1806", 1, 400))
    worst, most = longest_lag_ms(virtual, "Adalight", 240, 100), 1000 / _wire_fps("p1806", 400) + 10
    return [Row("Worst lag, 400 p1806 by Adalight at 240 fps", f"{worst:.1f} ms", "", f"{most:.1f} ms", worst < most)]


def dithering() -> list[Row]:
    virtual, _ = started(installation("p1806", 8, 64, dither=True, blend=True, gamma=2.2))
    due = virtual.seconds

    def feed() -> None:
        nonlocal due
        if virtual.seconds >= due:
            due += 1 / 60
            virtual.usb.write(virtual.frame_port, PROTOCOLS["pixelwire"](noise(512, int(1000 * due))))

    found = rate(virtual, 100, feed, warm_up=20)
    skew = max(np.ptp([strip.frames[number].start for strip in virtual.strips]) for number in range(100)) / 1000
    case = "8 x 64 p1806, dithered and blended from 60 fps"
    return [
        Row(
            case,
            f"{found.fps:.0f} refreshes/s",
            f"wire {_wire_fps('p1806', 64):.0f}",
            "400",
            found.fps >= 400,
            found.cpu,
        ),
        Row("First to last of 8 outputs' starts", f"{skew:.1f} µs", "", "20 µs", skew < 20),
    ]


def heap() -> list[Row]:
    virtual, pico = started(installation("lpd8806", 8, 4))
    flooded(virtual, "pixelwire")
    before = free_heap(pico)
    flooded(virtual, "pixelwire", 1000)
    after = free_heap(pico)
    return [
        Row("Heap's growth over 1000 frames, 8 x 4", f"{before - after} bytes", "", "none", after >= before, heap=after)
    ]


def cost() -> list[Row]:
    cycles = []
    for pixels in (100, 1000):
        virtual, _ = started(installation("p1806", 8, pixels))
        before = virtual.machine.busy_ns
        virtual.usb.write(virtual.frame_port, PROTOCOLS["pixelwire"](noise(8 * pixels, 0)))
        virtual.run_until(lambda: virtual.edges(0), step=0.0001)  # noqa: B023
        cycles.append((virtual.machine.busy_ns - before) / 8 / (8 * pixels))
    result = f"{cycles[0]:.0f} and {cycles[1]:.0f}"
    return [Row("Cycles a pixel, USB to pins, at 800 and at 8000", result, "", "no higher", cycles[1] <= cycles[0])]


def standalone(pixels: int, least_fps: float) -> list[Row]:
    setup = installation("p1806", 1, pixels)
    virtual, pico = started(setup)
    rates = {}
    for name in patterns.built_in().keys() - {"off"}:
        pico.apply(setup.settings | {"standalone": {"playlist": [{"pattern": name, "palette": "party"}]}}, play=True)
        rates[name] = rate(virtual, 4)
    speeds = {name: pixels * found.fps / found.cpu for name, found in rates.items()}
    slowest, fastest = min(speeds, key=speeds.__getitem__), max(speeds, key=speeds.__getitem__)
    fps = min(found.fps for found in rates.values())
    rows = [
        Row(
            f"Slowest pattern, {pixels} p1806",
            f"{fps:.1f} fps",
            f"wire {_wire_fps('p1806', pixels):.1f}",
            f"{least_fps:.0f} fps",
            fps >= least_fps,
            rates[slowest].cpu,
        )
    ]
    result = f"{speeds[slowest]:,.0f} ({slowest}) to {speeds[fastest]:,.0f} ({fastest})"
    return rows + [Row("Patterns' pixels a second of CPU", result, "", "100,000", speeds[slowest] >= 100_000)] * (
        pixels > 1000
    )


def _stored(case: str, clip: Clip, pixels: int, fps: float) -> Row:
    setup, content = installation("p1806", 1, pixels), show_file.encode(clip, 10**7)
    virtual = VirtualPico(setup, flash_image(setup, build.build(setup) | {path_of("show"): content}))
    virtual.boot()
    direct.connect(virtual).apply(setup.settings | {"standalone": {"playlist": [{"show": "show"}]}}, play=True)
    found = rate(virtual, 20, warm_up=6)
    return Row(
        f"{case}, version {content[4]}",
        f"{found.fps:.2f} fps",
        "",
        f"{fps:.0f} fps",
        abs(found.fps / fps - 1) < 0.003,
        found.cpu,
    )


def show(name: str, pixels: int, fps: int) -> list[Row]:
    frames = [np.frombuffer(noise(pixels, seed), np.uint8).reshape(-1, 3) for seed in range(30)]
    if name == "flicker":  # every level changes by a little
        frames = list(np.cumsum(np.array(frames) % 8, 0, np.uint8))
    clip = Clip(lambda: ((frame, 1 / fps) for frame in frames), picture=True)
    return [_stored(f"Stored show of {name}, {pixels} p1806", clip, pixels, fps)]


def sequence(path: Path) -> list[Row]:
    """Its densest frames: streamed to the first 8 x 1024 pixels, and stored, if they are few enough for one output."""
    pixels = max(8, min(8192, fseq.last_channel(path) // 3) // 8 * 8)
    clip = fseq.open_fseq(path, pixels, 1)
    frames = [(colours.copy(), seconds) for colours, seconds in clip.frames()]
    sizes = [len(compressed(colours.tobytes())) for colours, _ in frames]
    first = int(np.argmax(np.convolve(sizes, np.ones(min(30, len(sizes))), "valid")))
    densest = frames[first : first + 30]
    virtual, _ = started(installation("p1806", 8, pixels // 8))
    found = flooded_with(virtual, lambda number: compressed(densest[number % len(densest)][0].tobytes()), 6)
    result = f"{found.fps:.1f} fps; on average {np.mean(sizes) / 3 / pixels:.2f} of raw"
    rows = [Row(f"{path.name}, 8 x {pixels // 8} p1806", result, _limits("p1806", 8, pixels // 8), cpu=found.cpu)]
    fps = 1 / frames[0][1]
    if fps < 0.97 * _wire_fps("p1806", pixels):
        size, own = len(show_file.encode(clip, 10**8)), path.stat().st_size
        rows.append(Row(f"{path.name}, stored", f"{size:,} bytes", "", f"{own:,}", size <= own))
        rows.append(_stored(path.name, Clip(lambda: iter(densest), picture=False), pixels, fps))
    return rows


def pc() -> list[Row]:
    streaming, (bridging, fps) = bench_pc.streaming_share(), bench_pc.bridging_share()
    squeezing = bench_pc.compressing_share()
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


_LEAST_RAW_BYTES = 570_000  # a second
_CHAINS = (("lpd1886", 1700), ("lpd1889", 1736), ("p1806", 1024), ("lpd8806", 2000), ("lb1908", 1024))
_CASES: list[tuple[Callable[..., list[Row]], tuple[object, ...]]] = [
    (eight, ("p1806", 1024, _LEAST_RAW_BYTES / 3 / 8192)),
    (baseline, ()),
    (squeezed, ("p1806", 8, 1024, 33)),
    (squeezed, ("p1806", 8, 1024, 0.97 * 33.6, 20_000)),
    (squeezed, ("p1806", 16, 768, 42)),
    (squeezed, ("lpd8806", 8, 2000, 25)),
    (photograph, ()),
    (sixteen, ()),
    (eight, ("p1806", 1024, 0, ("pixelwire",), 20_000)),
    (eight, ("lpd8806", 1024, _LEAST_RAW_BYTES / 3 / 8192)),
    (eight, ("lpd8806", 2000, 10)),
    *((chain, each) for each in _CHAINS),
    (protocols, ("p1806",)),
    (largest, ()),
    (repl_port, ()),
    (latency, ()),
    (fixed_cost, ()),
    (lag, ()),
    (dithering, ()),
    (cost, ()),
    (heap, ()),
    (standalone, (300, 0.97 * _wire_fps("p1806", 300))),
    (standalone, (1024, 30)),
    (show, ("noise", 1000, 30)),
    (show, ("flicker", 600, 40)),
]


def _print(rows: list[Row]) -> None:
    for row in rows:
        cpu, free = "" if row.cpu is None else f"{row.cpu:.0%}", f"{row.heap // 1000} kB" if row.heap else ""
        print("|", " | ".join((*row[:3], row.target + ("" if row.met else " **missed**"), cpu, free)), "|", flush=True)


def main(names: list[str]) -> None:
    print("| Case | Result | Limits, fps | Target | CPU | Free heap |\n|---|---|---|---|---|---|")
    chosen = [functools.partial(case, *arguments) for case, arguments in _CASES if case.__name__ in names or not names]
    chosen += [functools.partial(sequence, Path(name)) for name in names if name.lower().endswith(".fseq")]
    with ProcessPoolExecutor() as pool:
        for job in [pool.submit(case) for case in chosen]:
            _print(job.result())
    if "pc" in names or not names:
        _print(pc())  # alone, since it measures real time


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except PixelwireError as error:
        sys.exit(f"Error: {error}")
