"""Encodes a source into the outputs' buffers: an 8-bit frame by one look-up a channel, all else by 16-bit levels."""

from ..hints import TYPE_CHECKING, Any
from ..native import NEVER, bind, micropython, ptr8, ptr16, ptr32, uint
from ..send.encoder import Encoder, aim
from ..system.kernels import CARRIES, CHANNELS, PIXELS, pack, translate
from .colour import CHUNK, CORRECTED, Grade, ramp, working_levels
from .output import NO_CALIBRATION, RGB, RGBW, Output, Pixels, Source

if TYPE_CHECKING:
    from .skips import Skips

    Target = tuple[Output, Encoder, list[bytearray]]


class Brush:
    def __init__(self, targets: "list[Target]", skips: "Skips | None" = None) -> None:
        """Each output is drawn by its target's encoder, into one of its target's buffers."""
        self._targets = targets
        self._skips = skips
        self._run_jobs = getattr(skips, "run_jobs", run_jobs)  # zones have their own
        self._tables: dict[Grade, tuple[Encoder, bytearray]] = {}
        self._white: Any = None  # the module, if a strip has a white LED
        whites = [encoder for _, encoder, _ in targets if encoder.channels == RGBW]
        self._has_wide_white = any(encoder.unit > 1 for encoder in whites)
        if whites:
            from . import white

            self._white = white
        bind(self, "frame_of", "weigh", "look_up", "render")

    def take_grades(self, weighers: dict[int, Any]) -> None:
        """Call before drawing. `weighers` has a kernel for each output that a limit weighs, by the output's number."""
        spare, self._tables = [table for _, table in self._tables.values()], {}  # used again, to save heap
        self._drawing: list[Any] = []
        self._weighing: list[Any] = []
        for output, encoder, buffers in self._targets:
            if output.grade not in self._tables:
                size = 256 * encoder.channels * encoder.unit
                table = spare.pop(0) if spare and len(spare[0]) == size else bytearray(size)
                self._tables[output.grade] = encoder, table
            job = encoder.encoding, self._tables[output.grade][1], output.offset, buffers
            self._drawing.append((translate,) + job)
            if output.number in weighers:
                self._weighing.append((weighers[output.number],) + job)
        self._fill_tables(CORRECTED)  # now, so that a stream's first frame is as prompt as the rest

    def _fill_tables(self, tone: int) -> None:
        self.tone: int | None = tone  # that the tables are for; None if a grade has changed since
        for grade in self._tables:
            encoder, table = self._tables[grade]
            ramp(working_levels)
            grade.apply(working_levels, 256, tone, RGBW)
            _tabulate(256 * encoder.channels, working_levels, table, encoder.top)

    def frame_of(self, source: Source) -> Pixels | None:
        """The source, made ready for `weigh` and `look_up`; or None if it needs `render`."""
        frame = source.stored
        if frame is None or frame.width > RGBW:
            return None
        if (
            self._white is not None
            and frame.width == RGB
            and (self._has_wide_white or frame.calibration != NO_CALIBRATION)
        ):
            return None
        if frame.tone != self.tone:
            self._fill_tables(frame.tone)
        if frame.width == RGBW:
            for output, encoder, _ in self._targets:
                if encoder.channels == RGB:
                    _fold_white(frame.start + RGBW * output.offset + RGB, frame.data, output.pixels)
        if self._skips is not None:
            self._skips.darken_frame(frame)
        return frame

    def weigh(self, frame: Pixels) -> None:
        """Add up the codes that the frame would have at full scale, and draw nothing."""
        self._run_jobs(0, NEVER, frame.width, self._weighing, frame.data, frame.start, 0, self._white)

    def look_up(self, frame: Pixels, side: int, first: int, end: int) -> None:
        """These pixels of each strip, at its scale. A frame's parts must come in order."""
        self._run_jobs(first, end, frame.width, self._drawing, frame.data, frame.start, side, self._white)

    def render(self, source: Source, side: int) -> None:
        """At full scale, adding up the codes."""
        for output, encoder, buffers in self._targets:
            part, pixels, first = source.for_output(output), output.pixels, 0
            while first < pixels:  # a range with a named step would allocate
                count = CHUNK if first + CHUNK < pixels else pixels - first
                part.fill(working_levels, output, first, count)
                output.grade.apply(working_levels, count, part.tone)
                if self._skips is not None:
                    self._skips.darken_levels(working_levels, output, first, count)
                if encoder.channels == RGBW:
                    self._white.light_white(count, part, output)
                aim(encoder.encoding, first, count, 0, 8)
                pack(working_levels, buffers[side], encoder.encoding)
                first += count

    def draw(self, source: Source, side: int) -> None:
        """All of it, with no limit."""
        frame = self.frame_of(source)
        self.render(source, side) if frame is None else self.look_up(frame, side, 0, NEVER)


@micropython.viper
def run_jobs(first: int, end: int, width: int, jobs: object, data: object, at: int, side: int, white: object) -> object:
    """Call each job's kernel on a frame that is `at` this byte. In bytecode, the loop would take as long as they do."""
    for kernel, encoding, table, offset, buffers in jobs:  # type: ignore[attr-defined]
        words = ptr32(encoding)
        count = (end if end < words[int(PIXELS)] else words[int(PIXELS)]) - first
        if first == 0:
            for carry in range(int(CARRIES), int(CARRIES) + int(RGBW)):
                words[carry] = 0
        if count > 0:
            aim(encoding, first, count, at + width * (int(offset) + first), width)
            if width < words[int(CHANNELS)]:
                white.with_white(kernel, data, buffers[side], encoding, table)  # type: ignore[attr-defined]
            else:
                kernel(data, buffers[side], encoding, table)


@micropython.viper
def _tabulate(size: int, levels: ptr16, table: ptr8, top: int) -> object:
    """Round what became of each of the 256 greys to codes, as `pack` does."""
    wide_table = ptr16(table)
    for at in range(size):
        exact = uint(levels[4 * (at & 255) + (at >> 8)] * top + 0x8000)
        if top > 255:
            wide_table[at] = (exact + (exact >> 16)) >> 16
        else:
            table[at] = (exact + (exact >> 16)) >> 16


@micropython.viper
def _fold_white(white: int, data: ptr8, pixels: int) -> object:
    """Move white into the colours of 8-bit RGBW, in place, for a strip that has no white LED."""
    for _ in range(pixels):
        if data[white]:
            for at in range(white - 3, white):
                level = data[at] + data[white]
                data[at] = level if level < 255 else 255
            data[white] = 0
        white += 4
