"""One strip's way from a source of pixels to its wire buffer."""

from ..chips import Chip
from ..native import bind
from ..send.encoder import Encoder
from ..system.kernels import WHOLE
from . import colour
from .colour import CHUNK, Grade

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


NO_CALIBRATION = bytearray(b"\xff\xff\xff\xff")


class Source:
    """Anything that can be drawn. By default, pixels that lie end to end in `data` from `start`."""

    def __init__(self, data: bytearray, start: int = 0) -> None:
        self.data = data
        self.start = start
        self.width = 3  # bytes a pixel: 3 is RGB, 4 RGBW, 6 RGB at 16 bits; 0 means that only `fill` has the pixels
        self.picture = False  # not yet gamma-corrected
        self.calibration = NO_CALIBRATION

    def fill(self, levels: bytearray, output: "Output", first: int, count: int) -> None:
        """Put the RGB of `count` of the output's pixels, from its `first`, at the start of `levels`."""
        at = self.start + (output.offset + first) * self.width
        if self.width == 6:
            colour.spread(at // 2, self.data, levels, count)
        else:
            colour.widen(at, self.data, levels, count)


class Table:
    """What each 8-bit level becomes on the wire, for the fast path. It remembers what it was last made for."""

    def __init__(self, size: int) -> None:
        self.units = bytearray(size)
        self.grade: Grade | None = None
        self.picture = False
        self.scale = 0

    def make(self, encoder: Encoder, grade: Grade, picture: bool, scale: int, levels: bytearray) -> None:
        colour.ramp(levels)
        grade.apply(levels, 256, encoder.channels, picture)
        encoder.tabulate(self.units, levels, scale)
        self.grade, self.picture, self.scale = grade, picture, scale


def colouring_of(spec: "dict[str, Any]") -> str:
    """Outputs that agree in this can share a table."""
    return str([spec.get(key) for key in ("chip", "order", "invert", "gamma", "brightness", "white_balance")])


class Output:
    def __init__(self, chip: Chip, spec: "dict[str, Any]", number: int = 0, offset: int = 0) -> None:
        self.number = number
        self.offset = offset  # of its first pixel in a frame
        self.pixels: int = spec["pixels"]
        backup = spec.get("backup_pin") is not None
        self.encoder = Encoder(chip, self.pixels, spec.get("order", ""), spec.get("invert", False), backup)
        self.scale = WHOLE  # less while a power limit dims it
        self.buffers = [self.encoder.new_buffer()]
        bind(self, "draw")

    def set_colour(self, spec: "dict[str, Any]", shared: "dict[str, tuple[Grade, Table]]", wide: bool = False) -> None:
        """Call before drawing, with the same `shared` for every output. `wide` is for drawing to levels."""
        key = colouring_of(spec)
        if key not in shared:
            grade = Grade(spec.get("gamma"), spec.get("brightness", 1), spec.get("white_balance", [1, 1, 1]))
            shared[key] = grade, Table(256 * self.encoder.channels * (2 if wide else self.encoder.unit))
        self._grade, self._table = shared[key]

    def warm_up(self, levels: bytearray) -> None:
        """Make the table now, so that a stream's first frame is as prompt as the rest."""
        if self._table.grade is None:
            self._table.make(self.encoder, self._grade, False, WHOLE, levels)

    def draw(
        self, source: Source, encoder: Encoder, buffer: bytearray, scale: int, levels: bytearray, dimmed: "Table | None"
    ) -> None:
        """Encode the whole strip, with `levels` as working space and `dimmed` for any scale but WHOLE."""
        width = source.width
        if encoder.channels <= width <= 4:
            at = source.start + self.offset * width
            if encoder.channels < width:
                colour.fold_white(at, source.data, self.pixels)
            table = self._table if scale == WHOLE or dimmed is None else dimmed
            if table.grade is not self._grade or table.picture != source.picture or table.scale != scale:
                table.make(encoder, self._grade, source.picture, scale, levels)
            encoder.translate(buffer, source.data, at, width, table.units)
            return
        first = 0
        while first < self.pixels:  # a range with a named step would allocate
            count = CHUNK if first + CHUNK < self.pixels else self.pixels - first
            source.fill(levels, self, first, count)
            self._grade.apply(levels, count, 3, source.picture)
            if encoder.channels == 4:
                colour.extract_white(0, levels, count, source.calibration)
            encoder.pack(buffer, first, levels, count, scale)
            first += count
