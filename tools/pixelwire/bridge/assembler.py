"""Gathers packets into frames."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

QUIET_SECONDS = 0.01  # with no push or sync to wait for, this long a silence ends a frame
LONGEST_WAIT = 1.0  # for a push or a sync that does not come
_MEMORY_SECONDS = 1.5  # a part that has not come for this long is no longer expected
_MOST_PARTS = 4096


class MalformedError(ValueError):
    pass


@dataclass(frozen=True)
class Packet:
    data: bytes
    sender: tuple[str, int]
    now: float


class Assembler:
    """A frame ends at a push, or else when its usual parts are all there, when a part comes again, or in silence."""

    def __init__(self, pixels: int, deliver: Callable[[bytes], None]) -> None:
        self.channels = bytearray(3 * pixels)
        self._deliver = deliver
        self._parts: set[Hashable] = set()  # of the frame being gathered
        self._usual: dict[Hashable, float] = {}  # when each part last came
        self._held_since: float | None = None
        self.deadline: float | None = None
        self.sync_is_missing = False

    def put(self, part: Hashable, offset: int, data: bytes, now: float, hold: bool = False) -> None:
        """Place data, which may lie partly or wholly outside the pixels. `hold` waits for `push`."""
        low, high = max(offset, 0), min(offset + len(data), len(self.channels))
        if low >= high:
            return
        hold = hold and not self.sync_is_missing
        if (part in self._parts and not hold) or len(self._parts) >= _MOST_PARTS:
            self._end(now)
        self.channels[low:high] = data[low - offset : high - offset]
        known = part in self._usual
        self._parts.add(part)
        self._usual[part] = now
        if hold:
            self._held_since = now if self._held_since is None else self._held_since
        self.deadline = now + QUIET_SECONDS if self._held_since is None else self._held_since + LONGEST_WAIT
        if known and self._held_since is None and len(self._parts) == len(self._usual):
            self._end(now)

    def push(self, now: float) -> None:
        self.sync_is_missing = False
        self._end(now)

    def tick(self, now: float) -> None:
        if self.deadline is not None and now >= self.deadline:
            self.sync_is_missing |= self._held_since is not None
            self._end(now)

    def _end(self, now: float) -> None:
        if self._parts:
            self._deliver(bytes(self.channels))
        self._parts.clear()
        self._usual = {part: time for part, time in self._usual.items() if now - time < _MEMORY_SECONDS}
        if len(self._usual) > _MOST_PARTS:
            self._usual.clear()
        self._held_since = self.deadline = None
