"""One colour; with several, a slow drift through them."""

from ..native import ptr16
from ._tools import LIGHT, PLACE, fill, turn
from ._units import FULL_LIGHT

PALETTE = "warm"
STILL_IN_ONE_COLOUR = True


def render(field: ptr16, first: int, count: int, total: int, ms: int) -> None:
    fill(PLACE, field, count, turn(ms, 2) << 8, 0)
    fill(LIGHT, field, count, FULL_LIGHT, 0)
