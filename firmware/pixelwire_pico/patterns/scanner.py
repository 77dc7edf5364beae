"""An eye sweeps from end to end, slowing at each turn."""

from ..native import ptr16
from ._tools import LIGHT, PLACE, fill, swell, trail, turn
from ._units import TOP

PALETTE = "red"


def render(field: ptr16, first: int, count: int, total: int, ms: int) -> None:
    angle = turn(ms, 24)
    fill(PLACE, field, 1, angle << 8, 0)
    fill(LIGHT, field, 1, (2 * angle & TOP) << 8, 0)
    swell(PLACE, field, 1, 0)
    swell(LIGHT, field, 1, 0)
    head, pace = (field[PLACE] >> 2) * (total - 1) >> 6, field[LIGHT] >> 8
    direction, glow = 1 if angle < 32768 else -1, total // 16 + 2
    fill(PLACE, field, count, turn(ms, 3) << 8, 0)
    fill(LIGHT, field, count, 0, 0)
    trail(field, first, count, head, glow + (total * pace >> 10), direction)
    trail(field, first, count, head, glow, -direction)
