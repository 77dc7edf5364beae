"""A soft blend from the first colour to the last, which sways to and fro."""

from ..native import ptr16
from ._tools import LIGHT, PLACE, fill, swell, turn

PALETTE = "sunset"
WRAPS = False


def render(field: ptr16, first: int, count: int, total: int, ms: int) -> None:
    step = (1 << 23) // total
    fill(PLACE, field, count, (turn(ms, 3) << 8) + first * step & 0xFFFFFF, step)
    swell(PLACE, field, count, 0)
    fill(LIGHT, field, count, 0xFFFF00, 0)
