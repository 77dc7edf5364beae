"""Makes a show's file from a clip, in the version that suits it, or says what would fit.

Version 2 is usually much smaller, and version 1 is less work for the Pico. So version 2 is used when it saves a tenth,
and the show has at most 45,000 pixels a second; or when only it fits, in which case a larger show may skip frames.
"""

import math
import struct
from collections.abc import Callable, Iterator

import numpy as np

from pixelwire_pico.play import show_format

from ..device.device import narrowed
from ..errors import PixelwireError
from .clip import Clip
from .show_writers import DeflatedWriter, Picture, RunsWriter, sealed

_MOST_MS = (1 << 32) - 1
_HEADER_BYTES = show_format.HEADER_SIZE + 4
_WORTH_DEFLATING = 0.9  # of version 1's size; that version is lighter work, and older firmware plays it
_DEFLATED_PIXELS_A_SECOND = 45_000  # that a Pico inflates and draws, with a margin for a real flash chip


class _TooLongError(Exception):
    def __init__(self, seconds: float, frames: int) -> None:
        self.seconds = seconds  # that fit
        self.frames = frames  # of the clip, that had been read by then


def _distinct_frames(clip: Clip) -> Iterator[tuple[Picture, int, int]]:
    """Each picture that differs from the one before, its microseconds, and how many frames have been read.

    Only the running total of time is rounded.
    """
    held, start, end, read = None, 0, 0.0, 0
    for read, (colours, seconds) in enumerate(clip.frames(), 1):
        if not seconds:
            raise PixelwireError("Raw RGB has no pace of its own. Give one with --fps.")
        picture, lasted = narrowed(colours).copy(), round(end) - start
        if held is not None and lasted >= show_format.SHORTEST_FRAME_US and not np.array_equal(picture, held):
            yield held, lasted, read - 1
            start = round(end)
        held, end = picture, end + 1e6 * seconds
    if held is None:
        raise PixelwireError("There are no frames to store. Check the file, or what writes to standard input.")
    yield held, max(round(end) - start, show_format.SHORTEST_FRAME_US), read


def _file_of(clip: Clip, room: int, newest: int, progress: Callable[[float], None], *, trial: bool = False) -> bytes:
    """A `trial` leaves out version 1 where it can, which is slow to write."""
    writers: list[RunsWriter | DeflatedWriter] = [DeflatedWriter()] if newest >= DeflatedWriter.version else []
    if not (trial and writers):
        writers += RunsWriter(palette=True), RunsWriter(palette=False)
    frames = total_us = surely_us = 0
    for picture, microseconds, read in _distinct_frames(clip):
        spans = -(-microseconds // show_format.LONGEST_FRAME_US)
        for writer in writers:
            for span in range(spans):
                writer.add(picture, (microseconds + span) // spans)
        writers = [writer for writer in writers if writer.fits(room - _HEADER_BYTES)]
        if not writers:
            raise _TooLongError(surely_us / 1e6, read)
        frames, surely_us, total_us = frames + spans, total_us, total_us + microseconds
        progress(total_us / 1e6)
    too_fast = len(picture) * frames > _DEFLATED_PIXELS_A_SECOND * total_us / 1e6

    def cost(writer: RunsWriter | DeflatedWriter) -> float:
        size = len(writer.body()) + len(writer.palette())
        return size if isinstance(writer, RunsWriter) else math.inf if too_fast else size / _WORTH_DEFLATING

    best = min(writers, key=cost)
    colours, ms = len(best.palette()) // 3, min(total_us // 1000, _MOST_MS)
    fields = best.version, show_format.PICTURE * clip.picture, colours, len(picture), frames, ms
    return sealed(struct.pack(show_format.HEADER, show_format.MAGIC, *fields) + best.palette()) + best.body()


def _rate_that_fits(clip: Clip, room: int, newest: int, failure: _TooLongError) -> int | None:
    """Found by trying, since fewer frames differ more from each other. A hopeless length is not read to its end."""
    if not (clip.repeatable and failure.seconds):
        return None
    fps = failure.frames / failure.seconds
    longest = failure.seconds * fps  # at one frame a second
    if clip.count and clip.count / fps > longest:
        return None
    whole = 0.0
    for _, seconds in clip.frames():
        if (whole := whole + seconds) > longest:
            return None
    while (fps := min(math.ceil(fps) - 1, math.floor(fps * failure.seconds / whole))) >= 1:
        try:
            _file_of(clip.at_most(fps), room, newest, lambda _seconds: None, trial=True)
            return int(fps)
        except _TooLongError as again:
            failure = again
    return None


def encode(
    clip: Clip,
    room: int,
    progress: Callable[[float], None] = lambda _seconds: None,
    newest: int = show_format.DEFLATED_VERSION,
) -> bytes:
    """The show's file, in no newer version than `newest`. Stops as soon as it would take more than `room` bytes."""
    try:
        return _file_of(clip, room, newest, progress)
    except _TooLongError as failure:
        seconds, fps = math.floor(10 * failure.seconds) / 10, _rate_that_fits(clip, room, newest, failure)
    ways = [f"All of it fits with --fps {fps}."] if fps else []
    ways += [f"Its start fits with --seconds {seconds:g}."] if seconds else []
    ways += ["Newer firmware stores shows smaller: flash it again."] if newest < DeflatedWriter.version else []
    raise PixelwireError(
        f"The show does not fit in the Pico's {room // 1024} free kB, and nothing was changed. "
        + " ".join([*ways, "`pixelwire remove NAME` makes room."])
    )
