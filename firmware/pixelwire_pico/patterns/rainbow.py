"""The whole palette, spread along the strip and turning slowly."""

from ..native import ptr16
from ._tools import LIGHT, along, fill, turn
from ._units import FULL_LIGHT, TOP

PALETTE = "rainbow"


def render(field: ptr16, first: int, count: int, total: int, ms: int) -> None:
    along(field, first, count, total, TOP - turn(ms, 10))
    fill(LIGHT, field, count, FULL_LIGHT, 0)
