"""The benchmark's cases in which the Pico plays by itself."""

import itertools
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
from bench_rig import (
    Row,
    compressed,
    flooded_with,
    free_heap,
    installation,
    limits,
    noise,
    rate,
    started,
    wire_fps,
)

from pixelwire.config import patterns
from pixelwire.config.loading import Config
from pixelwire.device import changes
from pixelwire.install import build
from pixelwire.media import fseq, show_file
from pixelwire.media.clip import Clip
from pixelwire.shading import compiler, speed
from pixelwire.shading.compiled import Compiled
from pixelwire.virtual import direct
from pixelwire.virtual.pico import VirtualPico, flash_image
from pixelwire_pico.play.show_format import path_of

OWN_PATTERNS = {
    "five sines": (
        "v = sin(x * 10 + t) + sin(y * 23 - t * 1.7)",
        "return 0.5 + 0.5 * sin(v * 3), 0.5 + 0.5 * sin(v * 3 + 2), 0.5 + 0.5 * sin(v * 3 + 4)",
    ),
    "`hypot`, `atan2`, two sines and `hsv`": (
        "d, a = hypot(x - 0.5, y - 0.5), atan2(y - 0.5, x - 0.5)",
        "return hsv(d + t / 5, 1, 0.5 + 0.25 * sin(a * 3 + d * 20 - t) + 0.25 * cos(d * 9 + t))",
    ),
    "`noise` in 3D, `exp`, an `if` and `palette`": (
        "v = noise(x * 4, y * 4, t)",
        "return palette(v + t / 9, exp(-8 * (v - 0.5) ** 2) if y > 0.3 * sin(x * 6 + t) else 0.1)",
    ),
}
_HOSTILE = (
    ("while True: pass",),
    ("a = x, 1", *["a = a, a"] * 16, "return a[int(x * 1.9)] == a"),
    ("f = lambda n: f(n - 1) + f(n - 1) if n else x", "return f(22)"),
    ("return sum(sin(x * i + j + t) for i in range(200) for j in range(200))",),
    ("return sum(tan(x * i + y) / (x - i / 170) for i in range(170))",),
    ("return sorted(sin(x * i + t) for i in range(300))[3]",),
)
_LEAST_FREE_HEAP = 149_776 - 8000  # within 8 kB of the first release's, in the case below


def start() -> list[Row]:
    virtual, pico = started(installation("p1806", 1, 100, max_milliamps=2000, standalone={"pattern": "rainbow"}))
    seconds, heap = virtual.strips[0].frames[0].start / 1e9, free_heap(pico)
    case, target = "First light, 100 p1806 with a pattern and a limit", f"1.2 s, {_LEAST_FREE_HEAP // 1000} kB"
    return [Row(case, f"{seconds:.2f} s", "", target, seconds < 1.2 and heap >= _LEAST_FREE_HEAP, heap=heap)]


def _large_matrix() -> Config:
    """Its wire carries 555,000 pixels a second, so that the CPU is what binds."""
    return installation("p1806", 16, 256, layout={"width": 64})


def _names() -> list[str]:
    return sorted(patterns.built_in().keys() - {"off"})


def _has_memory(name: str) -> bool:
    return bool(Compiled.of(compiler.built_in(name)[0]).numbers)


def with_memory() -> list[Row]:
    """Life's speed of 3 gives it 30 steps a second. Its frames that differ are counted, to see that it makes them."""
    setup, rows = installation("p1806", 1, 1024, layout={"width": 32}), []
    (virtual, pico), wire = started(setup), wire_fps("p1806", 1024)
    changes.make(pico, changes.Change(pattern="life", speed=3))
    found, frames = rate(virtual, 34, warm_up=4), list(virtual.strips[0].frames)[-35:]
    steps = sum((a.levels != b.levels).any() for a, b in itertools.pairwise(frames)) / (len(frames) - 1) * found.fps
    result, is_met = f"{found.fps:.1f} fps, {steps:.0f} steps/s", found.fps > 0.97 * wire and steps > 29
    rows.append(Row("`life` on 32 x 32", result, f"wire {wire:.1f}", "97%, 30 steps/s", is_met, found.cpu))
    rates = {}
    for name in filter(_has_memory, _names()):
        changes.make(pico, changes.Change(pattern=name, speed=1))
        rates[name] = rate(virtual, 4, warm_up=3)
    slowest = min(rates, key=lambda name: rates[name].fps)
    result = f"{rates[slowest].fps:.1f} fps at worst"
    return [*rows, Row("Each pattern with memory, likewise", result, "", "", cpu=max(r.cpu for r in rates.values()))]


def control_delay() -> list[Row]:
    """From the request's first byte, on the first port, to the first frame that shows it."""
    setup = installation("p1806", 1, 100, standalone={"pattern": "solid", "palette": "rainbow", "speed": 0})
    virtual, _ = started(setup)
    pico, delays = direct.connect(virtual, first_port=True), []
    changes.make(pico, changes.Change(on=True))
    for number in range(1, 12):
        virtual.run(0.1 + 0.0023 * number)
        began, before = virtual.machine.now, virtual.strips[0].levels.copy()
        changes.make(pico, changes.Change(controls={"shift": number / 12}))
        virtual.run(0.1)
        shown = next(each for each in virtual.strips[0].frames if each.start > began and (each.levels != before).any())
        delays.append((shown.start - began) / 1e6)
    result = f"{np.median(delays):.0f} ms, at worst {max(delays):.0f}"
    return [Row("From a change of a control to its first frame", result, "", "100 ms", max(delays) < 100)]


def compiling() -> list[Row]:
    setup, seconds = installation("p1806", 16, 768, layout={"width": 128}), []
    for lines in _HOSTILE:
        began = time.monotonic()
        with suppress(compiler.PatternError):
            compiler.for_shape(source_of(lines), "hostile", setup.shape, setup.lengths)
        seconds.append(time.monotonic() - began)
    case = f"On the PC: the slowest answer to {len(seconds)} texts that are made to be slow"
    return [Row(case, f"{max(seconds):.2f} s", "", "2 s", max(seconds) < 2)]


def built_in() -> list[Row]:
    setup = _large_matrix()
    (virtual, pico), names = started(setup), [name for name in _names() if not _has_memory(name)]
    rates, planned = {}, speed.pattern_rates(setup, names)
    for name in names:
        changes.make(pico, changes.Change(pattern=name, palette="party"))
        rates[name] = rate(virtual, 1, warm_up=3).fps
    slowest, fastest = min(rates, key=rates.__getitem__), max(rates, key=rates.__getitem__)
    result = " to ".join(f"{round(4096 * rates[name], -3):,.0f} ({name})" for name in (slowest, fastest))
    error = max(abs(planned[name].fps / fps - 1) for name, fps in rates.items())
    return [
        Row("Built-in patterns' pixels a second, 64 x 64", result, "", "100,000", 4096 * rates[slowest] >= 100_000),
        Row("`plan` for those", f"{error:.0%} out at worst", "", "15%", error <= 0.15),
    ]


def source_of(lines: tuple[str, ...]) -> str:
    return "from math import *\nfrom pixelwire.shade import *\ndef shade(x, y, t):\n    " + "; ".join(lines)


def own_patterns() -> list[Row]:
    setup = _large_matrix()
    virtual, pico = started(setup)
    rows = []
    for case, lines in OWN_PATTERNS.items():
        program = compiler.for_shape(source_of(lines), case, setup.shape, setup.lengths)
        changes.make(pico, changes.Change(pattern="mine"), program=program)
        found = 4096 * rate(virtual, 3, warm_up=3).fps
        result = f"{round(found, -3):,.0f} pixels a second"
        rows.append(Row(f"Your own pattern, 64 x 64: {case}", result, "", "150,000", found >= 150_000))
    return rows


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
    rows = [Row(f"{path.name}, 8 x {pixels // 8} p1806", result, limits("p1806", 8, pixels // 8), cpu=found.cpu)]
    fps = 1 / frames[0][1]
    if fps < 0.97 * wire_fps("p1806", pixels):
        size, own = len(show_file.encode(clip, 10**8)), path.stat().st_size
        rows.append(Row(f"{path.name}, stored", f"{size:,} bytes", "", f"{own:,}", size <= own))
        rows.append(_stored(path.name, Clip(lambda: iter(densest), picture=False), pixels, fps))
    return rows
