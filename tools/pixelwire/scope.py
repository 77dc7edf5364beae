"""Waveforms: taken from the virtual Pico or from a logic analyser's VCD, judged, and written as VCD."""

import io
import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from vcd import VCDWriter
from vcd.reader import TokenKind, VCDParseError, tokenize

from pixelwire_pico.chips import Chip

from . import files
from .config import Config
from .errors import PixelwireError, nearest
from .pulses import Judge
from .virtual import direct
from .virtual.pico import VirtualPico, flash_image

MOST_CAPTURE_BYTES = 20 << 20
TEST_COLOURS = np.array([(0xA5, 0x0F, 0xC3), (255, 0, 0), (0, 255, 0), (0, 0, 255)], np.uint8)
_NANOSECONDS = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1, "ps": 1e-3, "fs": 1e-6}


@dataclass(frozen=True)
class Trace:
    """Edges alternate, in ns, and the first is a rise."""

    name: str
    chip: Chip
    data: list[float]
    clock: list[float]

    def judged(self) -> Judge:
        judge = Judge(self.chip)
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
        pico.show(frame)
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


def read_vcd(path: Path) -> dict[str, list[float]]:
    """Each one-bit signal's edges. One that starts high gets a rise at minus infinity."""
    text = files.read_text(path, MOST_CAPTURE_BYTES)
    text = text[max(text.find("$"), 0) :] + "\n"  # sigrok-cli may put a line of its own first
    names: dict[str, str] = {}
    edges: dict[str, list[float]] = {}
    unit = now = 0.0
    try:
        for token in tokenize(io.BytesIO(text.encode("ascii", errors="replace"))):
            if token.kind is TokenKind.TIMESCALE:
                unit = float(getattr(token.timescale.magnitude, "value", token.timescale.magnitude))
                unit *= _NANOSECONDS[token.timescale.unit.value]
            elif token.kind is TokenKind.VAR and token.var.size == 1:
                names[token.var.id_code] = token.var.ref_str
            elif token.kind is TokenKind.CHANGE_TIME:
                if token.time_change * unit < now:
                    raise ValueError("its time runs backwards")
                now = token.time_change * unit
            elif token.kind is TokenKind.CHANGE_SCALAR:
                code, high = token.scalar_change.id_code, token.scalar_change.value == "1"
                if code not in edges:
                    edges[code] = [-math.inf] * high
                elif len(edges[code]) % 2 != high:
                    edges[code].append(now)
        if not unit or not names:
            raise ValueError("it has no timescale, or no signals")
    except (VCDParseError, ValueError, KeyError, OverflowError) as error:
        cause = f"line {error.loc.line} is not VCD" if isinstance(error, VCDParseError) else error
        raise PixelwireError(f"{path} is not a VCD file: {cause}. Export it as Value Change Dump.") from None
    return {name: edges.get(code, []) for code, name in names.items()}


def captured(path: Path, chip: Chip, data: str | None, clock: str | None) -> Trace:
    """Unnamed signals are told by their activity: a clock has more edges than its data."""
    signals = read_vcd(path)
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
