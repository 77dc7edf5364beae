"""Theatre lights: evenly spaced dots that march along."""

from ..native import const, ptr16
from ._tools import LIGHT, along, fill, stretch, swell, turn
from ._units import RAMP

PALETTE = "party"
_STEP = (1 << 24) // 8  # eight pixels from dot to dot

_DARK_BELOW = const(22_000)
_CONTRAST = const(400)  # of 256


def render(field: ptr16, first: int, count: int, total: int, ms: int) -> None:
    along(field, first, count, total, turn(ms, 2))
    fill(LIGHT, field, count, (first & 7) * _STEP - (turn(ms, 64) << 8) & RAMP, _STEP)
    swell(LIGHT, field, count, 0)
    stretch(LIGHT, field, count, _DARK_BELOW, _CONTRAST)
