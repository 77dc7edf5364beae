"""A bright head circles the strip, trailing a long tail of colour."""

from ..native import ptr16
from ._tools import LIGHT, along, fill, trail, turn

PALETTE = "neon"


def render(field: ptr16, first: int, count: int, total: int, ms: int) -> None:
    angle = turn(ms, 22)
    head, length = (angle >> 2) * total >> 6, total // 2 + 2
    along(field, first, count, total, turn(ms, 5))
    fill(LIGHT, field, count, 0, 0)
    for lap in range(-1, 2):
        trail(field, first, count, head + (lap * total << 8), length, 1)
