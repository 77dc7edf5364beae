"""Video, through PyAV: an optional extra."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import PixelwireError
from ..layout import Layout
from .clip import Clip, Colours, Frames
from .images import MOST_PIXELS
from .scaling import fit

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
    picture = frame.reformat(width, height, "rgb24", interpolation="POINT").to_ndarray()
    return fit(np.rot90(picture, turns), layout)


def open_video(path: Path, layout: Layout) -> Clip:
    with _opened(path) as (_, stream):
        count = stream.frames or None

    def frames() -> Frames:
        with _opened(path) as (container, stream):
            usual = 1 / float(stream.guessed_rate or _USUAL_FPS)
            waiting, time, played = None, 0.0, 0.0  # a frame's length is known once the next has come
            for frame in container.decode(stream):
                now = time + usual if frame.time is None else frame.time
                if waiting is not None:
                    seconds = now - time if 0 < now - time < 3600 else usual
                    played += seconds
                    yield waiting, seconds
                waiting, time = _colours(frame, layout), now
            if waiting is not None:
                yield waiting, usual
            stated = float(stream.duration * stream.time_base) if stream.duration else 0
            if waiting is None or played + usual < min(stated - _CUT_SECONDS, 0.9 * stated):
                raise PixelwireError(f"{path} is cut short: it ends after {played:.1f} s. Copy or export it again.")

    return Clip(frames, picture=True, count=count if count != 1 else None)
