"""The whole palette, spread along the strip and turning slowly."""

from ..native import ptr16
from ._tools import LIGHT, along, fill, turn

PALETTE = "rainbow"


def render(field: ptr16, first: int, count: int, total: int, ms: int) -> None:
    along(field, first, count, total, 65535 - turn(ms, 10))
    fill(LIGHT, field, count, 0xFFFF00, 0)
