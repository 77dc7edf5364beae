"""Waveforms: taken from the virtual Pico or from a logic analyser's VCD, judged, and written as VCD."""

import io
import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from vcd import VCDWriter

from pixelwire_pico.chips import CHIPS, Chip

from . import files, sigrok_file, vcd_file
from .capture import Capture
from .config.loading import Config
from .errors import PixelwireError, nearest
from .pulses import Judge
from .virtual import direct
from .virtual.pico import VirtualPico, flash_image

MOST_CAPTURE_BYTES = 20 << 20
TEST_COLOURS = np.array([(0xA5, 0x0F, 0xC3), (255, 0, 0), (0, 255, 0), (0, 0, 255)], np.uint8)

# A row that meets two revisions at once has narrower windows than either. Another controller need meet only one.
_REVISIONS = {
    "ws2812b": {
        "the WS2812B of 2013": Chip(
            t0h=(250, 400, 550), t1h=(650, 800, 950), t0l=(700, 1000), t1l=(300, 600), reset_us=50
        ),
        "the WS2812B V5": CHIPS["ws2813"],
    }
}


@dataclass(frozen=True)
class Trace:
    """Edges alternate, in ns, and the first is a rise."""

    name: str
    chip: Chip
    data: list[float]
    clock: list[float]
    whose: str = ""  # windows it is judged by
    sample_ns: float = 0

    def judged(self) -> Judge:
        judge = Judge(self.chip, self.sample_ns)
        if not self.chip.framing:
            for rises, falls in judge.bursts(self.data[: len(self.data) // 2 * 2], math.inf):
                judge.single_wire(rises, falls)
        elif len(self.clock) > 1:
            edges = np.array(self.clock[: len(self.clock) // 2 * 2])
            judge.clocked(edges[0::2], edges[1::2], np.array(self.data))
        return judge


def emulated(config: Config, micropython: Path | None = None) -> list[Trace]:
    """Each line's edges for two frames of TEST_COLOURS, sent as fast as the wire allows."""
    config = config.quiet()
    virtual = VirtualPico(config, flash_image(config, micropython=micropython))
    virtual.boot()
    pico, watch, traces = direct.connect(virtual), virtual.machine.watch, []
    began = virtual.machine.now
    for number, (chip, spec) in enumerate(config.outputs(), 1):
        name = f"output{number}_{spec['chip']}".replace("-", "_")
        traces.append(Trace(name, chip, watch(spec["pin"]), watch(spec["clock_pin"]) if chip.framing else []))
        if "backup_pin" in spec:
            traces.append(Trace(f"{name}_backup", chip, watch(spec["backup_pin"]), []))
    frame = np.concatenate([np.resize(TEST_COLOURS, (spec["pixels"], 3)) for _, spec in config.outputs()])
    for _ in range(2):
        pico.send(frame)
    pico.wait()
    virtual.run(pico.info()["frame_us"] / 1e6)
    began = max(began, min(trace.data[0] for trace in traces) - 1e6)
    return [
        replace(trace, data=[t - began for t in trace.data], clock=[t - began for t in trace.clock]) for trace in traces
    ]


def to_vcd(traces: list[Trace]) -> bytes:
    text = io.StringIO()
    writer = VCDWriter(text, timescale="1 ns", version="pixelwire")
    changes = []
    for trace in traces:
        for suffix, edges in (("", trace.data), ("_clock", trace.clock)):
            if edges:
                wire = writer.register_var("pico", trace.name + suffix, "wire", size=1, init=0)
                changes += [(round(time), 1 - number % 2, wire) for number, time in enumerate(edges)]
    changes.sort(key=lambda change: change[0])
    for time, level, wire in changes:
        writer.change(wire, time, level)
    writer.close(changes[-1][0] + 1_100_000)  # long enough for any chip's reset
    return text.getvalue().encode()


def _read_capture(path: Path) -> Capture:
    too_long = (
        f"{path} is too long to judge: the limit is {{}}. Capture less, or fewer channels; a few frames are enough."
    )
    is_sigrok = files.read_start(path, len(sigrok_file.MAGIC)) == sigrok_file.MAGIC
    if not is_sigrok and path.stat().st_size > MOST_CAPTURE_BYTES:
        raise PixelwireError(too_long.format(f"a VCD of {MOST_CAPTURE_BYTES >> 20} MiB"))
    try:
        return (
            sigrok_file.read(path)
            if is_sigrok
            else vcd_file.parse(files.decoded(files.read_bytes(path, MOST_CAPTURE_BYTES)))
        )
    except sigrok_file.TooLongError:
        raise PixelwireError(too_long.format(f"{sigrok_file.MOST_EDGES:,} edges and 1 GiB of samples")) from None
    except ValueError as error:
        raise PixelwireError(
            f"{path} is not a VCD or a sigrok file: {error}. Export the capture as a Value Change Dump (VCD)."
        ) from None


def captured(path: Path, chip_name: str, chip: Chip, data: str | None, clock: str | None) -> Trace:
    """Judged by the revision of the chip that it fits best."""
    capture = _read_capture(path)
    trace = _chosen_lines(path, capture.signals, chip, data, clock)
    coarsest_ns = chip.half_clock * 3 if chip.framing else (chip.t1h[1] - chip.t0h[1]) / 2
    sample_ns = capture.sample_period(trace.clock if chip.framing else trace.data, coarsest_ns)
    if not chip.framing and sample_ns > coarsest_ns:
        raise PixelwireError(
            f"{path} has a sample only every {sample_ns:.0f} ns, which is too few to judge these pulses. "
            "Capture at 24 MS/s or more."
        )
    source = "its datasheet" if chip.datasheet else "a second-hand reading" if chip_name in CHIPS else "its table"
    revisions = _REVISIONS.get(chip_name, {f"the {chip_name.upper()}": chip})
    traces = [
        replace(trace, chip=row, whose=f"{name}, from {source}", sample_ns=sample_ns) for name, row in revisions.items()
    ]
    return traces[0] if len(traces) == 1 else min(traces, key=lambda each: each.judged().fault_count)


def _chosen_lines(
    path: Path, signals: dict[str, list[float]], chip: Chip, data: str | None, clock: str | None
) -> Trace:
    """Unnamed signals are told by their activity: a clock has more edges than its data."""
    for name in (data, clock):
        if name is not None and name not in signals:
            raise PixelwireError(f"{path} has no signal {name!r}. {nearest(name, signals)}")
    unnamed = [name for name in signals if len(signals[name]) > 1 and name not in (data, clock)]
    unnamed.sort(key=lambda name: len(signals[name]))
    missing = (data is None) + (bool(chip.framing) and clock is None)
    if missing and len(unnamed) != missing:
        options = "--data and --clock" if chip.framing else "--data"
        raise PixelwireError(
            f"{path} has {len(unnamed)} signals that change ({', '.join(unnamed)}). Choose with {options}."
        )
    data = unnamed[0] if data is None else data
    clock_edges = signals[unnamed[-1] if clock is None else clock] if chip.framing else []
    pulses = clock_edges if chip.framing else signals[data]
    pulses = pulses[2:] if pulses[:1] == [-math.inf] else pulses  # the capture began in mid-pulse
    if len(pulses) < 2:
        raise PixelwireError(f"{path} has no whole pulse on that signal. Capture while the Pico sends a frame.")
    return Trace(data, chip, signals[data], pulses) if chip.framing else Trace(data, chip, pulses, [])
