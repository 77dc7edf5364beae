"""How a pattern's memory is laid out. The PC uses this module too."""

from .program_format import BY_WIRE, MARGIN


def cells_for(count: int, width: int, height: int, flags: int) -> int:
    return count if flags & BY_WIRE else (width + MARGIN) * height


def home_of(number: int, pixels: int, count: int, height: int) -> int:
    """An output that is a line of its own has its own memory, by its number. Those of a layout share one, -1."""
    return number if height == 1 and count <= pixels else -1
