"""Opens whatever can be played."""

import sys
from pathlib import Path

from .. import files
from ..config.layout import Layout
from ..errors import PixelwireError
from . import fseq, images, raw, video
from .clip import Clip

STANDARD_INPUT = Path("-")


def check(path: Path, size: str | None, fps: float | None) -> bytes:
    """Refuse what can be refused before there is a Pico to ask, and return the file's first bytes."""
    if path == STANDARD_INPUT:
        return b""
    if size or fps:
        raise PixelwireError("--size and --fps describe raw RGB on standard input. For a file's pace, use --speed.")
    magic = files.read_start(path, 4)
    if not magic:
        raise PixelwireError(f"{path} is empty. Copy or export it again.")
    return magic


def open_clip(
    path: Path, layout: Layout, size: str | None = None, fps: float | None = None, start_channel: int = 1
) -> Clip:
    """The kind of file is told from its content, not its name."""
    if path == STANDARD_INPUT:
        return raw.open_raw(sys.stdin.buffer, layout, size, fps)
    if check(path, size, fps) in fseq.MAGICS:
        return fseq.open_fseq(path, layout.pixels, start_channel)
    return images.open_image(path, layout) or video.open_video(path, layout)
