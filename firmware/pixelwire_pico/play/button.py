"""A push button: BOOTSEL, or a switch from a pin to ground."""

import machine
import rp2

from ..native import const

_LONG_MS = const(800)


class Button:
    def __init__(self, pin: "int | str") -> None:
        self._pin = None if pin == "bootsel" else machine.Pin(pin, machine.Pin.IN, machine.Pin.PULL_UP)
        self._down_ms: int | None = None

    def poll(self, elapsed_ms: int) -> "str | None":
        """Call every 20 ms or so, which outlasts a contact's bounce. Returns "short", "long" or None."""
        down = not self._pin.value() if self._pin else rp2.bootsel_button()
        before = self._down_ms
        self._down_ms = None if not down else 0 if before is None else min(before + elapsed_ms, _LONG_MS)
        if before is None or before == _LONG_MS:
            return None
        return "long" if self._down_ms == _LONG_MS else "short" if before and not down else None
