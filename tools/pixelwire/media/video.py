"""Video, through PyAV: an optional extra."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..config.layout import Layout
from ..errors import PixelwireError
from .clip import Clip, Colours, Frames
from .images import MOST_PIXELS
from .scaling import Picture, fit

_SAMPLES = 8  # across each cell. They are picked, not averaged, so the averaging stays in linear light.
_FEWEST_SAMPLES = 128
_USUAL_FPS = 25
_CUT_SECONDS = 1.0  # a video that ends this far before its stated length is cut


@contextmanager
def _opened(path: Path) -> Iterator[tuple[Any, Any]]:
    unknown = f"{path} is not an image or an FSEQ file"
    try:
        import av
    except ImportError:
        raise PixelwireError(f"{unknown}. If it is a video, install PyAV: pip install av") from None
    try:
        # A playlist must not make us fetch anything.
        with av.open(f"file:{path}", options={"protocol_whitelist": "file"}) as container:
            if not container.streams.video or container.format.name == "tty":
                raise PixelwireError(f"{unknown}, and holds no video. Choose another file.")
            stream = container.streams.video[0]
            if stream.codec_context is None or stream.width * stream.height > MOST_PIXELS:
                raise PixelwireError(f"{path} is too large, or in an unknown codec. Convert it with ffmpeg.")
            yield container, stream
    except av.FFmpegError as error:
        raise PixelwireError(f"{unknown}, nor a whole video ({error.strerror}). Copy or export it again.") from None


def _colours(frame: Any, layout: Layout) -> Colours:
    turns = round(getattr(frame, "rotation", 0) / 90)
    cells = (layout.height, layout.width) if turns % 2 else (layout.width, layout.height)
    width, height = (
        min(has, max(_SAMPLES * cell, _FEWEST_SAMPLES))
        for has, cell in zip((frame.width, frame.height), cells, strict=True)
    )
    has_alpha = frame.format.has_palette or any(component.is_alpha for component in frame.format.components)
    picture = frame.reformat(width, height, "rgba" if has_alpha else "rgb24", interpolation="POINT").to_ndarray()
    return fit(Picture.of(np.rot90(picture, turns)), layout)


def _check_whole(path: Path, container: Any, stream: Any) -> None:
    """The first frame must decode, and the last packets must reach the length that the header states."""
    if next(container.decode(stream), None) is None:
        raise PixelwireError(f"{path} is cut short: it has no frames. Copy or export it again.")
    if not container.duration or container.duration < _CUT_SECONDS * 1e6:
        return
    start, length = (container.start_time or 0) / 1e6, container.duration / 1e6
    with suppress(OSError, ValueError):  # if it cannot seek, it is read from here
        container.seek(int(1e6 * (start + length)))
    packets = (packet for packet in container.demux() if packet.pts is not None and not packet.is_corrupt)
    end = max((float((packet.pts + (packet.duration or 0)) * packet.time_base) for packet in packets), default=0)
    if end < start + length - _CUT_SECONDS:
        raise PixelwireError(f"{path} is cut short: it should last {length:.1f} s. Copy or export it again.")


def open_video(path: Path, layout: Layout) -> Clip:
    with _opened(path) as (container, stream):
        _check_whole(path, container, stream)
        count = stream.frames or None

    def frames() -> Frames:
        with _opened(path) as (container, stream):
            usual = 1 / float(stream.guessed_rate or _USUAL_FPS)
            waiting, time = None, 0.0  # a frame's length is known once the next has come
            for frame in container.decode(stream):
                now = time + usual if frame.time is None else frame.time
                if waiting is not None:
                    yield waiting, now - time if 0 < now - time < 3600 else usual
                waiting, time = _colours(frame, layout), now
            if waiting is not None:
                yield waiting, usual

    return Clip(frames, picture=True, count=count)
