"""Finds Picos: on USB, in BOOTSEL mode, and virtual ones.

Some boards share a serial number. Those are listed with their place on the USB tree, as in e661@1-2, and `--serial`
takes that too.
"""

from dataclasses import dataclass

from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from ..errors import PicoGoneError, PixelwireError
from . import bootsel
from .patience import live_notes
from .serial_port import true_name

_RASPBERRY_PI = 0x2E8A
_FRAME_INTERFACE = "pixelwire frames"
# The products of each USB vendor, in MicroPython's definitions of RP2040 and RP2350 boards
_MICROPYTHON_IDS = {
    _RASPBERRY_PI: (0x0005, 0x1002, 0x101F, 0x1020, 0x1021, 0x10EC, 0x110A),
    0x1209: (0xF502,),  # Silicognition
    0x16D0: (0x08C7,),  # Pimoroni
    0x1B4F: (0x0025, 0x0026, 0x0038, 0x0039, 0x0044, 0x0046, 0x0047),  # SparkFun
    0x1FFB: (0x2043, 0x2044),  # Pololu
    0x2341: (0x025E,),  # Arduino
    0x239A: (0x80F2, 0x80F8, 0x80FE, 0x814F),  # Adafruit
}
_DEBUG_PROBES = (0x0004, 0x000C)


class NoMicroPythonError(PicoGoneError):
    pass


@dataclass(frozen=True)
class Found:
    serial: str
    repl: str
    frames: str  # the same as `repl`, if the Pico has only that port
    virtual: bool = False
    location: str = ""  # where on the USB tree it is plugged in


def _serial_ports() -> list[ListPortInfo]:
    try:
        return list(list_ports.comports())
    except (TypeError, OSError):  # pyserial trips over a port that vanishes while it looks
        return []


def _boards_ports() -> list[ListPortInfo]:
    """A board with another USB ID is known by the name of pixelwire's port, which Windows does not give."""
    ports = _serial_ports()
    named = {(port.vid, port.pid, port.serial_number) for port in ports if port.interface == _FRAME_INTERFACE}
    return [
        port
        for port in ports
        if port.pid in _MICROPYTHON_IDS.get(port.vid or 0, ()) or (port.vid, port.pid, port.serial_number) in named
    ]


def _on_usb() -> list[Found]:
    """Some boards share a serial number (raspberrypi/pico-sdk#1132), so their location tells them apart."""
    ports = _boards_ports()
    # The location ends in the interface's number, except on macOS, where the name does.
    ports.sort(key=lambda port: (port.location or "", len(port.device), port.device))
    boards: dict[tuple[str, str], list[str]] = {}
    for port in sorted(ports, key=lambda port: not port.location):
        serial, location = (port.serial_number or port.device).lower(), (port.location or "").partition(":")[0]
        if location:
            boards.setdefault((serial, location), []).append(port.device)
        elif lone := [names for key, names in boards.items() if key[0] == serial and len(names) == 1 and key[1]]:
            lone[0].insert(0, port.device)  # Windows may give no location for the first interface
        else:
            boards.setdefault((serial, ""), []).append(port.device)
    return [Found(serial, names[0], names[-1], location=location) for (serial, location), names in boards.items()]


def _virtual() -> list[Found]:
    return [Found(note.stem, ports[0], ports[-1], virtual=True) for note, ports in live_notes().items() if ports]


def attached() -> list[Found]:
    return _on_usb() + _virtual()


def name_of(pico: Found, among: list[Found]) -> str:
    """What `find` takes: the serial number, and the location too if another Pico has the same."""
    has_twin = any(other.serial == pico.serial and other.location != pico.location for other in among)
    return f"{pico.serial}@{pico.location}" if has_twin else pico.serial


def name_at(port: str) -> str | None:
    """The name of the Pico that has this port."""
    everything, device = attached(), true_name(port)
    owners = (pico for pico in everything if device in map(true_name, (pico.repl, pico.frames)))
    return next((name_of(pico, everything) for pico in owners), None)


def find(serial: str | None = None) -> Found:
    """The Pico with this serial number, or the only one. A real one comes before a virtual one."""
    everything = attached()
    if serial:
        start, _, location = serial.strip().lower().partition("@")
        chosen = [pico for pico in everything if pico.serial.startswith(start) and location in ("", pico.location)]
    else:
        chosen = [pico for pico in everything if not pico.virtual] or everything
    if len(chosen) == 1:
        return chosen[0]
    listing = ", ".join(name_of(pico, everything) for pico in everything)
    if chosen:
        raise PixelwireError(f"There are several Picos: {listing}. Choose with --serial.")
    if everything:
        raise PicoGoneError(f"No Pico has the serial number {serial}. Attached: {listing}.")
    others = [port for port in _serial_ports() if port.vid == _RASPBERRY_PI and port.pid not in _DEBUG_PROBES]
    bootsel.refuse_unmounted()
    if others or bootsel.drive():
        raise NoMicroPythonError(
            "A Pico is attached, but it is not running MicroPython. Plug it in with BOOTSEL held, and run "
            "`pixelwire flash CONFIG`, which then installs MicroPython too."
        )
    raise PicoGoneError(
        "No Pico found. Plug one in with a cable that carries data (hold BOOTSEL if it is new), name its port "
        "with --port, or start a virtual one with `pixelwire emulate CONFIG`."
    )
