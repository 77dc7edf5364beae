"""Finds the strip's lines in a logic analyser's capture, and the windows to judge them by."""

import math
from dataclasses import replace
from pathlib import Path

from pixelwire_pico.chip import Chip
from pixelwire_pico.chips import CHIPS

from .. import files
from ..errors import PixelwireError, nearest
from . import sigrok_file, vcd_file
from .capture import Capture
from .trace import Trace

MOST_CAPTURE_BYTES = 20 << 20

# A row that meets two revisions at once has narrower windows than either. Another controller need meet only one.
_REVISIONS = {
    "ws2812b": {
        "the WS2812B of 2013": Chip(
            t0h=(250, 400, 550), t1h=(650, 800, 950), t0l=(700, 1000), t1l=(300, 600), reset_us=50
        ),
        "the WS2812B V5": CHIPS["ws2813"],
    }
}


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
