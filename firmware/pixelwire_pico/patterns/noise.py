"""Slow clouds of colour, like a lava lamp."""

from ..native import const, ptr16
from ._tools import LIGHT, PLACE, drift, fill, noise
from ._units import ALL, FULL_LIGHT

PALETTE = "lava"
WRAPS = False

_CLOUD_STEP = const(260)  # through the noise, from a pixel to the next
_WISP_STEP = const(610)
_WISP_SHARE = const(64)  # of 256


def render(field: ptr16, first: int, count: int, total: int, ms: int) -> None:
    noise(PLACE, field, count, first * _CLOUD_STEP, _CLOUD_STEP, drift(ms, 3), ALL)
    noise(PLACE, field, count, first * _WISP_STEP + drift(ms, 2), _WISP_STEP, drift(ms, 4), _WISP_SHARE)
    fill(LIGHT, field, count, FULL_LIGHT, 0)
