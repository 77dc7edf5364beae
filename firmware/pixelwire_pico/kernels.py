"""The busiest loops: assembly on the Pico, and their plain reference under CPython."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING or sys.implementation.name != "micropython":
    from ._reference import add_awa_sums, add_crc, bend, mix, pack, paint, translate
else:
    from .thumb import add_awa_sums, add_crc, bend, mix, pack, paint, translate

__all__ = ["add_awa_sums", "add_crc", "bend", "mix", "pack", "paint", "translate"]
