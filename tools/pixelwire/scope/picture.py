"""Draws a bit of each line, with the datasheet's windows over it."""

import io

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from .pulses import Judge, describe, duration, windows
from .trace import Trace

_WIDTH, _PANEL, _LEFT, _SPAN = 1100, 200, 30, 490
_INK, _FAINT, _ALLOWED, _BAD = (20, 20, 28), (110, 110, 120), (190, 232, 196), (210, 30, 30)


class _Plot:
    """One bit, across `span` ns."""

    def __init__(self, draw: ImageDraw.ImageDraw, left: int, top: int, span: float) -> None:
        self._draw, self._left, self._top, self._span = draw, left, top, span

    def _x(self, time: float) -> float:
        return self._left + _SPAN * (0.06 + 0.94 * min(time / self._span, 1))

    def band(self, least: float, most: float, lane: int = 0, lanes: int = 1) -> None:
        height = 76 / lanes
        self._draw.rectangle(
            (self._x(least), self._top + lane * height, self._x(most), self._top + (lane + 1) * height), _ALLOWED
        )

    def wave(self, edges: list[float], lane: int = 0, lanes: int = 1) -> None:
        height = 76 / lanes
        levels = self._top + (lane + 1) * height - 6, self._top + lane * height + 6
        points = [(float(self._left), levels[0])]
        for number, time in enumerate(edges):
            points += [(self._x(time), levels[number % 2]), (self._x(time), levels[1 - number % 2])]
        self._draw.line([*points, (self._left + _SPAN, levels[len(edges) % 2])], _INK, 2)

    def caption(self, judge: Judge, names: list[str]) -> None:
        for line, name in enumerate(name for name in names if name in judge.seen):
            least, most = windows(judge.chip)[name]
            shortest, margin = judge.seen[name][0], judge.margin(name)
            text = f"{name} {duration(shortest)}    window: {describe(least, most)}"
            if least or most < np.inf:
                text += f"    margin {'+-'[margin < 0]}{duration(abs(margin))}"
            self._draw.text(
                (self._left, self._top + 84 + 18 * line),
                text.replace("µ", "u"),
                _FAINT if margin >= -judge.sample_ns else _BAD,
            )


def _single_wire(draw: ImageDraw.ImageDraw, judge: Judge, top: int) -> None:
    limits = windows(judge.chip)
    period = judge.seen.get("bit", (judge.chip.bit[0] or 1250,))[0]
    for digit in (0, 1):
        name = f"T{digit}H"
        if name in judge.seen:
            plot, high = _Plot(draw, _LEFT + digit * (_SPAN + 60), top, 1.25 * period), judge.seen[name][0]
            (low_least, low_most), (bit_least, bit_most) = limits[f"T{digit}L"], limits["bit"]
            plot.band(*limits[name], 0, 2)
            next_least = max(high + low_least, bit_least)
            plot.band(next_least, max(next_least, min(high + low_most, bit_most)), 1, 2)
            plot.wave([0, high, period])
            plot.caption(judge, [name, f"T{digit}L", "reset" if digit else "bit"])


def _clocked(draw: ImageDraw.ImageDraw, judge: Judge, top: int) -> None:
    high, low, setup, hold = (judge.seen.get(name, (0,))[0] for name in ("clock high", "clock low", "setup", "hold"))
    chip, span = judge.chip, 1.3 * (high + low) + 1
    clock = _Plot(draw, _LEFT, top, span)
    clock.band(chip.half_clock, np.inf, 0, 2)
    clock.band(high + chip.half_clock, np.inf, 1, 2)
    clock.wave([0, high, high + low])
    clock.caption(judge, ["clock high", "clock low"])
    data = _Plot(draw, _LEFT + _SPAN + 60, top, max(span, 1.2 * (setup + hold)))
    data.band(0, max(0, setup - chip.setup), 0, 2)
    data.band(setup + chip.hold, np.inf, 0, 2)
    data.wave([0, setup + hold], 0, 2)
    data.wave([setup, setup + high], 1, 2)
    data.caption(judge, ["setup", "hold"])


def draw(traces: list[Trace]) -> bytes:
    image = Image.new("RGB", (_WIDTH, _PANEL * len(traces) + 30), "white")
    pen = ImageDraw.Draw(image)
    pen.font = ImageFont.load_default(14)
    pen.text((_LEFT, 8), "Green is where the datasheet allows each edge. Widths are the shortest seen.", _FAINT)
    for number, trace in enumerate(traces):
        top, judge = 40 + number * _PANEL, trace.judged()
        what = (
            "one clock pulse (left); data around its rise (right)"
            if trace.chip.framing
            else "a 0 bit (left) and a 1 bit (right)"
        )
        pen.text((_LEFT, top), f"{trace.name}: {what}. {judge.pulse_count} pulses, {judge.fault_count} outside.", _INK)
        (_clocked if trace.chip.framing else _single_wire)(pen, judge, top + 26)
    output = io.BytesIO()
    image.save(output, "PNG")
    return output.getvalue()
