"""Curtains of northern light drift across a dark sky."""

from ..native import const, ptr16
from ._tools import LIGHT, PLACE, drift, noise, stretch
from ._units import ALL, NOISE

PALETTE = "aurora"
WRAPS = False

_HUE_STEP = const(130)  # through the noise, from a pixel to the next
_CURTAIN_STEP = const(300)
_RAY_STEP = const(1300)
_RAY_SHARE = const(56)  # of 256
_ELSEWHERE = const(0x40000)  # in the noise, so that light does not follow colour
_DARK_BELOW = const(4000)
_CONTRAST = const(330)  # of 256


def render(field: ptr16, first: int, count: int, total: int, ms: int) -> None:
    noise(PLACE, field, count, first * _HUE_STEP + drift(ms, 1), _HUE_STEP, drift(ms, 1), ALL)
    noise(
        LIGHT, field, count, first * _CURTAIN_STEP - drift(ms, 3) & NOISE, _CURTAIN_STEP, drift(ms, 2) + _ELSEWHERE, ALL
    )
    noise(LIGHT, field, count, first * _RAY_STEP + drift(ms, 9), _RAY_STEP, drift(ms, 7), _RAY_SHARE)
    stretch(LIGHT, field, count, _DARK_BELOW, _CONTRAST)
