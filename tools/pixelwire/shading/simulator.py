"""Runs a program on the PC, bit for bit as the Pico's kernels do, on every pixel at once."""

import struct
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pixelwire_pico.play import program_format as form

from .. import chance
from ..chance import WORD
from .assembling import KERNELS, STEP
from .meaning import World, recalled

Numbers = Any  # integers of 64 bits, alone or in an array, that hold signed ones of 32


def _signed(numbers: Numbers, bits: int = 32) -> Numbers:
    half = 1 << bits - 1
    return (numbers + half & 2 * half - 1) - half


def _high(a: Numbers, b: Numbers) -> Numbers:
    return (a >> 16) * (b >> 16) + ((a & 0xFFFF) * (b >> 16) >> 16) + ((a >> 16) * (b & 0xFFFF) >> 16)


def _segment(table: Numbers, number: Numbers, way: Numbers) -> Numbers:
    start, slopes = table[2 * number], table[2 * number + 1]
    return _signed(start + ((_signed(slopes + _signed(slopes, 16) * way) >> 16) * way >> np.minimum(start & 255, 63)))


def _curve(a: Numbers, table: Numbers, size: Numbers) -> Numbers:
    place = ((a & WORD) >> 8) * size
    return _segment(table, place >> 24, place >> 8 & 0xFFFF)


def _octaves(a: Numbers, table: Numbers) -> Numbers:
    a = np.maximum(a, 0)
    zeros = np.minimum(32 - np.frexp(a)[1].astype(np.int64), 31)
    rest = a << zeros + 1 & WORD
    return _high(_segment(table[32:], rest >> 28, rest >> 12 & 0xFFFF), table[zeros])


def _bearing(a: Numbers, b: Numbers, nearest: int, start: int) -> Numbers:
    rise, both = a ^ a >> 31, (a ^ a >> 31) + (b ^ b >> 31)
    zeros = 32 - np.frexp(both)[1].astype(np.int64)
    rise, top = rise << zeros >> 16, both << zeros >> 16
    reciprocal = start - top
    for _ in range(2):
        reciprocal = (reciprocal * ((~(reciprocal * top) & WORD) >> 16) & WORD) >> 15
    return np.where(both > nearest, ((rise * reciprocal ^ b >> 31) & WORD) >> 1 ^ a >> 31, 0)


def _eased(place: Numbers) -> Numbers:
    way = (place & 0xFFFF) >> 1
    square = way * way >> 15
    return 3 * square - (way * square >> 14)


def _noise(a: Numbers, b: Numbers) -> Numbers:
    def edge(row: Numbers) -> Numbers:
        left = chance.corner(a >> 16, row)
        return left + ((chance.corner((a >> 16) + 1, row) - left) * _eased(a) >> 15)

    top = edge(b >> 16)
    return (top << 15) + (edge((b >> 16) + 1) - top) * _eased(b)


def _ink(a: Numbers, b: Numbers, ink: bytes) -> Numbers:
    columns, row = np.frombuffer(ink + b"\0", np.uint8).astype(np.int64), b >> 16 & 0xFFFF
    return (columns[np.minimum(a >> 16 & 0xFFFF, len(ink))] >> np.minimum(row, 8) & 1) << 30


def _place(world: World, axis: int, factor: int) -> Numbers:
    steps, highest = world.places.steps[axis], world.places.highest[axis]
    return steps * factor if factor else steps * (((1 << 46) + highest // 2) // np.maximum(highest, 1)) >> 16


# These take the rows a, b and c, and the words p, q and n.
_PLAIN: dict[str, Callable[..., Numbers]] = {
    "fill": lambda a, b, c, p, q, n: p,
    "offset": lambda a, b, c, p, q, n: (a >> p) * q + n,
    "combine": lambda a, b, c, p, q, n: (a >> p) + (b >> q) * n,
    "scale": lambda a, b, c, p, q, n: a * p + _high(a, q) + n,
    "multiply": lambda a, b, c, p, q, n: _high(a, b) << p,
    "clamp": lambda a, b, c, p, q, n: np.minimum(np.maximum(a, p), q) << n,
    "absolute": lambda a, b, c, p, q, n: a ^ a >> 31,
    "choose": lambda a, b, c, p, q, n: np.where(a < 0, b, c),
    "bits": lambda a, b, c, p, q, n: (a & b) * p + (a ^ b) * q,
    "low": lambda a, b, c, p, q, n: a * b,
    "bearing": lambda a, b, c, p, q, n: _bearing(a, b, p, q),
    "noise": lambda a, b, c, p, q, n: _noise(a, b),
    "scramble": lambda a, b, c, p, q, n: chance.scrambled(a >> 16, b >> 14) << 14,
    "invert": lambda a, b, c, p, q, n: (np.uint64(1 << int(q)) // np.maximum(p, 1).astype(np.uint64)).astype(np.int64),
}


def ink_of(program: bytes) -> bytes:
    return program[struct.unpack_from("<I", program, 4 * form.INK_AT)[0] :]


def palette_of(program: bytes) -> str:
    return program[4 * form.PALETTE_NAME : 4 * form.CLOCK].rstrip(b"\0").decode()


@dataclass(frozen=True)
class Outcome:
    levels: NDArray[np.uint16]  # RGB for each of the world's pixels; with a column of times, for each of those
    stored: list[tuple[Numbers, Numbers]]  # places in each pixel's home, and the half-words for them


def run(program: bytes, world: World) -> Outcome:
    header = struct.unpack_from(f"<{form.CLOCK}I", program)
    memory = np.frombuffer(program[: header[form.INK_AT]] + form.palette_tables(world.colours), "<i4").astype(np.int64)
    words: dict[int, Numbers] = {4 * (form.MEASURES + n): each for n, each in enumerate(world.places.measures)}
    words |= {4 * form.COLOURS: len(world.colours), 4 * form.SPANS: len(world.colours) - 1}
    words |= {header[form.STEPS_END] + 4 * n: _signed(np.asarray(each)) for n, each in enumerate(world.controls)}
    words[4 * form.INK_COLUMNS] = len(world.ink)
    clock = np.rint(np.array(world.seconds, ndmin=1) * 1e6).astype(np.int64)
    rows: dict[int, Numbers] = {}
    levels = np.zeros((*np.broadcast_shapes(clock.shape, world.places.steps[0].shape), 3), np.uint16)
    stored = []

    def word(at: int) -> Numbers:
        return words[at] if at in words else memory[at // 4] if at // 4 < len(memory) else 0

    for at in range(form.HEADER_BYTES, header[form.STEPS_END], form.STEP_BYTES):
        number, out, *places = struct.unpack_from(STEP, program, at)
        kernel, results = KERNELS[number // 4], words if at < header[form.FRAME_END] else rows
        a, b, c = (word(place) if results is words else rows.get(place, 0) for place in places[:3])
        (p, q, n), table = map(word, places[3:]), memory[places[3] // 4 :]
        if kernel == "clock":
            rate = word(places[0] + 4 * form.CLOCK - 4) & 0xFFFF if places[0] else 1  # of a pace
            product = clock.astype(object) * np.asarray(rate).astype(object)
            product = product * int.from_bytes(program[places[3] : places[3] + 12], "little") >> 32
            results[out], results[out + 4] = (
                _signed(each).astype(np.int64) for each in (product, product + 2**31 >> 32)
            )
        elif kernel == "emit":
            for channel, level in enumerate((a >> p, b >> q, c >> n)):
                levels[..., channel] = np.clip(level, 0, 65535)
        elif kernel == "shine":
            for channel in range(3):
                level = _curve(a, table[channel * form.PALETTE_TABLE_BYTES // 4 :], q) >> 14
                levels[..., channel] = np.minimum((level * np.maximum(b >> n, 0) & WORD) >> 15, 65535)
        elif kernel == "store":
            stored.append((a + p, b >> 15 & 0xFFFF))
        elif kernel == "darken":
            levels[..., a == 0, :] = 0
        else:
            with np.errstate(over="ignore"):
                match kernel:
                    case "curve":
                        result = _curve(a, table, q)
                    case "octaves":
                        result = _octaves(a, table)
                    case "ink":
                        result = _ink(a, b, world.ink)
                    case "pick":
                        halves = np.frombuffer(program[places[3] : header[form.INK_AT]] + bytes(2), "<u2")
                        result = halves[np.minimum(a & 0xFFFF, len(halves) - 1)].astype(np.int64)
                    case "recall":
                        result = recalled(world, _signed(a + p)).astype(np.int64) << 15
                    case "elapsed":
                        result = np.minimum(clock >> p, q)
                    case "place":
                        result = _place(world, p, q) + n
                    case _:
                        result = _PLAIN[kernel](a, b, c, p, q, n)
            results[out] = _signed(result)
    return Outcome(levels, stored)
