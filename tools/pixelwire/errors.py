"""The errors that users see. Each message names the cause and the fix."""

import difflib
from collections.abc import Iterable


class PixelwireError(Exception):
    """Anything that pixelwire refuses or cannot do."""


class PicoGoneError(PixelwireError):
    """The Pico is not there, or has stopped answering. It may come back."""


def nearest(word: str, choices: Iterable[str], otherwise: str = "") -> str:
    """The end of a message about an unknown name."""
    names = list(choices)
    close = difflib.get_close_matches(word, names, n=1, cutoff=0.6)
    return f"Did you mean {close[0]!r}?" if close else otherwise or f"Choose from: {', '.join(names)}."
