"""Turns text into columns of dots, eight high, for patterns to show."""

import functools
import unicodedata
from pathlib import Path

from ..errors import PixelwireError

ROWS = 8
_MOST_WIDTH = 5
_SPACE = bytes(2)
_PLAINER = str.maketrans(
    {"ß": "ss", "æ": "ae", "Æ": "AE", "ø": "o", "Ø": "O", "œ": "oe", "Œ": "OE", "ł": "l", "Ł": "L", "\u2764": "\u2665"}
    | dict.fromkeys("\u2018\u2019", "'")
    | dict.fromkeys("\u201c\u201d\u201e", '"')
    | dict.fromkeys("\u2013\u2014\u2212", "-")
)


@functools.cache
def _glyphs() -> dict[str, bytes]:
    """In font.txt, each band is a line of characters, each above its own dots."""
    glyphs = {" ": _SPACE}
    for band in Path(__file__).with_name("font.txt").read_text("utf-8").split("\n\n"):
        names, *rows = band.splitlines()
        for left in range(0, len(names), _MOST_WIDTH + 1):
            span = range(left, left + _MOST_WIDTH)
            columns = (sum((row[at : at + 1] == "#") << down for down, row in enumerate(rows)) for at in span)
            glyphs[names[left]] = bytes(columns).strip(b"\0")
    return glyphs


def columns_of(text: str) -> bytes:
    """A byte for each column, with the top dot in its low bit. Accents are left off."""
    parts = []
    for written in text:
        for letter in " " if written.isspace() else unicodedata.normalize("NFKD", written.translate(_PLAINER)):
            if letter in _glyphs():
                parts.append(_glyphs()[letter])
            elif unicodedata.category(letter) != "Mn":
                raise PixelwireError(f"the font has no {written!r}. Use Latin letters, digits and punctuation.")
    return b"\0".join(parts)[:1024] or _SPACE
