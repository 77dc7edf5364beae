"""Measures pulses and judges them against a chip's windows. Times are in ns."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from pixelwire_pico.chip import OPEN, Chip

Times = NDArray[np.float64]
_MOST_KEPT = 100


def windows(chip: Chip) -> dict[str, tuple[float, float]]:
    """Each measure's least and most."""
    if chip.framing:
        limits = {"clock high": chip.half_clock, "clock low": chip.half_clock, "setup": chip.setup, "hold": chip.hold}
        found = {name: (float(least), np.inf) for name, least in limits.items()}
    else:
        rows = {"T0H": chip.t0h, "T1H": chip.t1h, "T0L": chip.t0l, "T1L": chip.t1l, "bit": chip.bit}
        found = {name: (row[0], np.inf if row[-1] >= OPEN else row[-1]) for name, row in rows.items()}
    return found | ({"reset": (1000.0 * chip.reset_us, np.inf)} if chip.reset_us else {})


def duration(nanoseconds: float) -> str:
    if nanoseconds < 20_000:
        return f"{nanoseconds:.0f} ns"
    return f"{nanoseconds / 1e3:.0f} µs" if nanoseconds < 5e6 else f"{nanoseconds / 1e6:.0f} ms"


def describe(least: float, most: float) -> str:
    if most == np.inf:
        return f"from {duration(least)}" if least else "not given"
    return duration(least) if least == most else f"{duration(least)} to {duration(most)}"


@dataclass
class Judge:
    chip: Chip
    sample_ns: float = 0  # a sampled pulse may truly be up to this much longer or shorter
    seen: dict[str, tuple[float, float]] = field(default_factory=dict)  # each measure's least and most
    faults: list[str] = field(default_factory=list)  # the first few
    fault_count: int = 0
    pulse_count: int = 0
    _last_fall: float | None = None
    _unended: int = 0  # edges that are known to end no burst, so that a long frame is not read again and again

    def measure(self, name: str, values: Times, at: Times) -> None:
        if not len(values):
            return
        least, most = self.seen.get(name, (np.inf, -np.inf))
        self.seen[name] = min(least, float(values.min())), max(most, float(values.max()))
        least, most = windows(self.chip)[name]
        outside = np.flatnonzero((values < least - self.sample_ns) | (values > most + self.sample_ns))
        if len(outside):
            text = f"{name} is {duration(values[outside[0]])}; the window is {describe(least, most)}"
            self.fault(at[outside[0]], text, len(outside))

    def fault(self, at: float, text: str, count: int = 1) -> None:
        self.fault_count += count
        if len(self.faults) < _MOST_KEPT:
            self.faults.append(f"at {at / 1e6:.3f} ms, {text}")

    def margin(self, name: str) -> float:
        """How far the worst pulse is inside its window; negative if it is outside."""
        (least, most), (shortest, longest) = windows(self.chip)[name], self.seen[name]
        return min(shortest - least, most - longest)

    def summary(self) -> dict[str, object]:
        measures = {
            name: {"least": least, "most": most, "margin": self.margin(name)}
            for name, (least, most) in self.seen.items()
        }
        return {"pulses": self.pulse_count, "outside": self.fault_count, "faults": self.faults, "measures_ns": measures}

    def bursts(self, edges: list[float], now: float) -> list[tuple[Times, Times]]:
        """Take the rises and falls of each run of pulses that a long enough low has ended."""
        quiet, whole = 1000 * (self.chip.latch_us or self.chip.reset_us), len(edges) // 2 * 2
        skipped, self._unended = self._unended, max(0, whole - 2)
        lows = np.diff([*edges[skipped + 1 :], now])[::2]
        ends = (np.flatnonzero(lows > quiet) + 1 + skipped // 2).tolist()
        if not ends:
            return []
        times = np.array(edges[:whole])
        rises, falls = times[0::2], times[1::2]
        found, first = [], 0
        for last in ends:
            if self._last_fall is not None:
                self.measure("reset", rises[first : first + 1] - self._last_fall, rises[first:])
            found.append((rises[first:last], falls[first:last]))
            first, self._last_fall = last, falls[last - 1]
        del edges[: 2 * first]
        self._unended = max(0, self._unended - 2 * first)
        return found

    def single_wire(self, rises: Times, falls: Times) -> NDArray[np.uint8]:
        """Judge one frame's pulses, and return its bits."""
        self.pulse_count += len(rises)
        highs, lows = falls - rises, rises[1:] - falls[:-1]
        ones = highs > (self.chip.t0h[2] + self.chip.t1h[0]) / 2
        for digit, chosen in (("0", ~ones), ("1", ones)):
            self.measure(f"T{digit}H", highs[chosen], rises[chosen])
            self.measure(f"T{digit}L", lows[chosen[:-1]], falls[:-1][chosen[:-1]])
        self.measure("bit", np.diff(rises), rises)
        return ones.astype(np.uint8)

    def clocked(self, rises: Times, falls: Times, data_edges: Times) -> NDArray[np.uint8]:
        """Judge a run of clock pulses, and return the bits at their rises. The data line starts low."""
        self.pulse_count += len(rises)
        self.measure("clock high", falls - rises, rises)
        self.measure("clock low", rises[1:] - falls[:-1], falls)
        before = np.searchsorted(data_edges, rises, side="right")
        has_before, has_after = before > 0, before < len(data_edges)
        self.measure("setup", rises[has_before] - data_edges[before[has_before] - 1], rises[has_before])
        self.measure("hold", data_edges[before[has_after]] - rises[has_after], rises[has_after])
        return (before % 2).astype(np.uint8)
