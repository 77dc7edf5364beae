"""Stars come out and fade, each at its own pace, over a faint glow."""

from ..native import const, micropython, ptr8, ptr16
from ._tools import CHANCE, WAVE
from ._units import RAMP

PALETTE = "gold"

_SLOWEST = const(20)  # of a life of 65536, in each ms
_ODDS = const(90)  # of 256, that a star shines in this life
_GLOW = const(6000)
_SHINE = const(232)  # of 256, which takes the glow up to full light


@micropython.viper
def render(field: ptr16, first: int, count: int, total: int, ms: int) -> object:
    chance, wave = ptr8(CHANCE), ptr16(WAVE)
    for i in range(count):
        star = chance[(chance[(first + i) & 255] + ((first + i) >> 8)) & 255]
        age = (ms * (_SLOWEST + (star & 15)) + (chance[star] << 8)) & RAMP
        luck = chance[(star + chance[age >> 16]) & 255]
        below = wave[(age >> 8) & 255]
        light = below + ((wave[((age >> 8) & 255) + 1] - below) * (age & 255) >> 8)
        field[2 * i] = (chance[luck] if luck < _ODDS else star) << 8
        field[2 * i + 1] = _GLOW + (light * _SHINE >> 8 if luck < _ODDS else 0)
