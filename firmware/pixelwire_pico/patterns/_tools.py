"""Tables and kernels for users' patterns that have `render`.

A field holds two values a pixel: PLACE in the palette, and LIGHT.

`render(field, first, count, total, ms)` fills the field for `count` pixels, from `first`, of a strip of `total`. Both
values run from 0 to 65535, and `ms` wraps at 2**24. For speed, use these kernels, or viper, for anything that is done
to each pixel. The pattern's file may also give a PALETTE; and WRAPS = False, if its last colour should not blend into
its first. For example:

    def render(field, first, count, total, ms):
        along(field, first, count, total, turn(ms, 10))
        fill(LIGHT, field, count, 65535 << 8, 0)  # full light; `fill` takes 8 more bits
"""

import math
from array import array

from ..native import const, micropython, ptr8, ptr16

PLACE = const(0)
LIGHT = const(1)

# One smooth swell from 0 to 65535 and back, with the first entry again at the end for interpolation.
WAVE = array("H", range(257))
for _step in range(65):  # a quarter is enough, and cosines delay the first light
    _height = round(32767.5 - 32767.5 * math.cos(math.pi * _step / 128))
    WAVE[128 - _step] = WAVE[128 + _step] = 65535 - _height
    WAVE[_step] = WAVE[256 - _step] = _height


@micropython.viper
def _shuffle(order: ptr8) -> object:
    seed = 1
    for i in range(256):
        seed = (seed * 1277 + 24119) & 0xFFFF
        j = seed * (i + 1) >> 16
        order[i] = order[j]
        order[j] = i


CHANCE = bytearray(256)  # every byte once, in no order
_shuffle(CHANCE)
del _shuffle


@micropython.viper
def fill(i: int, field: ptr16, count: int, value: int, step: int) -> object:
    """A straight ramp, which wraps. `value` and `step` have 8 more bits than the field."""
    while i < 2 * count:
        field[i] = value >> 8
        value = (value + step) & 0xFFFFFF
        i += 2


@micropython.viper
def swell(i: int, field: ptr16, count: int, least: int) -> object:
    """Take each value as an angle, and replace it with the wave's height there, from `least` up."""
    wave = ptr16(WAVE)
    while i < 2 * count:
        angle = field[i]
        below = wave[angle >> 8]
        height = below + ((wave[(angle >> 8) + 1] - below) * (angle & 255) >> 8)
        field[i] = least + ((height >> 1) * (65535 - least) >> 15)
        i += 2


@micropython.viper
def noise(i: int, field: ptr16, count: int, x: int, step: int, y: int, share: int) -> object:
    """Blend in smooth noise by `share` of 256. A cell is 4096 wide in x and in y, and the noise repeats every 256."""
    chance, wave = ptr8(CHANCE), ptr16(WAVE)
    row, down = y >> 12, wave[(y & 4095) >> 5] >> 8
    end = 2 * count
    while i < end:
        near, far = chance[(x >> 12) & 255] + row, chance[((x >> 12) + 1) & 255] + row
        left = chance[near & 255] * (256 - down) + chance[(near + 1) & 255] * down
        rise = chance[far & 255] * (256 - down) + chance[(far + 1) & 255] * down - left
        within = x & 4095
        x -= within
        while within < 4096 and i < end:
            before = field[i]
            field[i] = before + ((left + (rise * (wave[within >> 5] >> 4) >> 12) - before) * share >> 8)
            within += step
            i += 2
        x += within


@micropython.viper
def stretch(i: int, field: ptr16, count: int, black: int, gain: int) -> object:
    """Move `black` to 0, multiply by `gain` of 256, and clip."""
    while i < 2 * count:
        value = (field[i] - black) * gain >> 8
        field[i] = 0 if value < 0 else 65535 if value > 65535 else value
        i += 2


@micropython.viper
def trail(field: ptr16, first: int, count: int, head: int, length: int, direction: int) -> object:
    """Add a bright head and its fading tail to LIGHT. `head` is in 256ths of a pixel, and `length` in pixels."""
    fade = (1 << 22) // length
    for i in range(count):
        behind = (head - ((first + i) << 8)) * direction
        light = 0
        if behind < 0:
            if behind > -256:
                light = (256 + behind) * 255  # the next pixel lights gradually, so the head glides
        elif behind < length << 8:
            light = 65535 - (behind * fade >> 14)
        if light > field[2 * i + 1]:
            field[2 * i + 1] = light


def turn(ms: int, rate: int) -> int:
    """An angle, 0..65535, that gains `rate` in each ms and does not jump when the clock wraps."""
    return (ms & 0xFFFF) * rate & 0xFFFF


def drift(ms: int, rate: int) -> int:
    """A place in the noise that moves `rate` 4096ths of a cell in each ms, likewise."""
    return (ms & 0xFFFFF) * rate & 0xFFFFF


def along(field: "ptr16", first: int, count: int, total: int, start: int, turns: int = 1, part: int = PLACE) -> None:
    """A ramp that goes round `turns` times from one end of the strip to the other."""
    step = (turns << 24) // total
    fill(part, field, count, (start << 8) + first * step & 0xFFFFFF, step)
