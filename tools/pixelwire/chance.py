"""The arithmetic behind `random` and `noise`. It suits both Python's integers and numpy's of 64 bits."""

from typing import Any

WORD = 0xFFFFFFFF
MULTIPLIERS = 0x9E3779B1, 0x85EBCA77  # odd, and with their bits well mixed

# Noise repeats every 65536 cells. A step down is worth this many across, and so is a step in depth; they were chosen
# by search, so that no two cells less than 43 apart are the same.
_DOWN, DEPTH = 2783, 5331
KEYS = 0x9E35 << 16, 0x9E35 * _DOWN << 16 & WORD  # for a column, and for a row


def corner(column: Any, row: Any) -> Any:
    """0 to 32767."""
    key = (column & 0xFFFF) * KEYS[0] + (row & 0xFFFF) * KEYS[1] & WORD
    key ^= key >> 15
    return (key * key & WORD) >> 17


def plane(column: Any, row: Any, across: Any, down: Any) -> Any:
    """0 to 1, part of the way across and down a cell."""
    across, down = eased(across), eased(down)
    top, bottom = (corner(column, each) * (1 - across) + corner(column + 1, each) * across for each in (row, row + 1))
    return (top * (1 - down) + bottom * down) / 32768


def eased(share: Any) -> Any:
    return share * share * (3 - 2 * share)


def scrambled(number: Any, earlier: Any) -> Any:
    """0 to 65535, from a whole number and an earlier result."""
    mixed = ((number & 0xFFFF) + 1) * MULTIPLIERS[0] + (earlier << 14) & WORD
    mixed = (mixed ^ mixed >> 15) * MULTIPLIERS[1] & WORD
    return ((mixed ^ mixed >> 13) * MULTIPLIERS[0] & WORD) >> 16
