"""Blinks a fault's code on the board's LED. Only a fault loads this: on a Pico W, the LED starts the radio."""

import machine

from ..native import const

_BLINK_MS = const(400)
_REST_MS = const(1200)


class Blinker:
    def __init__(self) -> None:
        self._led = machine.Pin("LED", machine.Pin.OUT) if hasattr(machine.Pin.board, "LED") else None
        self._ms = 0

    def tick(self, elapsed_ms: int, blinks: int) -> None:
        self._ms = (self._ms + elapsed_ms) % (_BLINK_MS * blinks + _REST_MS)
        if self._led:
            self._led.value(self._ms < _BLINK_MS * blinks and self._ms % _BLINK_MS < _BLINK_MS // 2)
