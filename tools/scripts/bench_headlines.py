"""The ten cases that a user chooses by. Each is measured with a limit acting, with cache misses, and with no limit."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import bench_usual as usual
from bench_playing import OWN_PATTERNS, source_of
from bench_rig import (
    PROTOCOLS,
    cache_misses,
    compressed,
    flooded_with,
    installation,
    noise,
    rate,
    started,
    stripes,
    wire_fps,
    without_limits,
)

from pixelwire.config.loading import Config
from pixelwire.config.rates import Rates
from pixelwire.device import changes
from pixelwire.device.device import Device
from pixelwire.shading import compiler, speed
from pixelwire.virtual.pico import VirtualPico
from pixelwire_pico.chips import CHIPS

HEADINGS = "Case", "fps", "Pixels a second", "Target", "Wire", "Usual way", "Of no limit", "With misses", "`plan`"
_LEAST_SHARE = 0.9  # of the rate with no limit
_PLANS_ERROR = 0.15


@dataclass
class Headline:
    title: str
    chip: str
    outputs: int
    pixels: int
    content: str  # "raw", "show", "fire" or "five sines"
    least_fps: float
    options: dict[str, Any] = field(default_factory=dict)
    has_usual_way: bool = True


_MATRIX = {"layout": {"width": 64}, "max_milliamps": 10_000}
_OWN_LIMITS = {"each": {"max_milliamps": 1500, "skip": [0, 1, 2, 200, 201, 202, 500, 767]}, "limit": None}
HEADLINES = [
    Headline("16 x 768 P1806, a show", "p1806", 16, 768, "show", 41),
    Headline(
        "The same, with a limit for each output and 128 pixels skipped",
        "p1806",
        16,
        768,
        "show",
        39,
        _OWN_LIMITS,
        has_usual_way=False,
    ),
    Headline(
        "16 x 512 LPD1886 at 12 bits, a show",
        "lpd1886",
        16,
        512,
        "show",
        0.8 * wire_fps("lpd1886", 512),
        has_usual_way=False,
    ),
    Headline(
        "16 x 512 SK6812 RGBW, a show in RGBW", "sk6812-rgbw", 16, 512, "show", 0.8 * wire_fps("sk6812-rgbw", 512)
    ),
    Headline("8 x 2000 LPD8806, a show", "lpd8806", 8, 2000, "show", 25, has_usual_way=False),
    Headline("8 x 1024 P1806, video by Adalight", "p1806", 8, 1024, "raw", 23.2),
    Headline("1 x 1024 P1806, video by Adalight", "p1806", 1, 1024, "raw", 0.97 * wire_fps("p1806", 1024)),
    Headline("`fire` on 64 x 64, as 8 x 512 P1806", "p1806", 8, 512, "fire", 35, _MATRIX, has_usual_way=False),
    Headline("Five sines on the same", "p1806", 8, 512, "five sines", 195_000 / 4096, _MATRIX),
    Headline(
        "Five sines at 200 MHz, as 16 x 256",
        "p1806",
        16,
        256,
        "five sines",
        280_000 / 4096,
        _MATRIX | {"cpu_mhz": 200},
        has_usual_way=False,
    ),
]


def _streaming(case: Headline, setup: Config, virtual: VirtualPico) -> tuple[Callable[[], float], float]:
    """How to measure it, and what `plan` expects."""
    width = len(CHIPS[case.chip].order)

    def frame(number: int) -> bytes:
        if case.content == "raw":
            return PROTOCOLS["Adalight"](noise(setup.pixels, number))
        return compressed(stripes(setup.pixels, number, width), width)

    planned = Rates(setup).streamed(compressed=case.content == "show", width=width)
    return lambda: flooded_with(virtual, frame, 5).fps, planned.fps


def _playing(case: Headline, setup: Config, virtual: VirtualPico, pico: Device) -> tuple[Callable[[], float], float]:
    if case.content in OWN_PATTERNS:
        programs = [compiler.for_shape(source_of(OWN_PATTERNS[case.content]), "mine", setup.shape, setup.lengths)]
        changes.make(pico, changes.Change(pattern="mine"), program=programs[0])
    else:
        programs = compiler.built_in(case.content)
        changes.make(pico, changes.Change(pattern=case.content))
    return lambda: rate(virtual, 3).fps, speed.rate_of(setup, [programs] * case.outputs).fps


def headline(case: Headline) -> tuple[str, ...]:
    setup = installation(case.chip, case.outputs, case.pixels, **case.options)
    virtual, pico = started(setup)
    is_stream = case.content in ("raw", "show")
    measure, planned = _streaming(case, setup, virtual) if is_stream else _playing(case, setup, virtual, pico)
    fps = measure()
    if not pico.info()["limiting"]:
        raise SystemExit(f"The limit does not act in: {case.title}")
    with cache_misses(virtual):
        with_misses = measure()
    if is_stream:  # on a Pico of its own, since a change of settings may cost the largest their second frame
        unlimited = replace(setup, settings=without_limits(copy.deepcopy(setup.settings)))
        measure, _ = _streaming(case, unlimited, started(unlimited)[0])
    else:
        pico.edit_settings(without_limits)
    share = fps / measure()
    old = usual.fps(setup, streams=is_stream) if case.has_usual_way else None
    return (
        case.title,
        f"{fps:.1f}",
        f"{round(fps * setup.pixels, -3):,.0f}",
        f"{case.least_fps:.1f}{_unless(fps >= case.least_fps)}",
        f"{wire_fps(case.chip, case.pixels):.1f}",
        f"{old:.1f}" if old else "",
        f"{share:.0%}{_unless(share >= _LEAST_SHARE)}",
        f"{with_misses:.1f}",
        f"{planned:.1f}{_unless(abs(planned / fps - 1) <= _PLANS_ERROR)}",
    )


def _unless(met: bool) -> str:
    return "" if met else " **missed**"
