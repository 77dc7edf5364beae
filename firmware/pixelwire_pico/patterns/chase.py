"""Theatre lights: evenly spaced dots that march along."""

from ..native import ptr16
from ._tools import LIGHT, along, fill, stretch, swell, turn

PALETTE = "party"
_STEP = (1 << 24) // 8  # eight pixels from dot to dot


def render(field: ptr16, first: int, count: int, total: int, ms: int) -> None:
    along(field, first, count, total, turn(ms, 2))
    fill(LIGHT, field, count, (first & 7) * _STEP - (turn(ms, 64) << 8) & 0xFFFFFF, _STEP)
    swell(LIGHT, field, count, 0)
    stretch(LIGHT, field, count, 22_000, 400)
