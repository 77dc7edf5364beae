"""Hands frames to the Pico from a thread of its own. Only the newest waits, so the delay cannot build up."""

import threading

import numpy as np
from numpy.typing import NDArray

from ..device.group import PicoGroup


class Relay:
    def __init__(self, group: PicoGroup) -> None:
        self.received = self.sent = self.dropped = 0
        self._group = group
        self._waiting: NDArray[np.uint8] | None = None
        self._change = threading.Condition()
        self._closed = False
        self._error: Exception | None = None
        threading.Thread(target=self._run, daemon=True).start()

    def offer(self, colours: NDArray[np.uint8]) -> None:
        with self._change:
            self.received += 1
            self.dropped += self._waiting is not None
            self._waiting = colours
            self._change.notify()

    def check(self) -> None:
        """Raise whatever stopped the thread."""
        if self._error:
            raise self._error

    def close(self) -> None:
        with self._change:
            self._closed = True
            self._change.notify()

    def _run(self) -> None:
        while True:
            with self._change:
                self._change.wait_for(lambda: self._waiting is not None or self._closed)
                colours, self._waiting = self._waiting, None
            if self._closed or colours is None:
                return
            try:
                self._group.show_from_sender(colours)
            except Exception as error:  # the main thread reports it, unless it has closed the port itself
                self._error = error
                return
            self.sent += 1
