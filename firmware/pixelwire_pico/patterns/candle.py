"""Warm flames, each flickering on its own."""

from ..native import ptr16
from ._tools import LIGHT, PLACE, drift, noise, stretch

PALETTE = "ember"
WRAPS = False


def render(field: ptr16, first: int, count: int, total: int, ms: int) -> None:
    noise(PLACE, field, count, first * 500, 500, drift(ms, 11), 256)
    noise(LIGHT, field, count, first * 500, 500, drift(ms, 11), 256)
    noise(LIGHT, field, count, first * 330 + 0x80000, 330, drift(ms, 45), 90)
    stretch(LIGHT, field, count, -60_000, 138)
