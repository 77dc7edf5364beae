"""A Pico in BOOTSEL mode, which is a USB drive that takes one image."""

import os
import re
import string
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ..errors import PixelwireError

_USB_DEVICES = Path("/sys/bus/usb/devices")
_LABELS = {("2e8a", "0003"): "RPI-RP2", ("2e8a", "000f"): "RP2350"}  # by the boot ROM's USB vendor and product


@dataclass(frozen=True)
class Drive:
    path: Path
    processor: str


def _drives() -> list[Path]:
    if sys.platform == "win32":
        return [Path(f"{letter}:/") for letter in string.ascii_uppercase[3:]]
    mounts = Path("/proc/mounts")
    if mounts.exists():
        rows = [line.split() for line in mounts.read_text().splitlines()]
        return [Path(row[1].replace("\\040", " ")) for row in rows if row[2] in ("vfat", "msdos")]
    return list(Path("/Volumes").glob("*"))


def drive() -> Drive | None:
    for path in _drives():
        try:
            board = re.search(r"Board-ID: (RPI-RP2|RP2350)", (path / "INFO_UF2.TXT").read_text(errors="replace"))
        except OSError:
            continue
        if board:
            return Drive(path, "RP2040" if board[1] == "RPI-RP2" else "RP2350")
    return None


def refuse_unmounted() -> None:
    """Linux with no desktop mounts no drive by itself."""
    for device in sorted(_USB_DEVICES.glob("*")):
        with suppress(OSError):
            label = _LABELS.get(((device / "idVendor").read_text().strip(), (device / "idProduct").read_text().strip()))
            if label and not drive():
                raise PixelwireError(
                    f"A Pico is in BOOTSEL mode, but its drive, {label}, is not mounted. Mount it, for example with "
                    f"`udisksctl mount -b /dev/disk/by-label/{label}`, and repeat this command."
                )


def write(target: Drive, image: bytes) -> OSError | None:
    """Returns any error from after the file was opened: the drive vanishes as the last block arrives, so only
    the Pico's coming back shows whether it mattered."""
    path = target.path / "pixelwire.uf2"
    try:
        file = path.open("wb")
    except OSError as error:
        raise PixelwireError(
            f"Cannot write {path}: {error.strerror}. Mount the drive so that you may write to it, and flash again."
        ) from None
    try:
        with file:
            file.write(image)
            file.flush()
            os.fsync(file.fileno())  # or Linux may keep it in its cache for half a minute
    except OSError as error:
        return error
    return None
