"""Darkens the zones that are switched off, whatever draws the frame. It stands in front of any skips."""

from array import array

from ..hints import TYPE_CHECKING, Settings
from ..native import Window, clear, const
from ..system.kernels import dim
from ..zoning import pieces_of
from .colour import working_levels
from .output import RGB, Output, Pixels

if TYPE_CHECKING:
    from .skips import Skips

FULL = const(65536)

window = Window(working_levels)


class ZoneMask:
    def __init__(self, settings: Settings, skips: "Skips | None") -> None:
        self._skips = skips
        self.gains = [array("I", [FULL] * 4) for _ in settings["zones"]]  # of each zone's switch
        self._zones = [(spec["first"], spec["count"], each) for spec, each in zip(settings["zones"], self.gains)]
        self._pieces: list[list[tuple[int, int, array[int]]]] = [[] for _ in settings["outputs"]]
        for zone, output, start, count in pieces_of(settings):
            self._pieces[output].append((start, start + count, self.gains[zone]))

    def darken_frame(self, frame: Pixels) -> bool:
        """An RGB frame is left whole, so that a still picture can come back. RGBW has no other way to be drawn."""
        for first, count, gains in self._zones:
            if gains[0] < FULL and frame.width == RGB:
                return False
            if not gains[0]:
                clear(frame.start + frame.width * first, frame.start + frame.width * (first + count), frame.data)
        return self._skips is None or self._skips.darken_frame(frame)

    def darken_levels(self, levels: bytearray, output: Output, first: int, count: int) -> None:
        """`levels` is the working levels."""
        for start, end, gains in self._pieces[output.number]:
            if gains[0] < FULL and start < first + count and first < end:
                at = max(start - first, 0)
                pixels = min(end - first, count) - at
                dim(window.at(8 * at, 8 * pixels), pixels, gains, RGB)  # type: ignore[arg-type]
        if self._skips is not None:
            self._skips.darken_levels(levels, output, first, count)
