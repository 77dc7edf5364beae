"""Slow clouds of colour, like a lava lamp."""

from ..native import ptr16
from ._tools import LIGHT, PLACE, drift, fill, noise

PALETTE = "lava"
WRAPS = False


def render(field: ptr16, first: int, count: int, total: int, ms: int) -> None:
    noise(PLACE, field, count, first * 260, 260, drift(ms, 3), 256)
    noise(PLACE, field, count, first * 610 + drift(ms, 2), 610, drift(ms, 4), 64)
    fill(LIGHT, field, count, 0xFFFF00, 0)
