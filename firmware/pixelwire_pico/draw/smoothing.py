"""Keeps the last frame at 16 bits, so that it can be dithered, and blended into, between frames."""

from ..native import const
from ..send.encoder import LevelsEncoder, rounding, set_rounding
from ..system import kernels
from ..system.kernels import WHOLE
from . import colour
from .output import Output, Source

# Thresholds for 16 refreshes in turn, in 65536ths of a code. Each halves the gaps that those before it left.
_DITHER = tuple(step * 4096 + 2048 for step in (0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15))
_DITHER_STEP = const(7 * 4096)  # from a unit's threshold to the next's, which keeps neighbours out of step
_LONGEST_BLEND_US = const(250_000)  # frames further apart than this are separate pictures


class Smoothing:
    def __init__(self, outputs: "list[Output]", dither: bool, blend: bool) -> None:
        self._stages = [(output, LevelsEncoder(output.encoder, output.offset)) for output in outputs]
        self._jobs = [(output, output.encoder.encoding_at(output.offset)) for output in outputs]
        self._dither = dither
        self._pixels = sum(output.pixels for output in outputs)
        self._shown = colour.new_levels(self._pixels)
        self._target = colour.new_levels(self._pixels) if blend else self._shown
        self._left_us = 0
        self.turn = 0  # counts the refreshes that reach the wire

    def moving(self) -> bool:
        return self._dither or self._left_us > 0

    def load(self, source: Source, levels: bytearray, gap_us: int) -> None:
        """Take a frame, to be reached in the time since the one before; or at once, if that is 0."""
        blends = self._target is not self._shown and 0 < gap_us <= _LONGEST_BLEND_US
        self._left_us = gap_us if blends else 0
        for output, encoder in self._stages:
            output.draw(source, encoder, self._target if blends else self._shown, WHOLE, levels, None)

    def advance(self, elapsed_us: int) -> None:
        if self._left_us:
            elapsed_us = elapsed_us if 0 <= elapsed_us < self._left_us else self._left_us
            share = (elapsed_us << 11) // self._left_us << 4  # in two steps, to stay a small integer
            kernels.mix(self._shown, self._target, self._pixels, share)
            self._left_us -= elapsed_us

    def draw(self, side: int) -> None:
        shown, dither, pack = self._shown, self._dither, kernels.pack
        threshold, step = _DITHER[self.turn], _DITHER_STEP if dither else 0
        for output, encoding in self._jobs:
            scale = output.scale
            set_rounding(encoding, scale, threshold if dither else rounding(scale), step)
            pack(shown, output.buffers[side], encoding)
