"""Looks a Pico over, and gathers what is wrong.

The power limit holds during the test, and a `power_pin` is switched on for it. While a sender has the strips, USB's
rate is not measured, and a frame that it was holding back is shown. On more than about 10,000 pixels, a sender's still
picture may stay dark until it is sent again.
"""

import os
import platform
import sys
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

from pixelwire_pico import __version__

from ..device.connection import RefusedError
from ..device.control import Control
from ..device.device import Device
from ..device.faults import describe_fault
from ..device.serial_port import PortBusyError, open_port
from ..errors import PixelwireError
from . import lines, usb_rate, verdicts
from .verdicts import Fault

_PROBE_FORMAT = 1
_MOST_DAMAGED = 0.01  # of the frames received. One is cut whenever a sender is stopped in mid-frame.
_FEW_DAMAGED = 5
_LEAST_USB_SHARE = 0.5  # of the usual rate
_REPORTED = (
    "version", "micropython", "machine", "serial", "system_hz", "uptime_s", "reset_cause", "free_heap", "last_error",
    "ports_mended", "playing", "counters", "settings",
)  # fmt: skip
_BUG_REPORT = "If it comes back after a restart, report it, with the output of `pixelwire doctor --json`."


@dataclass
class Checkup:
    pico: dict[str, Any] = field(default_factory=dict)  # from its `info`
    ports: dict[str, bool] = field(default_factory=dict)  # whether this user may open each
    seen: list[lines.Seen] = field(default_factory=list)
    usb: dict[str, float] | None = None
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # no faults, but they may explain what a user sees

    def as_json(self) -> dict[str, Any]:
        return {
            "ok": not self.faults,
            "faults": [fault._asdict() for fault in self.faults],
            "notes": self.notes,
            "pc": {"version": __version__, "system": platform.platform(), "python": platform.python_version()},
            "ports": [{"name": name, "permitted": permitted} for name, permitted in self.ports.items()],
            "pico": {key: self.pico[key] for key in _REPORTED if key in self.pico},
            "usb": self.usb,
            "lines": [
                {"line": each.trace.name, "pins": each.line.pins, "sample_ns": each.line.sample_ns}
                | {"bits_right": verdicts.bits_are_right(each), **each.trace.judged().summary()}
                for each in self.seen
            ],
        }

    def check_pins(self, pico: Device) -> None:
        if self.pico.get("probe_format") != _PROBE_FORMAT:
            cause = "The Pico's firmware is from another release, so its pins were not checked."
            return self.faults.append(Fault(cause, "Run `pixelwire flash CONFIG`."))
        try:
            self.seen = lines.watch(pico, lines.lines_of(pico.settings, self.pico["system_hz"]))
        except RefusedError as error:
            return self.faults.append(Fault("The pins were not checked.", str(error)))
        self.faults += verdicts.faults_of(self.seen)

    def check_health(self) -> None:
        found = self.pico
        if found["fault"]:
            self.faults.append(
                Fault(f"The Pico is in its safe mode, with fault {found['fault']}.", describe_fault(found))
            )
        elif found["last_error"]:
            self.faults.append(Fault(f"The firmware has had an error: {found['last_error']}.", _BUG_REPORT))
        elif found["reset_cause"] == "watchdog":
            self.faults.append(
                Fault("The firmware hung, and was restarted.", f"Suspect a pattern of your own. {_BUG_REPORT}")
            )
        if found.get("ports_mended"):
            self.faults.append(Fault("A USB port stopped working, and the Pico reconnected to mend it.", _BUG_REPORT))
        for name, cause in found["skipped"].items():
            self.faults.append(Fault(f"{name} cannot play: {cause}.", "Correct it, and flash or upload it again."))
        damaged, received = found["counters"]["damaged"], found["counters"]["received"]
        if damaged > max(_FEW_DAMAGED, _MOST_DAMAGED * received):
            fix = "Check that only one program sends, and that its protocol and its number of pixels are right."
            self.faults.append(Fault(f"{damaged:,} frames came damaged, beside {received:,} whole ones.", fix))
        if not found.get("on", True):
            self.notes.append("The light is switched off. `pixelwire on` switches it on.")
        elif found["playing"] == "off":
            self.notes.append("Nothing is playing. Try `pixelwire play rainbow`.")
        if any(spec.get("brightness") == 0 for spec in found["settings"]["outputs"]):
            self.notes.append("An output's brightness is 0. `pixelwire set --brightness 1` raises it.")
        if found["limiting"]:
            self.notes.append(f"The power limit dims the picture to {found['limit_scale']:.0%}.")

    def check_usb(self, pico: Device, frame_port: str) -> None:
        """A sender's picture could not be put back, so its port is left alone."""
        if self.pico["playing"] == "stream":
            return self.notes.append("USB's rate was not measured, since a sender has the strips.")
        if not pico.connection.in_lines:
            self.usb = usb_rate.measure(pico, self.pico)
        elif frame_port == pico.connection.name:
            return self.notes.append("USB's rate was not measured. For that, give --port the Pico's second port.")
        else:
            try:
                with closing((second := Device(open_port(frame_port), frame_port)).connection):
                    self.usb = usb_rate.measure(second, self.pico)
            except PortBusyError:
                return self.notes.append("USB's rate was not measured, since another program has the frame port.")
        is_busy = pico.settings.get("dither") or pico.settings.get("blend")
        if self.usb["kb_a_second"] < _LEAST_USB_SHARE * self.usb["usual_kb_a_second"] and not is_busy:
            cause = "USB carries {kb_a_second:.0f} kB/s of these frames, where {usual_kb_a_second:.0f} is usual."
            fix = "Plug the Pico straight into the PC, not into a hub with other busy devices, and try another cable."
            self.faults.append(Fault(cause.format(**self.usb), fix))


def _permissions(ports: list[str]) -> dict[str, bool]:
    """Of those that are files."""
    files = [name for name in ports if sys.platform != "win32" and os.path.exists(name)]
    return {name: os.access(name, os.R_OK | os.W_OK) for name in files}


def examine(port: str | None, serial: str | None) -> Checkup:
    """A Pico that cannot be reached is one more fault."""
    checkup, control = Checkup(), Control(port, serial)
    try:
        checkup.ports = _permissions([control.first_port(), control.frame_port()])
        with control.turn() as pico:
            checkup.pico = pico.info()
            checkup.check_health()
            if pico.pixels:
                checkup.check_pins(pico)
                checkup.check_usb(pico, control.frame_port())
    except PixelwireError as error:
        cause, _, fix = str(error).partition(". ")
        checkup.faults.append(Fault(f"{cause.removesuffix('.')}.", fix))
    return checkup
