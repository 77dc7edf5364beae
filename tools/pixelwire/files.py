"""Reads text as people save it, and writes files whole or not at all."""

import codecs
import os
from pathlib import Path

from .errors import PixelwireError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_start(path: Path, size: int) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(size)
    except OSError as error:
        raise PixelwireError(f"Cannot read {path}: {error.strerror}. Check the name.") from None


def read_bytes(path: Path, most: int) -> bytes:
    data = read_start(path, most + 1)
    if len(data) > most:
        raise PixelwireError(f"{path} is over the limit of {most:,} bytes. Check that it is the right file.")
    return data


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if b"\0" in data[:2]:  # UTF-16 with no mark
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"


def decoded(data: bytes) -> str:
    """The text, with `\\n` for line ends. A byte that is not UTF-8 becomes U+FFFD, which harms no comment."""
    text = data.decode(_encoding_of(data), errors="replace").lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise ValueError("it is not text")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path, most: int = 1 << 20) -> str:
    try:
        return decoded(read_bytes(path, most))
    except ValueError:
        raise PixelwireError(
            f"{path} is not a text file. Check that it is the right file, and save it as UTF-8."
        ) from None


def check_writable(path: Path) -> None:
    """For a file that is written only after long work."""
    if path.is_dir() or not os.access(path.parent, os.W_OK):
        raise PixelwireError(f"Cannot write {path}. Name a file in a folder that exists.")


def write_bytes(path: Path, data: bytes) -> None:
    part = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        part.write_bytes(data)
        part.replace(path)
    except OSError as error:
        if part.exists():
            part.unlink()
        raise PixelwireError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
