"""The frames of a show of version 2: one deflated stream of the changes from frame to frame."""

from array import array

from ..native import Window, clear, const, micropython, ptr8, ptr32

try:
    from deflate import RAW, DeflateIO
except ImportError:
    from .._cpython import RAW, DeflateIO  # type: ignore[assignment]

from ..hints import Any

WINDOW_BITS = const(12)
_FIELD = const(4)  # bytes of a frame's microseconds, before it, and of its Adler-32, after it
_ADLER_MODULUS = const(65521)


class DeflatedFrames:
    def __init__(self, file: Any, pixels: int, working: bytearray) -> None:
        self._file = file
        self._size = 3 * pixels
        self._working = working
        self._at = Window(working).at
        self._sums = array("I", (0, 0))
        self._stream: Any = None

    def next_frame(self, frame: bytearray, *, first: bool) -> int:
        """For the `first`, the file must be at the stream's start. Only that one allocates."""
        working, sums = self._working, self._sums
        if first:
            self._stream = None  # so that its window can be used again
            self._stream = DeflateIO(self._file, RAW, WINDOW_BITS)
            clear(0, len(frame), frame)
        sums[0], sums[1] = 1, 0
        self._read(_FIELD)
        _add(0, 0, frame, _FIELD, working, sums)
        microseconds = working[0] | working[1] << 8 | working[2] << 16 | (working[3] & 0x0F) << 24
        done = 0
        while done < self._size:
            count = min(len(working), self._size - done)
            self._read(count)
            _add(done, len(frame), frame, count, working, sums)
            done += count
        self._read(_FIELD)
        if sums[0] != working[0] | working[1] << 8 or sums[1] != working[2] | working[3] << 8:
            raise ValueError("the show is damaged")
        return microseconds

    def _read(self, count: int) -> None:
        try:
            if self._stream.readinto(self._at(0, count)) == count:
                return
        except (OSError, EOFError):
            pass
        raise ValueError("the show is damaged")


@micropython.viper
def _add(to: int, room: int, frame: ptr8, count: int, changes: ptr8, sums: ptr32) -> object:
    """Add changes to the frame, as far as its `room`, and all of them to Adler-32's two sums."""
    low = sums[0]
    high = sums[1]
    for i in range(count):
        change = changes[i]
        if change:
            if to + i < room:
                frame[to + i] += change
            low += change
        high += low
    sums[0] = low % _ADLER_MODULUS
    sums[1] = high % _ADLER_MODULUS
