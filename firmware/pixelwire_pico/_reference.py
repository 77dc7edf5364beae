"""What the assembly in thumb.py does, in plain Python. CPython runs these; tests hold the assembly to them."""

from array import array
from binascii import crc32

from . import form as f


def mix(levels: bytearray, other: bytearray, count: int, share: int) -> None:
    """Move `count` pixels of `levels` towards `other` by `share` of the way, 0..32768."""
    ours, theirs = memoryview(levels).cast("H"), memoryview(other).cast("H")
    for i in range(4 * count):
        ours[i] += ((theirs[i] - ours[i]) * share + 0x4000) >> 15


def bend(levels: bytearray, count: int, curve: "array[int]") -> None:
    """Take `count` pixels through a curve that has an entry at each 8-bit level."""
    words = memoryview(levels).cast("H")
    for i in range(4 * count):
        entry, between = divmod(words[i] - (words[i] >> 8), 256)  # exact for a widened 8-bit level
        words[i] = curve[entry] + ((curve[entry + 1] - curve[entry]) * between >> 8)


def paint(field: "array[int]", levels: bytearray, count: int, palette: "array[int]") -> None:
    """Colour a pattern's field. `palette` is its number of spans, 1 to run backwards, then each stop's RGB."""
    words = memoryview(levels).cast("H")
    for pixel in range(count):
        stop, between = divmod(field[2 * pixel] * palette[0] >> 1, 32768)
        light, at = (field[2 * pixel + 1] + 1) >> 1, 4 * (count - 1 - pixel if palette[1] else pixel)
        for colour in range(3):
            below, above = palette[2 + 3 * stop + colour], palette[5 + 3 * stop + colour]
            words[at + colour] = (below + ((above - below) * between >> 15)) * light >> 15


def pack(levels: bytearray, target: bytearray, form: "array[int]") -> None:
    """Round 16-bit levels to the chip's codes, and store them as units."""
    words, size = memoryview(levels).cast("H"), 1 + form[f.WIDE]
    threshold = form[f.THRESHOLD]
    for place in range(form[f.CHANNELS]):
        for pixel in range(form[f.COUNT]):
            level = words[form[f.FROM] // 2 + 4 * pixel + form[f.COLOURS + place]] * form[f.SCALE] >> 15
            exact = level * form[f.TOP] + threshold
            code = (exact + (exact >> 16)) >> 16  # divides by 65535
            at = form[f.TO] + place * form[f.SPACING] + pixel * form[f.STRIDE]
            memoryview(target)[at : at + size] = (code * form[f.FACTOR] ^ form[f.FLIP]).to_bytes(4, "little")[:size]
            threshold = (threshold + form[f.THRESHOLD_STEP]) & 0xFFFF


def translate(source: bytearray, target: bytearray, form: "array[int]", table: bytearray) -> None:
    """Look up each byte of 8-bit RGB or RGBW in its place's 256 units."""
    size = 1 + form[f.WIDE]
    for place in range(form[f.CHANNELS]):
        for pixel in range(form[f.COUNT]):
            entry = (
                256 * place + source[form[f.FROM] + form[f.SOURCE_STRIDE] * pixel + form[f.COLOURS + place]]
            ) * size
            at = form[f.TO] + place * size + pixel * form[f.STRIDE]
            memoryview(target)[at : at + size] = table[entry : entry + size]


def add_crc(data: bytearray, start: int, end: int, state: "array[int]") -> None:
    """Continue the CRC-32 in `state[0]`. A table of 256 words follows it there."""
    if not 0 <= start <= end <= len(data):
        raise IndexError("outside the buffer")
    state[0] = crc32(data[start:end], state[0])


def add_awa_sums(data: bytearray, start: int, end: int, sums: "array[int]") -> None:
    """Continue AWA's three sums, and the position in `sums[3]`. The caller reduces them."""
    for at in range(start, end):
        sums[0] += data[at]
        sums[1] += sums[0]
        sums[2] += data[at] ^ sums[3]
        sums[3] = (sums[3] + 1) & 255
