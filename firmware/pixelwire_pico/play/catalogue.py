"""The names of all the patterns, for the button to go through."""

import os

from ..settings import PATTERNS_FOLDER
from .program_format import BUNDLE, BUNDLE_ENTRY_BYTES


def names() -> list[str]:
    with open(PATTERNS_FOLDER + BUNDLE, "rb") as bundle:
        entries = bytes(bundle.read(BUNDLE_ENTRY_BYTES * int.from_bytes(bundle.read(2), "little")))
    found = [entries[at : entries.find(b"\0", at)].decode() for at in range(0, len(entries), BUNDLE_ENTRY_BYTES)]
    found += [file.split(".")[0] for file in os.listdir(PATTERNS_FOLDER[:-1]) if file[0] != "_" and file != BUNDLE]
    return sorted(set(found))
