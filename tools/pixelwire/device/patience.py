"""Waits by a Pico's own time. A virtual Pico's passes slowly while it is busy, or while the PC is."""

import json
import time
from contextlib import suppress
from pathlib import Path

from .. import paths

_NOTE_SECONDS = 10  # a virtual Pico's note that is older than this was left by a crash
_LOOK_SECONDS = 0.2


def pace_file(note: Path) -> Path:
    """Beside the note of its ports, a virtual Pico says how many of its own seconds pass in one of ours."""
    return note.with_suffix(".pace")


def live_notes() -> dict[Path, list[str]]:
    """Each running virtual Pico's note, and the ports in it. One that is off its bus has none."""
    notes, found = {}, []
    with suppress(OSError):  # the folder is another user's
        found = sorted(paths.virtual_picos().glob("*.json"))
    for note in found:
        with suppress(OSError, ValueError):  # it is leaving
            if time.time() - note.stat().st_mtime < _NOTE_SECONDS:
                notes[note] = json.loads(note.read_bytes())
    return notes


def virtual_paces(port: str | None) -> list[float]:
    """Of the virtual Pico that has this port; or, with none, of every one."""
    paces = []
    for note, ports in live_notes().items():
        if port is None or port in ports:
            with suppress(OSError, ValueError):
                paces.append(float(pace_file(note).read_bytes()))
    return paces


class Patience:
    def __init__(self, seconds: float, port: str | None = None) -> None:
        self._left, self._port = seconds, port
        self._unlooked = 0.0
        self._pace = 1.0

    def spend(self, seconds: float) -> bool:
        """Count this much of the PC's time. Returns whether any patience is left."""
        self._left -= seconds * self._pace
        self._unlooked += seconds
        if self._unlooked >= _LOOK_SECONDS:  # most waits are over by then, and so read no file
            self._unlooked, self._pace = 0, min([1.0, *virtual_paces(self._port)])
        return self._left > 0
