"""Curtains of northern light drift across a dark sky."""

from ..native import ptr16
from ._tools import LIGHT, PLACE, drift, noise, stretch

PALETTE = "aurora"
WRAPS = False


def render(field: ptr16, first: int, count: int, total: int, ms: int) -> None:
    noise(PLACE, field, count, first * 130 + drift(ms, 1), 130, drift(ms, 1), 256)
    noise(LIGHT, field, count, first * 300 - drift(ms, 3) & 0xFFFFF, 300, drift(ms, 2) + 0x40000, 256)
    noise(LIGHT, field, count, first * 1300 + drift(ms, 9), 1300, drift(ms, 7), 56)
    stretch(LIGHT, field, count, 4000, 330)
