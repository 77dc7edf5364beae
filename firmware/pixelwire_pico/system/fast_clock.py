"""Runs an RP2040 at 200 MHz (docs/configuration.md). Only that option loads this.

The core is raised to 1.15 V first, and Ctrl-C puts both back.

The steps and their order are those of the SDK 2.1.1's runtime_init_clocks.c. `machine.freq` first slows the flash's
clock as far as it needs, but leaves the voltage alone. By their source, MicroPython 1.25 then runs the flash at
100 MHz, under the 133 that it allows; 1.26 and later run it at 50, since they never pass the stock 62.5.
"""

import os
from time import sleep_ms

import machine
from machine import mem32

from ..native import const

_MHZ = const(200)
_SETTLE_MS = const(1)

# RP2040 datasheet, section 2.10.6
_VREG = 0x40064000
_VSEL = const(0xF0)
_1150_MILLIVOLTS = const(0xC0)


class FastClock:
    def __init__(self, mhz: int) -> None:
        """Only while no frame is on the wire, since PIO's pulses follow the clock."""
        if mhz != _MHZ or "RP2040" not in os.uname().machine:
            raise ValueError("cpu_mhz can only be 200, on an RP2040")
        self._hz, self._vreg = machine.freq(), mem32[_VREG] & 0xFF
        mem32[_VREG] = self._vreg & ~_VSEL | max(self._vreg & _VSEL, _1150_MILLIVOLTS)
        sleep_ms(_SETTLE_MS)
        machine.freq(1_000_000 * _MHZ)

    def close(self) -> None:
        machine.freq(self._hz)
        mem32[_VREG] = self._vreg
