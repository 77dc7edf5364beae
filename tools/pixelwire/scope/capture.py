"""What a logic analyser recorded, and how finely."""

import re
from dataclasses import dataclass

import numpy as np

_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}
_LONGEST_PULSE_NS = 5000


@dataclass(frozen=True)
class Capture:
    signals: dict[str, list[float]]  # each one's edges, in ns; one that starts high has a rise at minus infinity
    unit_ns: float  # of the file's times
    sample_ns: float | None  # if the file says

    def sample_period(self, edges: list[float], coarsest_guess_ns: float) -> float:
        """Where the file does not say, jitter gives it away: a 0 and a 1 come in more than two widths."""
        if self.sample_ns:
            return max(self.sample_ns, self.unit_ns)
        spans = np.diff(edges).round(3)
        widths = np.unique(spans[spans < _LONGEST_PULSE_NS])
        steps = np.diff(widths)
        steps = steps[(steps > 3 * self.unit_ns) & (steps < coarsest_guess_ns)]
        if len(steps) and np.count_nonzero(np.diff(np.unique(spans[::2])) > 3 * self.unit_ns) > 1:
            period = float(widths.sum() / np.rint(widths / np.mean(steps[steps < 1.5 * steps.min()])).sum())
            if np.abs(widths - period * np.rint(widths / period)).max() <= 1.5 * self.unit_ns:
                return period
        return self.unit_ns


def hertz(text: str) -> float | None:
    rate = re.fullmatch(r"(\d+(?:\.\d+)?) ?([kmg]?)(?:hz)?", text.strip().lower())
    return float(rate[1]) * _PREFIXES[rate[2]] if rate else None
