"""What a logic analyser recorded, and how finely."""

import re
from dataclasses import dataclass

import numpy as np

_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}
_COARSEST_GUESS_NS = 260  # an analyser of 4 MS/s


@dataclass(frozen=True)
class Capture:
    signals: dict[str, list[float]]  # each one's edges, in ns; one that starts high has a rise at minus infinity
    unit_ns: float  # of the file's times
    sample_ns: float | None  # if the file says

    def sample_period(self, edges: list[float]) -> float:
        """Where the file does not say, like pulses that differ by one sample give it away."""
        if self.sample_ns:
            return max(self.sample_ns, self.unit_ns)
        widths = np.unique(np.diff(edges).round(3))
        widths = widths[widths < 20 * _COARSEST_GUESS_NS]
        steps = np.diff(widths)
        steps = steps[(steps > 3 * self.unit_ns) & (steps < _COARSEST_GUESS_NS)]
        if len(steps) > 1:
            period = float(widths.sum() / np.rint(widths / np.mean(steps[steps < 1.5 * steps.min()])).sum())
            if np.abs(widths - period * np.rint(widths / period)).max() <= 1.5 * self.unit_ns:
                return period
        return self.unit_ns


def hertz(text: str) -> float | None:
    rate = re.fullmatch(r"(\d+(?:\.\d+)?) ?([kmg]?)(?:hz)?", text.strip().lower())
    return float(rate[1]) * _PREFIXES[rate[2]] if rate else None
