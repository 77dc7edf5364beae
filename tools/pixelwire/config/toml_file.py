"""Parses TOML as people type it, and refuses what would choke the parser."""

import re
import tomllib
from typing import Any

from ..errors import PixelwireError

_TEXT_OR_COMMENT = re.compile(
    r'"""(?:\\[\s\S]|[^\\])*?(?:"{3,5}|\\?\Z)|\'\'\'[\s\S]*?(?:\'{3,5}|\Z)|"(?:\\.|[^"\\\n])*+"?|\'[^\'\n]*\'?|#.*'
)
_LONG_DOTTED_KEY = re.compile(r"(?:\.[ \t]*+[\w-]++[ \t]*+){16}")
_LONG_NUMBER = re.compile(r"\b0[xob]\w{400}")  # Python refuses to print one, and so to name it in an error


def parse(text: str) -> dict[str, Any]:
    text = re.sub("[\u00a0\u202f]", " ", text).replace("\u200b", "")  # as pasted from a web page
    bare = _TEXT_OR_COMMENT.sub(lambda found: "x" + "\n" * found[0].count("\n"), text)
    if long_key := _LONG_DOTTED_KEY.search(bare):  # tomllib's time and memory grow with the square of its parts
        line = bare.count("\n", 0, long_key.start()) + 1
        raise PixelwireError(f"line {line} has a key of over 16 dotted parts. Check that it is the right file.")
    if long_number := _LONG_NUMBER.search(bare):
        line = bare.count("\n", 0, long_number.start()) + 1
        raise PixelwireError(f"line {line} has a number of over 400 digits. Check that it is the right file.")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r"line (\d+)", str(error))
        quoted = text.split("\n")[int(place[1]) - 1].strip()[:80] if place else ""
        advice = (
            'Text needs straight quotes, as in chip = "p1806"; true and false are in small letters; 2.5 has a point.'
        )
        raise PixelwireError(f"this is not valid TOML: {error}{quoted and ': ' + quoted}. {advice}") from None
