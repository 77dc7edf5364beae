"""Warm flames, each flickering on its own."""

from ..native import const, ptr16
from ._tools import LIGHT, PLACE, drift, noise, stretch
from ._units import ALL

PALETTE = "ember"
WRAPS = False

_FLAME_STEP = const(500)  # through the noise, from a pixel to the next
_FLICKER_STEP = const(330)
_FLICKER_SHARE = const(90)  # of 256
_ELSEWHERE = const(0x80000)  # in the noise, so that flicker does not follow flame
_LIFT = const(60_000)  # with the gain, this keeps the light between a half and all
_GAIN = const(138)  # of 256


def render(field: ptr16, first: int, count: int, total: int, ms: int) -> None:
    noise(PLACE, field, count, first * _FLAME_STEP, _FLAME_STEP, drift(ms, 11), ALL)
    noise(LIGHT, field, count, first * _FLAME_STEP, _FLAME_STEP, drift(ms, 11), ALL)
    noise(LIGHT, field, count, first * _FLICKER_STEP + _ELSEWHERE, _FLICKER_STEP, drift(ms, 45), _FLICKER_SHARE)
    stretch(LIGHT, field, count, -_LIFT, _GAIN)
