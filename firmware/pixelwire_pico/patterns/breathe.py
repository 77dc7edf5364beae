"""The whole strip swells and fades, a little different in colour each time."""

from ..native import ptr16
from ._tools import LIGHT, PLACE, fill, swell, turn

PALETTE = "ice"


def render(field: ptr16, first: int, count: int, total: int, ms: int) -> None:
    fill(PLACE, field, count, turn(ms, 3) << 8, 0)
    fill(LIGHT, field, count, (turn(ms, 14) + 20_000 & 0xFFFF) << 8, 0)
    swell(LIGHT, field, count, 7000)
