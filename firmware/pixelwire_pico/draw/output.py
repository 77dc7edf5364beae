"""A strip, and the sources of pixels that can be drawn on one."""

from ..chip import Chip
from ..hints import Any, OutputSpec
from ..native import const, micropython, ptr16
from ..send.encoder import Encoder
from ..system.kernels import widen
from .colour import CORRECTED, Grade

# Widths, in bytes a pixel
RGB = const(3)
RGBW = const(4)
RGB_16 = const(6)

NO_CALIBRATION = bytearray(b"\xff\xff\xff\xff")


class Source:
    """Anything that can be drawn."""

    def __init__(self) -> None:
        self.tone = CORRECTED
        self.calibration = NO_CALIBRATION
        self.warmth = 0  # how far it is a colour temperature, up to UNITY; or below 0, if each pixel's white says so
        self.stored: Pixels | None = None  # itself, if it is one; `isinstance` would take ten times as long

    def for_output(self, output: "Output") -> "Source":
        """What to draw there: itself, or a part of it that is quicker to call."""
        return self

    def fill(self, levels: bytearray, output: "Output", first: int, count: int) -> None:
        """Put the RGB of `count` of the output's pixels, from its `first`, at the start of `levels`."""
        raise NotImplementedError


class Pixels(Source):
    """Pixels that lie end to end in `data` from `start`."""

    def __init__(self, data: bytearray, start: int = 0, width: int = RGB) -> None:
        super().__init__()
        self.stored = self
        self.data = data
        self.start = start
        self.width = width

    def fill(self, levels: bytearray, output: "Output", first: int, count: int) -> None:
        at = self.start + (output.offset + first) * self.width
        (_spread if self.width == RGB_16 else widen)(self.data, at, levels, count)


class Output:
    def __init__(self, chip: Chip, spec: OutputSpec, number: int = 0, offset: int = 0) -> None:
        self.number = number
        self.offset = offset  # of its first pixel in a frame
        self.pixels: int = spec["pixels"]
        backup = spec.get("backup_pin") is not None
        self.encoder = Encoder(chip, self.pixels, spec.get("order", ""), spec.get("invert", False), backup)
        self.warm_white: Any = None  # warm_white.py gives it one, if a scene has a colour temperature
        self.buffers: list[bytearray] = []  # one, or two to take in turn
        self.grade: Grade  # given before it is drawn


@micropython.viper
def _spread(source: ptr16, at: int, levels: ptr16, count: int) -> object:
    """Take `count` pixels of 16-bit RGB, from byte `at`, which is even."""
    at >>= 1
    for to in range(0, 4 * count, 4):
        levels[to], levels[to + 1], levels[to + 2] = source[at], source[at + 1], source[at + 2]
        at += 3
