"""A soft blend from the first colour to the last, which sways to and fro."""

from ..native import ptr16
from ._tools import LIGHT, PLACE, fill, swell, turn
from ._units import FULL_LIGHT, RAMP

PALETTE = "sunset"
WRAPS = False


def render(field: ptr16, first: int, count: int, total: int, ms: int) -> None:
    step = (1 << 23) // total
    fill(PLACE, field, count, (turn(ms, 3) << 8) + first * step & RAMP, step)
    swell(PLACE, field, count, 0)
    fill(LIGHT, field, count, FULL_LIGHT, 0)
