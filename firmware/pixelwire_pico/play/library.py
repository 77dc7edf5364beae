"""Finds a pattern by its name, and gets it ready. A program is checked here, so that it can write only to its own."""

import os
import struct
from array import array
from binascii import a2b_base64

from ..native import micropython, ptr16
from ..settings import SHAPE_PATH
from .program_format import (
    BUNDLE,
    BUNDLE_ENTRY,
    BUNDLE_ENTRY_BYTES,
    CLOCK,
    COLOURS,
    FLIPPED,
    HEADER_BYTES,
    INK_COLUMNS,
    KERNELS,
    MAGIC,
    MOTION,
    MOVING,
    PALETTE_NAME,
    PALETTE_TABLE_BYTES,
    PIXELS_END,
    ROWS_BYTES,
    SPANS,
    STEP_BYTES,
    STEPS_END,
    SUFFIX,
    THROUGH_PALETTE,
    palette_tables,
)
from .scene import Scene, colours_of
from .shader import Shader, live
from .shape import AXES_AT, AXIS_SIZE, BLOCK_SIZE, HEIGHT, PLACED, RUNS, RUNS_AT, VERSION, along, check_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..settings_types import SceneSpec, Settings

FOLDER = __file__.rsplit("/", 2)[0] + "/patterns/"


def shape_of(settings: "Settings") -> bytes:
    """Without the file that the settings name, patterns still run along each output."""
    try:
        size = settings["shape_bytes"]
        with open(SHAPE_PATH, "rb") as file:
            shape: bytes = file.read(size)
        if check_of(shape) == settings["shape_check"] and shape[0] == VERSION:
            return shape
    except (KeyError, OSError):
        pass
    return along([spec["pixels"] for spec in settings["outputs"]])


def _entries() -> bytes:
    with open(FOLDER + BUNDLE, "rb") as file:
        entries: bytes = file.read(BUNDLE_ENTRY_BYTES * int.from_bytes(file.read(2), "little"))
    return entries


def names() -> "list[str]":
    entries = _entries()
    found = [entries[at : entries.find(b"\0", at)].decode() for at in range(0, len(entries), BUNDLE_ENTRY_BYTES)]
    found += [file.split(".")[0] for file in os.listdir(FOLDER[:-1]) if file[0] != "_" and file != BUNDLE]
    return sorted(set(found))


def _files_of(name: str, *, is_users: bool) -> "list[bytes]":
    """One program; or that for lines and that for planes; or none, if it is MicroPython code."""
    entries, wanted = b"" if is_users else _entries(), name.encode() + b"\0"
    for at in range(0, len(entries), BUNDLE_ENTRY_BYTES):
        if entries.startswith(wanted, at):
            _, start, line, plane = struct.unpack_from(BUNDLE_ENTRY, entries, at)
            with open(FOLDER + BUNDLE, "rb") as file:
                file.seek(start)
                return [file.read(size) for size in (line, plane) if size]
    try:
        with open(FOLDER + name + SUFFIX, "rb") as file:
            return [file.read()]
    except OSError:
        return []


def open_pattern(name: str, spec: "SceneSpec", settings: "Settings", shape: bytes) -> Scene:
    is_users = name in settings.get("patterns", ())
    files = [live[name]] if spec.get("live") else _files_of(name, is_users=is_users)
    if not files:
        from .pattern import Pattern

        return Pattern(name, spec, is_users=is_users)
    halves, programs, jobs, speed = array("H", shape), {}, [], 0.0
    for block in range(1, halves[1 + AXES_AT + RUNS_AT], BLOCK_SIZE):
        file = files[-1 if halves[block + HEIGHT] > 1 else 0]
        if file not in programs:
            programs[file] = _loaded(file, spec, shape)
        program, has_gaps = programs[file], halves[block + AXES_AT + PLACED * AXIS_SIZE + RUNS] > 1
        jobs.append((program, 2 * block, program[STEPS_END if has_gaps else PIXELS_END]))
        if program[MOTION] == MOVING or (program[MOTION] == THROUGH_PALETTE and program[SPANS]):
            speed = spec.get("speed", 1)
    return Shader(name, speed, list(programs.values()), jobs, shape)


def _loaded(file: bytes, spec: "SceneSpec", shape: bytes) -> "array[int]":
    magic, made_for, frame_end, pixels_end, steps_end, row_bytes, ink_at = struct.unpack_from("<4s6I", file)
    if magic != MAGIC or (made_for and made_for != check_of(shape)):
        raise ValueError("it was made for other strips, or by another pixelwire")
    ends, tables_end = (
        [HEADER_BYTES, frame_end, pixels_end, steps_end, ink_at, len(file)],
        ink_at + 3 * PALETTE_TABLE_BYTES,
    )
    if not (
        ends == sorted(ends)
        and frame_end % STEP_BYTES == pixels_end % STEP_BYTES == steps_end % STEP_BYTES == HEADER_BYTES % STEP_BYTES
        and 0 < row_bytes <= ROWS_BYTES
        and not (row_bytes | ink_at) & 3
        and _stay_within(HEADER_BYTES, frame_end, file, steps_end, ink_at - 8, tables_end)
        and _stay_within(frame_end, steps_end, file, 0, ROWS_BYTES - row_bytes, tables_end)
    ):
        raise ValueError("it is damaged")
    colours = colours_of(spec, file[4 * PALETTE_NAME : 4 * CLOCK].rstrip(b"\0").decode())[:16]
    ink = a2b_base64(spec["ink"]) if "ink" in spec else file[ink_at:]
    program = array("I", file[:ink_at] + palette_tables(colours) + ink + bytes(4 - len(ink) % 4))
    program[COLOURS], program[SPANS], program[INK_COLUMNS] = len(colours), len(colours) - 1, len(ink)
    program[FLIPPED] = spec.get("reverse", False)
    start_us = 1000 * spec.get("start_ms", 0)
    program[CLOCK], program[CLOCK + 1] = start_us & 0xFFFFFFFF, start_us >> 32
    return program


@micropython.viper
def _stay_within(start: int, end: int, steps: ptr16, least_out: int, most_row: int, most_word: int) -> bool:
    for at in range(start >> 1, end >> 1):
        field, place = steps[at], (at - (start >> 1)) & 7
        most = most_word if place > 4 else most_row if place else 4 * KERNELS - 4
        if field & 3 or field > most or (place == 1 and field < least_out):
            return False
    return True
