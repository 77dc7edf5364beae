"""Applies the zones' switches, whatever draws the frame. It stands in front of any skips.

A frame from the PC is left as it came, so that a still picture can show again when its zone comes on.
"""

from array import array

from ..hints import TYPE_CHECKING, Any, Settings
from ..native import Window, bind, const, micropython, ptr32
from ..system.kernels import SCALE, SUMS, dim
from ..zoning import pieces_of
from .brush import run_jobs
from .colour import working_levels
from .output import RGB, RGBW, Output, Pixels

if TYPE_CHECKING:
    from .skips import Skips

FULL = const(65536)

window = Window(working_levels)
_aside = array("I", [0] * (1 + RGBW))  # an encoding's scale and sums, while a dimmed piece is done


class ZoneMask:
    def __init__(self, settings: Settings, outputs: list[Output], skips: "Skips | None") -> None:
        self._skips = skips
        self.gains = [array("I", [FULL] * 4) for _ in settings["zones"]]  # of each zone's switch
        self._is_dimming = False
        self._pieces: dict[int, list[Any]] = {output.offset: [] for output in outputs}  # in order along each output
        for zone, number, start, count in sorted(pieces_of(settings), key=lambda piece: piece[2]):
            self._pieces[outputs[number].offset].append((start, start + count, self.gains[zone]))
        self._one_job: list[Any] = [None]
        bind(self, "run_jobs")

    def switch(self, zone: int, gain: int) -> None:
        for channel in range(RGB):
            self.gains[zone][channel] = gain
        self._is_dimming = any(gains[0] < FULL for gains in self.gains)

    def darken_frame(self, frame: Pixels) -> None:
        if self._skips is not None:
            self._skips.darken_frame(frame)

    def run_jobs(self, first: int, end: int, width: int, jobs: Any, data: Any, at: int, side: int, white: Any) -> None:
        """In place of the brush's own. Each output is cut at its dimmed pieces, which get a lower scale and weight."""
        if not self._is_dimming:
            run_jobs(first, end, width, jobs, data, at, side, white)
            return
        one_job = self._one_job
        for job in jobs:
            _, encoding, _, offset, _ = one_job[0] = job
            done = first
            for start, stop, gains in self._pieces[offset]:
                if gains[0] < FULL and start < end and done < stop:
                    if done < start:
                        run_jobs(done, start, width, one_job, data, at, side, white)
                        done = start
                    _enter_piece(encoding, gains[0] >> 1)
                    run_jobs(done, stop if stop < end else end, width, one_job, data, at, side, white)
                    _leave_piece(encoding, gains[0] >> 1)
                    done = stop
            run_jobs(done, end, width, one_job, data, at, side, white)

    def darken_levels(self, levels: bytearray, output: Output, first: int, count: int) -> None:
        """`levels` is the working levels."""
        for start, end, gains in self._pieces[output.offset]:
            if gains[0] < FULL and start < first + count and first < end:
                at = max(start - first, 0)
                pixels = min(end - first, count) - at
                dim(window.at(8 * at, 8 * pixels), pixels, gains, RGB)  # type: ignore[arg-type]
        if self._skips is not None:
            self._skips.darken_levels(levels, output, first, count)


@micropython.viper
def _enter_piece(encoding: ptr32, share: int) -> object:
    """`share` is of UNITY."""
    aside = ptr32(_aside)
    aside[int(RGBW)] = encoding[int(SCALE)]
    encoding[int(SCALE)] = encoding[int(SCALE)] * share >> 15
    for place in range(int(RGBW)):
        aside[place] = encoding[int(SUMS) + place]


@micropython.viper
def _leave_piece(encoding: ptr32, share: int) -> object:
    """What the piece has added to the sums counts only by its share, rounded up."""
    aside = ptr32(_aside)
    encoding[int(SCALE)] = aside[int(RGBW)]
    for place in range(int(RGBW)):
        added = encoding[int(SUMS) + place] - aside[place]
        dimmed = (added >> 15) * share + ((added & 0x7FFF) * share + 0x7FFF >> 15)
        encoding[int(SUMS) + place] = aside[place] + dimmed
