"""Stars come out and fade, each at its own pace, over a faint glow."""

from ..native import micropython, ptr8, ptr16
from ._tools import CHANCE, WAVE

PALETTE = "gold"


@micropython.viper
def render(field: ptr16, first: int, count: int, total: int, ms: int) -> object:
    chance, wave = ptr8(CHANCE), ptr16(WAVE)
    for i in range(count):
        star = chance[(chance[(first + i) & 255] + ((first + i) >> 8)) & 255]
        age = (ms * (20 + (star & 15)) + (chance[star] << 8)) & 0xFFFFFF
        luck = chance[(star + chance[age >> 16]) & 255]
        below = wave[(age >> 8) & 255]
        light = below + ((wave[((age >> 8) & 255) + 1] - below) * (age & 255) >> 8)
        field[2 * i] = (chance[luck] if luck < 90 else star) << 8
        field[2 * i + 1] = 6000 + (light * 232 >> 8 if luck < 90 else 0)
