"""Keeps skipped pixels dark, whatever draws the frame. They go dark at the source, so a limit does not count them."""

from ..hints import Settings
from ..native import micropython, ptr8
from ..settings import SKIP_FORMAT, SKIP_PATH
from .output import Output, Pixels


def marks_of(skip: list[int], pixels: int) -> bytearray:
    """A bit for each pixel, from the low bit of the first byte."""
    marks = bytearray((pixels + 7) // 8)
    for pixel in skip:
        marks[pixel >> 3] |= 1 << (pixel & 7)
    return marks


class Skips:
    """Their file is a byte for its format, and then each output's marks."""

    def __init__(self, settings: Settings, outputs: list[Output]) -> None:
        marks = [marks_of(spec.get("skip", []), spec["pixels"]) for spec in settings["outputs"]]
        if settings.get("skip_file"):
            with open(SKIP_PATH, "rb") as file:
                if file.read(1) != bytes((SKIP_FORMAT,)) or any(file.readinto(each) != len(each) for each in marks):
                    raise ValueError("the file of skipped pixels is damaged")
        self._marks = marks
        self._jobs = [(output.offset, output.pixels, each) for output, each in zip(outputs, marks) if any(each)]

    def darken_frame(self, frame: Pixels) -> None:
        data, start, width = frame.data, frame.start, frame.width
        for offset, pixels, marks in self._jobs:
            _darken(0, marks, pixels, data, start + offset * width, width)

    def darken_levels(self, levels: bytearray, output: Output, first: int, count: int) -> None:
        _darken(first, self._marks[output.number], first + count, levels, -8 * first, 8)


@micropython.viper
def _darken(pixel: int, marks: ptr8, end: int, data: ptr8, start: int, width: int) -> object:
    """`start` is where pixel 0 is, or would be."""
    while pixel < end:
        rest = marks[pixel >> 3] >> (pixel & 7)
        if rest & 1:
            for at in range(start + pixel * width, start + (pixel + 1) * width):
                data[at] = 0
        pixel = pixel + 1 if rest else (pixel | 7) + 1
