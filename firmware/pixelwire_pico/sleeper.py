"""Sleeps until a port has news or a time has passed.

`machine.idle` wakes each millisecond and costs 90 us a time, which is most of the CPU while USB packets arrive.
"""

import machine
import micropython

from .thumb import nap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .repl_port import ReplPort
    from .usb_port import UsbPort


class Sleeper:
    def __init__(self) -> None:
        self.bell = bytearray(1)  # callbacks set this to end the sleep
        self._timer: Any = machine.Timer(-1)
        self._on_timer = self._ring  # bound once, since binding allocates

    @micropython.native
    def _ring(self, _timer: object) -> None:
        self.bell[0] = 1

    def sleep(self, microseconds: int, port: "UsbPort | ReplPort") -> None:
        bell, silent = self.bell, not port.rings
        bell[0] = 0
        if port.has_news():
            return
        # Periodic, so that a full scheduler queue can only delay the waking.
        self._timer.init(period=microseconds, tick_hz=1_000_000, callback=self._on_timer)
        try:
            while not (nap(bell) or (silent and port.has_news())):
                pass
        finally:
            self._timer.deinit()
