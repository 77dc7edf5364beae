"""Shows the virtual strips: in a terminal, and as a GIF."""

import io
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw
from rich.text import Text

from pixelwire_pico.draw.colour import PICTURE_GAMMA

from .. import files
from .pico import VirtualPico
from .strips import Strip

Rows = list[tuple[str, NDArray[np.uint8]]]  # a label, and the screen colours of a row of LEDs
MOST_FRAMES = 1500
_FRAME_SECONDS = 0.02  # the shortest delay that browsers honour
_WIDTH = 768
_LABEL_WIDTH = 104
_BACKGROUND = (14, 14, 18)
_UNLIT = 26


def screen_colours(levels: NDArray[np.int64], top: int) -> NDArray[np.uint8]:
    """An LED's light is in proportion to its level; a screen's is not."""
    light = np.minimum(levels[..., :3] + levels[..., 3:].sum(axis=-1, keepdims=True), top) / top
    return np.asarray(np.rint(255 * light ** (1 / PICTURE_GAMMA)), np.uint8)


def _colours_of(strip: Strip) -> NDArray[np.uint8]:
    return screen_colours(strip.levels, strip.top)


def rows_of(pico: VirtualPico) -> Rows:
    """A row for each output; or the layout's rows, if it has more than one."""
    layout, specs = pico.config.layout, pico.config.settings["outputs"]
    if layout.height == 1:
        return [(spec["chip"], _colours_of(strip)) for spec, strip in zip(specs, pico.strips, strict=True)]
    pixels = np.concatenate([*map(_colours_of, pico.strips), np.zeros((1, 3), np.uint8)])
    owners = np.repeat([spec["chip"] for spec in specs], [spec["pixels"] for spec in specs])
    labels = [str(owners[row.max()]) for row in layout.cells]
    return [
        (label if not number or label != labels[number - 1] else "", pixels[row])
        for number, (label, row) in enumerate(zip(labels, layout.cells, strict=True))
    ]


def _wrapped(rows: Rows, width: int) -> Rows:
    return [("" if at else label, row[at : at + width]) for label, row in rows for at in range(0, len(row), width)]


def as_text(rows: Rows, width: int, height: int) -> Text:
    """Long strips wrap; if that takes too many lines, only every so-many-th pixel is shown."""
    margin = max(len(label) for label, _ in rows) + 1
    width, step = max(8, width - margin), 1
    while len(lines := _wrapped([(label, row[::step]) for label, row in rows], width)) > max(height, len(rows)):
        step += 1
    text = Text(no_wrap=True)
    for label, row in lines:
        text.append(label.ljust(margin))
        for red, green, blue in np.maximum(row, _UNLIT).tolist():
            text.append("\u2588", f"#{red:02x}{green:02x}{blue:02x}")
        text.append("\n")
    return text


def as_image(rows: Rows) -> Image.Image:
    longest = max(len(row) for _, row in rows)
    pitch = min(max(_WIDTH // longest, 4), 16)
    lines = _wrapped(rows, _WIDTH // pitch)
    size = _LABEL_WIDTH + pitch * (min(longest, _WIDTH // pitch) + 1), pitch * len(lines) + 24
    image = Image.new("RGB", size, _BACKGROUND)
    draw = ImageDraw.Draw(image)
    for number, (label, row) in enumerate(lines):
        top = 12 + number * pitch
        draw.text((8, top + pitch // 2 - 7), label, (200, 200, 208))
        for place, colour in enumerate(np.maximum(row, _UNLIT).tolist()):
            left = _LABEL_WIDTH + place * pitch
            draw.ellipse((left, top, left + pitch - 2, top + pitch - 2), tuple(colour))
    return image


class Recorder:
    """Keeps the first MOST_FRAMES changes, at their emulated times."""

    def __init__(self, pico: VirtualPico) -> None:
        self._pico = pico
        self._frames: list[tuple[float, Rows]] = []
        self._seen = [0] * len(pico.strips)

    def __len__(self) -> int:
        return len(self._frames)

    def look(self) -> None:
        """Take a picture if every strip has had a new frame: they end the same one at different times."""
        counts = [strip.frame_count for strip in self._pico.strips]
        is_due = not self._frames or self._pico.seconds >= self._frames[-1][0] + _FRAME_SECONDS
        if is_due and all(count != seen for count, seen in zip(counts, self._seen, strict=True)):
            self._seen = counts
            self.take()

    def take(self) -> None:
        if len(self._frames) < MOST_FRAMES:
            self._frames.append((self._pico.seconds, rows_of(self._pico)))

    def save(self, path: Path) -> None:
        frames = self._frames or [(0, rows_of(self._pico))]
        ticks = np.rint([100 * time for time, _ in frames])  # a GIF counts in hundredths of a second
        delays = [10 * int(delay) for delay in np.diff(ticks).clip(2, 6000)]
        images = (as_image(rows) for _, rows in frames)
        output = io.BytesIO()
        next(images).save(
            output, "GIF", save_all=True, append_images=images, duration=delays + (delays[-1:] or [100]), loop=0
        )
        files.write_bytes(path, output.getvalue())
