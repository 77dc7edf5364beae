"""One line's waveform."""

import math
from dataclasses import dataclass

import numpy as np

from pixelwire_pico.chip import Chip

from .pulses import Judge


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
