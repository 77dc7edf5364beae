"""Gives a colour temperature from a strip's white LED. The first scene that asks for that loads this."""

from ..hints import OutputSpec
from ..native import micropython, ptr8, ptr16
from .colour import working_levels
from .output import RGBW, Output

USUAL_TINT = (255, 122, 39)  # the red, green and blue light of a white LED of 3000 K


def fit(outputs: list[Output], specs: list[OutputSpec]) -> None:
    for output, spec in zip(outputs, specs):
        if output.encoder.channels == RGBW:
            output.warm_white = WarmWhite(bytes(spec.get("white_tint", USUAL_TINT)))


class WarmWhite:
    def __init__(self, tint: bytes) -> None:
        self._tint = tint

    def light(self, count: int, warmth: int) -> None:
        """In the working levels. A warmth below 0 says that each pixel has been marked with its own."""
        _extract_warm_white(count, working_levels, warmth, self._tint)

    def mark(self, levels: bytearray, count: int, warmth: int) -> None:
        _mark(warmth, levels, count)


@micropython.viper
def _mark(warmth: int, levels: ptr16, count: int) -> object:
    for at in range(3, 4 * count, 4):
        levels[at] = warmth


@micropython.viper
def _extract_warm_white(count: int, levels: ptr16, warmth: int, tint: ptr8) -> object:
    """The white LED gives as much of a colour temperature as its own tint allows, and the others make up the rest.

    It may add a little too much blue, or the warmest temperatures would hardly use it. With less than full warmth,
    the result lies between that and what white.py gives.
    """
    for at in range(0, 4 * count, 4):
        share = (warmth if warmth >= 0 else levels[at + 3]) >> 7  # of 256
        neutral = warm = 65535
        for colour in range(3):
            level = levels[at + colour]
            if level < neutral:
                neutral = level
            if share:
                room = (level + (levels[at] >> 4 if colour == 2 else 0)) * 255 // tint[colour]
                if room < warm:
                    warm = room
        warm, neutral = warm * share >> 8, neutral * (256 - share) >> 8
        for colour in range(3):
            level = levels[at + colour] - neutral - (warm * (tint[colour] + 1) >> 8)
            levels[at + colour] = level if level > 0 else 0
        levels[at + 3] = warm + neutral
