"""Raw RGB, 8 bits a channel, as ffmpeg's `-f rawvideo -pix_fmt rgb24` writes it."""

import re
from typing import BinaryIO

import numpy as np

from ..config.layout import Layout
from ..errors import PixelwireError
from .clip import Clip, Frames
from .images import MOST_PIXELS
from .scaling import Picture, fit


def open_raw(source: BinaryIO, layout: Layout, size: str | None, fps: float | None) -> Clip:
    """With no `fps`, each frame is shown as it arrives."""
    width, height = layout.width, layout.height
    if size:
        match = re.fullmatch(r"\s*(\d{1,6})\s*[x\u00d7]\s*(\d{1,6})\s*", size.lower())
        if not match or not 0 < int(match[1]) * int(match[2]) <= MOST_PIXELS:
            raise PixelwireError(f"--size {size} is not a size of 1 to {MOST_PIXELS:,} pixels. Write it like 32x16.")
        width, height = int(match[1]), int(match[2])

    def frames() -> Frames:
        while data := source.read(3 * width * height):
            if len(data) < 3 * width * height:
                raise PixelwireError(
                    f"Standard input ended {len(data)} bytes into a frame of {width}x{height}. "
                    "Check that --size matches what is sent, and that it is rgb24."
                )
            rows = np.frombuffer(data, np.uint8).reshape(height, width, 3)
            yield fit(Picture.of(rows), layout), 1 / fps if fps else 0

    return Clip(frames, picture=True, repeatable=False)
