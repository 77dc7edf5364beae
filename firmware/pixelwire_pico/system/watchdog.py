"""The watchdog, the count of hangs, and the fault code."""

import io
import os
import sys

import machine
from machine import mem32

from ..hints import Any
from ..native import bind, const

# Fault codes: the LED blinks this many times, then rests.
NO_FAULT = const(0)
NO_SETTINGS = const(1)
DAMAGED_SETTINGS = const(2)
NEWER_SETTINGS = const(3)
NO_MEMORY = const(4)
KEEPS_FAILING = const(5)
UNKNOWN_MICROPYTHON = const(6)

_TIMEOUT_MS = const(5000)
_HEALTHY_MS = const(30_000)  # after this long, earlier failures are forgotten
_MOST_FAILURES = const(3)

# RP2040 datasheet, section 4.7.6
_WATCHDOG = 0x400D8000 if "RP2350" in os.uname().machine else 0x40058000
_CTRL_CLEAR = _WATCHDOG + 0x3000
_REASON = _WATCHDOG + 0x08
_SCRATCH = _WATCHDOG + 0x0C
_ENABLE = 1 << 30
_TIMED_OUT = const(1)
_FORCED = const(2)
_RUNNING = const(0x505800)  # marks the scratch register as ours; the low byte counts failures


def describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"[:120]


def place_of(error: BaseException) -> str:
    """Where it was raised, as in `receive/link.py, line 12, in poll`."""
    trace = io.StringIO()
    sys.print_exception(error, trace)
    frames = [line for line in trace.getvalue().split("\n") if line.startswith('  File "')]
    return frames[-1][7:].replace('"', "") if frames else "an unknown file, an unknown line"


class Watchdog:
    def __init__(self) -> None:
        reason, note = mem32[_REASON], mem32[_SCRATCH]
        hung = bool(reason & _TIMED_OUT) and note & ~0xFF == _RUNNING
        self.reset_cause = "watchdog" if hung else "software" if reason & (_FORCED | _TIMED_OUT) else "power"
        self._failures = (note & 0xFF) + 1 if hung else 0
        self.fault = NO_FAULT
        self.failed_mhz: int | None = None  # the clock at which it kept failing, if that was not the stock one
        self.error: str | None = None
        self.uptime_s = self._uptime_ms = self._healthy_ms = 0
        self._blinker: Any = None
        self._note()
        bind(self, "tick")
        self.feed = machine.WDT(timeout=_TIMEOUT_MS).feed

    def stop(self) -> None:
        """`machine.WDT` has no way to stop, but the hardware has.

        Keep this free of branches: MicroPython raises a pending Ctrl-C at one, which would leave the watchdog running.
        """
        mem32[_CTRL_CLEAR] = _ENABLE
        mem32[_SCRATCH] = 0

    def _note(self) -> None:
        mem32[_SCRATCH] = _RUNNING | min(self._failures, _MOST_FAILURES)

    def keeps_failing(self) -> bool:
        return self._failures >= _MOST_FAILURES

    def record(self, error: BaseException, fault: int) -> None:
        self.error = f"{describe(error)} ({place_of(error)})"
        self.fault = fault
        self._failures += 1
        self._healthy_ms = 0
        self._note()

    def clear(self) -> None:
        self.fault = NO_FAULT
        if self._blinker:
            self._blinker.tick(0, NO_FAULT)

    def tick(self, elapsed_ms: int) -> None:
        self.feed()
        self._uptime_ms += elapsed_ms
        if self._uptime_ms >= 1000:
            self.uptime_s += self._uptime_ms // 1000
            self._uptime_ms %= 1000
        if self.fault:
            if self._blinker is None:
                from .blinker import Blinker

                self._blinker = Blinker()
            self._blinker.tick(elapsed_ms, self.fault)
        elif self._failures:
            self._healthy_ms += elapsed_ms
            if self._healthy_ms > _HEALTHY_MS:
                self._failures = 0
                self._note()
