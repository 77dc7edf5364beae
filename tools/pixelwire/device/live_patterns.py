"""Sends a pattern to a running Pico, with no flashing."""

import base64

from pixelwire_pico.play import program_format
from pixelwire_pico.receive import pxw
from pixelwire_pico.settings_types import Settings

from ..errors import PixelwireError
from .device import Device

_PART_BYTES = 2700  # in base64, this nearly fills a request


def shape_of(pico: Device) -> bytes:
    pico.require_outputs()
    if pico.pattern_format != program_format.VERSION:
        raise PixelwireError("The Pico has another release's firmware. Run `pixelwire flash CONFIG` first.")
    shape = b""
    while True:
        shape += (part := base64.b64decode(pico.connection.ask("shape", offset=len(shape))["data"]))
        if len(part) < pxw.REPLY_PART_BYTES:
            return shape


def send(pico: Device, name: str, program: bytes) -> None:
    """A scene can then play it, as `live`."""
    for offset in range(0, len(program), _PART_BYTES):
        part = base64.b64encode(program[offset : offset + _PART_BYTES]).decode()
        pico.connection.ask("pattern", name=name, offset=offset, data=part)


def keep(pico: Device, name: str) -> None:
    """Write it to flash, as one of the user's own."""
    pico.connection.ask("keep", name=name)


def note_kept(settings: Settings, name: str) -> None:
    settings["patterns"] = sorted({*settings.get("patterns", ()), name})
    settings["kept_patterns"] = sorted({*settings.get("kept_patterns", ()), name})


def remove(pico: Device, name: str) -> None:
    """One that was kept."""

    def edit(settings: Settings) -> None:
        settings["patterns"] = [each for each in settings.get("patterns", ()) if each != name]
        settings["kept_patterns"] = [each for each in settings.get("kept_patterns", ()) if each != name]

    pico.change(edit, save=True)
    pico.connection.ask("keep", name=name, discard=True)
