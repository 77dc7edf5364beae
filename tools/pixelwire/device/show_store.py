"""The shows that a Pico stores."""

import re
import zlib
from collections.abc import Callable
from typing import Any

from pixelwire_pico.receive import pxw
from pixelwire_pico.receive.message import MOST_REQUEST_BYTES

from ..config.patterns import RESERVED
from ..errors import PixelwireError
from .device import Device


def checked_name(written: str) -> str:
    name = re.sub("[^a-z0-9_-]+", "-", written.strip().lower()).strip("-")[:32]
    if not name:
        raise PixelwireError(f"{written!r} has no letters or digits to name a show with. Give a name with --name.")
    return name


def stored(pico: Device) -> dict[str, Any]:
    """The Pico's shows, and its free bytes."""
    found: list[dict[str, Any]] = []
    while (page := pico.connection.ask("shows", offset=len(found)))["shows"]:
        found += page["shows"]
    return {"shows": found, "free": page["free"]}


def names(pico: Device) -> list[str]:
    return [show["name"] for show in stored(pico)["shows"]]


def store(pico: Device, name: str, content: bytes, progress: Callable[[int], None] = lambda _bytes: None) -> None:
    connection = pico.connection
    connection.ask("upload", name=name, size=len(content))
    for at in range(0, len(content), MOST_REQUEST_BYTES):
        part = content[at : at + MOST_REQUEST_BYTES]
        connection.post(pxw.DATA, part)
        connection.reply()
        progress(at + len(part))
    connection.ask("store", crc=zlib.crc32(content))


def remove(pico: Device, name: str) -> None:
    pico.connection.ask("remove", name=name)


def is_a_pattern(pico: Device, name: str) -> bool:
    return name in RESERVED or name in pico.settings.get("patterns", ())


def unused_name(pico: Device, written: str) -> str:
    """One that no pattern has."""
    name = checked_name(written)
    return f"{name[:27]}-show" if is_a_pattern(pico, name) else name
