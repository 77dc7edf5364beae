"""Collects steps, gives their rows and words places, and packs them as a program (`program_format`)."""

import struct
from dataclasses import dataclass

from pixelwire_pico.play import program_format as form
from pixelwire_pico.play import shape

from ..chance import WORD
from .graph import TooLongError

KERNELS = (
    *("fill", "offset", "combine", "scale", "multiply", "clamp", "absolute", "choose", "curve", "octaves", "noise"),
    *("scramble", "ink", "clock", "elapsed", "invert", "bearing", "place", "emit", "shine", "darken"),
    *("bits", "low", "pick", "recall", "store"),
)
STEP = "<8H"
_MOST_ROWS = 256
_MOST_PIXELS = 256  # in a row


@dataclass(frozen=True)
class Header:
    """A word of the header, which the Pico sets."""

    word: int


@dataclass(frozen=True)
class Appended:
    """A table that the Pico puts after the program, this many bytes on."""

    at: int


@dataclass(frozen=True, eq=False)
class Step:
    """It also stands for its result: a row, or one word for the whole frame."""

    kernel: str
    rows: "tuple[Operand, ...]"
    words: "tuple[Operand, ...]"
    per_pixel: bool


@dataclass(frozen=True)
class Second:
    """The second word that `clock` writes."""

    step: Step


@dataclass(frozen=True)
class Control:
    number: int


@dataclass(frozen=True)
class Paced:
    """The clock that runs at the rate which this step works out, in the form that `clock` takes it."""

    step: Step


Operand = int | tuple[int, ...] | Header | Appended | Step | Second | Control | Paced  # a tuple is a table


def is_row(operand: Operand) -> bool:
    return isinstance(operand, Step) and operand.per_pixel


class Steps:
    def __init__(self) -> None:
        self._made: dict[object, Step] = {}

    def add(self, kernel: str, rows: tuple[Operand, ...], *words: Operand, per_pixel: bool = False) -> Step:
        """It runs once a frame, unless it is asked to run for each pixel or one of its rows does."""
        per_pixel = per_pixel or any(map(is_row, rows))
        if per_pixel:
            rows = tuple(row if is_row(row) else self.add("fill", (), row, per_pixel=True) for row in rows)
        key = kernel, rows, tuple(word & WORD if isinstance(word, int) else word for word in words), per_pixel
        return self._made.setdefault(key, Step(*key))


def _in_order(last: list[Step]) -> list[Step]:
    """What these steps need, each part just before it is wanted, so that few rows are in use at once."""
    ordered: dict[Step, None] = {}
    waiting = last[::-1]
    while waiting:
        parts = waiting[-1].rows + waiting[-1].words
        operands = (each.step if isinstance(each, Second | Paced) else each for each in parts)
        needed = [each for each in operands if isinstance(each, Step) and each not in ordered]
        if needed:
            waiting.append(min(needed, key=lambda step: step.kernel in ("fill", "place")))
        else:
            ordered[waiting.pop()] = None
    return list(ordered)


def _rows_for(steps: list[Step]) -> dict[Operand, int]:
    last_use = {row: step for step in steps for row in step.rows}
    rows: dict[Operand, int] = {}
    in_use: set[int] = set()
    for step in steps:
        in_use -= {rows[row] for row in step.rows if last_use[row] is step}
        rows[step] = min(set(range(len(in_use) + 1)) - in_use)
        if step in last_use:
            in_use.add(rows[step])
    return rows


@dataclass(frozen=True)
class Program:
    content: bytes
    paces: int
    has_more_kernels: bool


def assembled(
    last: list[Step], *, controls: list[int], shape_check: int, motion: int, hint: int, palette: str, ink: bytes
) -> Program:
    """`controls` has each one's default word."""
    ordered = _in_order(last)
    placed = Step("place", (), (shape.PLACED, 1, 0), per_pixel=True)
    once = [step for step in ordered if not step.per_pixel]
    each = [*(step for step in ordered if step.per_pixel), placed, Step("darken", (placed,), (), per_pixel=True)]
    rows = _rows_for(each)
    row_bytes = 4 * min(form.ROWS_BYTES // 4 // (max(rows.values()) + 1), _MOST_PIXELS)
    frame_end = form.HEADER_BYTES + form.STEP_BYTES * len(once)
    steps_end = frame_end + form.STEP_BYTES * len(each)

    paces = list(dict.fromkeys(row.step for step in once for row in step.rows if isinstance(row, Paced)))
    data = [word & WORD for word in controls] + [0] * 3 * len(paces)
    places: dict[Operand, int] = {Control(number): steps_end + 4 * number for number in range(len(controls))}
    places |= {pace: steps_end + 4 * (len(controls) + 3 * number) for number, pace in enumerate(paces)}
    for operand in (operand for step in once + each for operand in (*step.rows, *step.words, step)):
        if isinstance(operand, int | tuple | Step) and not is_row(operand) and operand not in places:
            places[operand] = steps_end + 4 * len(data)
            data += [0] * (1 + (operand.kernel == "clock")) if isinstance(operand, Step) else _words(operand)
    data.append(0)  # so that any step could write two words
    ink_at = steps_end + 4 * len(data)
    if (share := max((ink_at + len(ink)) / form.MOST_PROGRAM_BYTES, max(rows.values()) / _MOST_ROWS)) >= 1:
        what = "entries in its lists" if ink_at > 2 * steps_end else "turns of its loops"
        raise TooLongError(f"the pattern is too long for the Pico. It has room for {0.9 / share:.0%} of the {what}.")

    def place_of(operand: Operand) -> int:
        if isinstance(operand, Header | Appended):
            return 4 * operand.word if isinstance(operand, Header) else ink_at + operand.at
        if isinstance(operand, Second | Paced):
            return places[operand.step] + 4 - 4 * form.CLOCK * isinstance(operand, Paced)
        return rows[operand] * row_bytes if is_row(operand) else places[operand]

    ends = frame_end, steps_end - 2 * form.STEP_BYTES, steps_end
    header = struct.pack("<4s7I8s", form.MAGIC, shape_check, *ends, row_bytes, ink_at, motion, palette.encode())
    parts = [(header.ljust(4 * form.COLOURS, b"\0") + bytes([hint])).ljust(form.HEADER_BYTES, b"\0")]
    for step in once + each:
        own, words = ([*map(place_of, operands), 0, 0, 0][:3] for operands in (step.rows, step.words))
        parts.append(struct.pack(STEP, 4 * KERNELS.index(step.kernel), place_of(step), *own, *words))
    content = b"".join(parts) + struct.pack(f"<{len(data)}I", *data) + ink
    return Program(content, len(paces), any(KERNELS.index(step.kernel) >= form.FIRST_KERNELS for step in ordered))


def _words(operand: int | tuple[int, ...]) -> list[int]:
    return [word & WORD for word in (operand if isinstance(operand, tuple) else (operand,))]
