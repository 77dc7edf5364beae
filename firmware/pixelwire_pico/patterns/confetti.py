"""Specks of colour pop up at random and fade away."""

from ..native import micropython, ptr8, ptr16
from ._tools import CHANCE

PALETTE = "rainbow"


@micropython.viper
def render(field: ptr16, first: int, count: int, total: int, ms: int) -> object:
    chance = ptr8(CHANCE)
    for i in range(count):
        speck = chance[(chance[(first + i) & 255] + ((first + i) >> 8)) & 255]
        age = (ms * (40 + (speck & 15)) + (chance[speck] << 8)) & 0xFFFFFF
        luck = chance[(speck + chance[age >> 16]) & 255]
        age &= 0xFFFF
        field[2 * i] = chance[luck] << 8
        field[2 * i + 1] = 0 if luck > 110 else age << 5 if age < 2048 else 65535 - age
