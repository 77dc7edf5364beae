"""Decides when the state is written to flash: soon after a change, and seldom enough for the flash to last.

A sector of the Pico's W25Q16JV takes 100,000 erases, which over ten years is one in 3,156 s. A write erases a sector
for each 4 kB and at most one for its folder, and littlefs takes the free sectors in turn. So each write is owed a
rest, which is twice what those figures ask. Rests may be put off, up to a point, so that lone changes need not wait.
"""

import os

from ..hints import TYPE_CHECKING, State
from ..native import const, unload
from ..settings import TIMEOUT
from ..state import PLAYLIST, STREAM

if TYPE_CHECKING:
    from ..light import Light

_QUIET_MS = const(3000)  # after the last change
_LONGEST_WAIT_MS = const(600_000)  # for such a quiet
_REST_MS = const(2 * 3_156_000)  # for an erase, if only one sector is free
_MOST_SECTORS = const(64)  # that are counted on, however many are free
_MOST_OWED_MS = const(7_200_000)


class Remembering:
    def __init__(self, light: "Light") -> None:
        self._light = light
        self._source = PLAYLIST  # the last but for a stream, which cannot outlast a power cut
        self._waited_ms: int | None = None  # since the first change that has not been written
        self._quiet_ms = self._unfed_ms = self._received = self._owed_ms = 0
        self.error: str | None = None

    def follow(self) -> None:
        """A playlist that moves on by itself is no change, so changes.py calls `note_change`."""

    def note_change(self) -> None:
        self._quiet_ms, self._waited_ms = 0, self._waited_ms or 0

    def tick(self, elapsed_ms: int) -> None:
        source = self._light.state["source"]
        if source != STREAM and source != self._source:
            self._source = source
            self.note_change()
        self._owed_ms = max(0, self._owed_ms - elapsed_ms)
        if self._waited_ms is not None:
            self._quiet_ms = min(self._quiet_ms + elapsed_ms, _QUIET_MS)
            self._waited_ms = min(self._waited_ms + elapsed_ms, _LONGEST_WAIT_MS)
            is_due = self._quiet_ms == _QUIET_MS or self._waited_ms == _LONGEST_WAIT_MS
            if not self._is_streaming(elapsed_ms) and is_due and self._owed_ms < _MOST_OWED_MS:
                self.write()

    def _is_streaming(self, elapsed_ms: int) -> bool:
        """A picture that only stays on the strips is not a stream."""
        installation = self._light.installation
        received, self._received = self._received, installation.link.inbox.received
        self._unfed_ms = self._unfed_ms + elapsed_ms if received == self._received else 0
        timeout = installation.settings["standalone"].get("timeout", TIMEOUT)
        return self._light.state["source"] == STREAM and self._unfed_ms // 1000 < timeout

    def write(self) -> None:
        """DMA reads only RAM, so a frame that is under way goes on while the flash holds the CPU up."""
        state: State = self._light.state.copy()
        state["source"], self._waited_ms, self.error = self._source, None, None
        size = 1  # a write that fails may have erased as much
        try:
            from .remembered import store

            size = store(self._light.installation.settings, state)
        except (OSError, ValueError, MemoryError) as error:
            self.error = repr(error)
        unload("house.remembered")
        if size:
            free = max(1, min(os.statvfs("/")[3], _MOST_SECTORS))
            self._owed_ms += _REST_MS // free * (2 + size // 4096)
