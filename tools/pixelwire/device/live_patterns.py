"""Sends a pattern to a running Pico, with no flashing."""

import base64
import copy
from collections.abc import Collection
from contextlib import suppress

from pixelwire_pico.play import program_format
from pixelwire_pico.receive import pxw
from pixelwire_pico.settings import scenes_of
from pixelwire_pico.settings_types import Settings

from ..errors import PixelwireError
from .connection import RefusedError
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


def read(pico: Device, name: str, *, whole: bool = True) -> bytes:
    """One of the user's own; or enough of it for its controls. It is empty if the Pico has no program of that name."""
    content = b""
    with suppress(RefusedError):
        while pico.newest_pattern_format > 1:
            content += (
                part := base64.b64decode(pico.connection.ask("program", name=name, offset=len(content))["data"])
            )
            if len(part) < pxw.REPLY_PART_BYTES or not whole:
                break
    return content


def keep(pico: Device, name: str) -> None:
    """Write it to flash, as one of the user's own."""
    pico.connection.ask("keep", name=name)


def with_kept(settings: Settings, names: Collection[str]) -> Settings:
    if not names:
        return settings
    own, kept = ({*listed, *names} for listed in (settings.get("patterns", ()), settings.get("kept_patterns", ())))
    settings = settings.copy()
    settings["patterns"], settings["kept_patterns"] = sorted(own), sorted(kept)
    return settings


def as_files(settings: Settings) -> Settings:
    """A copy whose scenes play their patterns from flash, and from the start."""
    settings = copy.deepcopy(settings)
    for scene in scenes_of(settings):
        scene.pop("live", None)
        scene.pop("start_ms", None)
    return settings


def remove(pico: Device, name: str) -> None:
    """One that was kept."""

    def without_it(settings: Settings) -> Settings:
        settings["patterns"] = [each for each in settings.get("patterns", ()) if each != name]
        settings["kept_patterns"] = [each for each in settings.get("kept_patterns", ()) if each != name]
        return settings

    pico.edit_settings(without_it, save=True)
    pico.connection.ask("keep", name=name, discard=True)
