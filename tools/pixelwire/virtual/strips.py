"""Models of the chips. They see only the edges on their pins, and light up as their datasheets say."""

from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pixelwire_pico.chip import Chip

from ..scope.pulses import Judge, Times

Bits = NDArray[np.uint8]
_KEPT_FRAMES = 1000


@dataclass(frozen=True)
class Frame:
    start: float  # its first edge and its last, in ns
    end: float
    bits: Bits
    levels: NDArray[np.int64]  # what the whole strip then shows: red, green, blue and any white, at the chip's depth


class Strip:
    """`order` and `invert` say how the strip's LEDs are wired to its chips."""

    def __init__(self, chip: Chip, pixels: int, order: str = "", invert: bool = False) -> None:
        self.chip = chip
        self.judge = Judge(chip)
        self.top = (1 << chip.bits) - 1
        order = order or chip.order
        self.levels = np.zeros((pixels, len(order)), np.int64)
        self.frames: deque[Frame] = deque(maxlen=_KEPT_FRAMES)
        self.frame_count = 0
        self.data_edges: list[float] = []  # the models consume these as they grow
        self.clock_edges: list[float] = []
        self._colours = ["rgbw".index(colour) for colour in order]
        self._invert = invert

    def update(self, now: float) -> None:
        raise NotImplementedError

    def _latch(self, start: float, end: float, bits: Bits, codes: NDArray[np.int64], group: int = 1) -> None:
        """Each chip that got all of its data takes it; the rest keep what they had."""
        channels = len(self._colours)
        count = min(len(codes) // (channels * group) * group, len(self.levels))
        taken = codes[: count * channels].reshape(count, channels)
        self.levels = self.levels.copy()
        self.levels[:count, self._colours] = self.top - taken if self._invert else taken
        self.frames.append(Frame(start, end, bits, self.levels))
        self.frame_count += 1

    def _sample(self, rises: Times, falls: Times) -> Bits:
        edges = np.array(self.data_edges)
        del self.data_edges[: max(0, int(np.searchsorted(edges, falls[-1])) - 1) // 2 * 2]
        return self.judge.clocked(rises, falls, edges)


def _words(bits: Bits, weights: list[int]) -> NDArray[np.int64]:
    whole = bits[: len(bits) // len(weights) * len(weights)]
    return np.asarray(whole.reshape(-1, len(weights)) @ (1 << np.array(weights)), np.int64)


class LatchedStrip(Strip):
    """Each chip keeps the first bits and passes on the rest; a pause makes all of them show what they kept."""

    skipped_bits = 0

    def update(self, now: float) -> None:
        chip = self.chip
        weights = list(range(chip.bits)) if chip.lsb_first else list(range(chip.bits))[::-1]
        if chip.low_nibble_first:
            weights = weights[-4:] + weights[:-4]
        for rises, falls in self.judge.bursts(self.clock_edges if chip.framing else self.data_edges, now):
            bits = self._sample(rises, falls) if chip.framing else self.judge.single_wire(rises, falls)
            if len(bits) % (chip.bits * len(self._colours) * chip.group):
                self.judge.fault(falls[-1], f"a frame of {len(bits)} bits ends part of the way through a chip")
            self._latch(rises[0], falls[-1], bits, _words(bits[self.skipped_bits :], weights), chip.group)


class BackupInput(LatchedStrip):
    """An LB1908 chain that has lost DIN, and listens to FDIN."""

    skipped_bits = 24


class MarkedStrip(Strip):
    """Clocked chips whose words start with a 1. Zeros carry the data down the chain, and re-arm it."""

    def __init__(self, chip: Chip, pixels: int, order: str = "", invert: bool = False) -> None:
        super().__init__(chip, pixels, order, invert)
        self._word_bytes = {"lpd880x": 1, "lpd6803": 2, "apa102": 4}[chip.framing]
        self._bits = np.zeros(0, np.uint8)
        self._times = np.zeros(0)
        self._zeros = 0  # bytes, since the last frame

    def update(self, now: float) -> None:
        whole = len(self.clock_edges) // 16 * 16
        if whole:
            edges = np.array(self.clock_edges[:whole])
            del self.clock_edges[:whole]
            self._bits = np.append(self._bits, self._sample(edges[0::2], edges[1::2]))
            self._times = np.append(self._times, edges[0::2])
            while self._take_frame():
                pass

    def _drop(self, count: int) -> None:
        self._bits, self._times = self._bits[8 * count :], self._times[8 * count :]

    def _take_frame(self) -> bool:
        marks = self._bits[::8]
        zeros = int(np.argmax(marks)) if marks.any() else len(marks)
        self._zeros += zeros
        self._drop(zeros)
        ends = np.flatnonzero(self._bits[:: 8 * self._word_bytes] == 0)
        if not len(ends):
            return False
        size = 8 * self._word_bytes * int(ends[0])
        bits, start = self._bits[:size], self._times[0]
        # The last word takes effect as the next one begins.
        self._latch(start, self._times[size], bits, self._codes(bits, start))
        self._drop(size // 8)
        self._zeros = 0
        return True

    def _codes(self, bits: Bits, start: float) -> NDArray[np.int64]:
        if self.chip.framing == "lpd880x":
            codes, reach = _words(bits, list(range(7, -1, -1))) & 0x7F, 16 * self.chip.group * self._zeros
        else:
            words = _words(bits, list(range(8 * self._word_bytes))[::-1])
            shifts = np.array([2, 1, 0]) * self.chip.bits
            codes, reach = (words[:, None] >> shifts & self.top), len(words) if self._zeros >= 4 else 0
            if self.chip.framing == "apa102":
                codes = codes * (words[:, None] >> 24 & 31) // 31
        if reach < min(codes.size // 3, len(self.levels)):
            self.judge.fault(start, f"{self._zeros} zero bytes re-armed only {reach} pixels")
        return codes.ravel()[: 3 * reach]


def model_of(chip: Chip, pixels: int, order: str = "", invert: bool = False) -> Strip:
    return (LatchedStrip if chip.reset_us else MarkedStrip)(chip, pixels, order, invert)
