"""Gathers packets into frames."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .canvas import Canvas, Part

QUIET_SECONDS = 0.01  # with no push or sync to wait for, this long a silence ends a frame
LONGEST_WAIT = 1.0  # for a push or a sync that does not come
_MOST_HELD_COPIES = 2  # nor is one awaited while more frames than this go by
_MEMORY_SECONDS = 1.5  # a part that has not come for this long is no longer expected
_MOST_PARTS = 4096


class Assembler:
    """A frame ends at a push, or else when its usual parts are all there, when a part comes again, or in silence."""

    def __init__(self, canvas: Canvas, deliver: Callable[[NDArray[np.uint8]], None]) -> None:
        self.pixels = canvas.pixels
        self._canvas = canvas
        self._deliver = deliver
        self._copies: dict[tuple[str, int], int] = {}  # of each part of the frame being gathered
        self._origins: set[tuple[str, str]] = set()  # its protocols and hosts
        self._usual: dict[tuple[str, int], float] = {}  # when each part last came
        self._held_since: float | None = None
        self._sync_is_missing = False
        self.deadline: float | None = None

    def put(self, part: Part, now: float, hold: bool = False) -> bool:
        """Says whether any of it was for our pixels. With `hold`, the frame waits for `push`."""
        low, high = max(part.offset, 0), min(part.offset + len(part.data), part.width * self.pixels)
        if low >= high:
            return False
        place = part.protocol, part.offset
        self._sync_is_missing |= hold and self._copies.get(place, 0) >= _MOST_HELD_COPIES
        hold = hold and not self._sync_is_missing
        if (place in self._copies and not hold) or len(self._copies) >= _MOST_PARTS:
            self._end(now)
        data = part.data[low - part.offset : high - part.offset]
        self._canvas.put(part if len(data) == len(part.data) else replace(part, offset=low, data=data), now)
        known = place in self._usual
        self._copies[place] = self._copies.get(place, 0) + 1
        self._origins.add((part.protocol, part.host))
        self._usual[place] = now
        if hold and self._held_since is None:
            self._held_since = now
        self.deadline = now + QUIET_SECONDS if self._held_since is None else self._held_since + LONGEST_WAIT
        if known and self._held_since is None and len(self._copies) == len(self._usual):
            self._end(now)
        return True

    def push(self, protocol: str, host: str | None, now: float) -> None:
        """End the frame, unless it is another sender's. With no `host`, any host's frame ends."""
        if not self._origins or any(name == protocol and host in (None, each) for name, each in self._origins):
            self._sync_is_missing = False
            self._end(now)

    def tick(self, now: float) -> None:
        if self.deadline is not None and now >= self.deadline:
            self._sync_is_missing |= self._held_since is not None
            self._end(now)

    def _end(self, now: float) -> None:
        if self._copies:
            self._deliver(self._canvas.picture())
        self._copies.clear()
        self._origins.clear()
        self._usual = {place: time for place, time in self._usual.items() if now - time < _MEMORY_SECONDS}
        if len(self._usual) > _MOST_PARTS:
            self._usual.clear()
        self._held_since = self.deadline = None
