"""The whole strip swells and fades, a little different in colour each time."""

from ..native import const, ptr16
from ._tools import LIGHT, PLACE, fill, swell, turn
from ._units import TOP

PALETTE = "ice"

_FIRST_ANGLE = const(20_000)  # so that it starts lit
_DIMMEST = const(7000)


def render(field: ptr16, first: int, count: int, total: int, ms: int) -> None:
    fill(PLACE, field, count, turn(ms, 3) << 8, 0)
    fill(LIGHT, field, count, (turn(ms, 14) + _FIRST_ANGLE & TOP) << 8, 0)
    swell(LIGHT, field, count, _DIMMEST)
