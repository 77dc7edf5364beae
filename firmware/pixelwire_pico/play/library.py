"""Finds a pattern by its name, and gets it ready. A program is checked here, so that it can write only to its own."""

import io
import struct
from array import array
from binascii import a2b_base64

from ..draw.output import Output
from ..hints import Any, SceneSpec, Settings
from ..native import micropython, pack_heap, ptr16
from ..settings import PATTERNS_FOLDER
from .palettes import colours_of, lifted
from .program_format import (
    BLOCK,
    BUNDLE,
    BUNDLE_ENTRY,
    BUNDLE_ENTRY_BYTES,
    CLOCK,
    COLOURS,
    CONTROL_BYTES,
    COVER,
    COVER_BYTES,
    COVERED_MAGIC,
    FIRST,
    FIRST_KERNELS,
    FLAT_IN_ONE_COLOUR,
    FLIPPED,
    FRAME_END,
    HEADER_BYTES,
    INK_AT,
    INK_COLUMNS,
    KERNELS,
    LEFT,
    MAGIC,
    MEMORY_SIZE,
    MORE_KERNELS,
    MOST_BYTES,
    MOST_WORK,
    MOTION,
    MOVING,
    NO_PALETTE,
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
from .scene import BLACK, Scene, live
from .shader import Shader, add_kernels
from .shape import AXES_AT, AXIS_SIZE, BLOCK_SIZE, HEIGHT, PLACED, RUNS, check_of


def _source_of(spec: SceneSpec, *, is_users: bool) -> tuple[Any, list[tuple[int, int]]]:
    """An open file, and the start and size of its programs for lines and for planes. None is for MicroPython code."""
    name = spec["pattern"]
    if spec.get("live") and name in live:
        return io.BytesIO(live[name]), [(0, len(live[name]))]
    if not is_users:
        bundle = open(PATTERNS_FOLDER + BUNDLE, "rb")
        entries, wanted = (
            bundle.read(BUNDLE_ENTRY_BYTES * int.from_bytes(bundle.read(2), "little")),
            name.encode() + b"\0",
        )
        for at in range(0, len(entries), BUNDLE_ENTRY_BYTES):
            if entries.startswith(wanted, at):
                _, start, line, plane = struct.unpack_from(BUNDLE_ENTRY, entries, at)
                return bundle, [(start, line), (start + line, plane)][: 2 if plane else 1]
        bundle.close()
    try:
        file = open(PATTERNS_FOLDER + name + SUFFIX, "rb")
    except OSError:
        return None, []
    return file, [(0, file.seek(0, 2))]


class Opened:
    """One of a pattern's files, ready to play: that for lines, or that for planes."""

    def __init__(self, source: Any, start: int, size: int, spec: SceneSpec, shape: bytes, least: int) -> None:
        source.seek(start)
        cover = struct.unpack(COVER, source.read(COVER_BYTES))
        if cover[0] != COVERED_MAGIC:
            cover = (MAGIC, 0, 0, 0, size, 0, 0, 0, 0, 0, 0)
            source.seek(start)
        _, _, self.identity, self.rate, size, update_size, paces, update_paces, controls, numbers, flags = cover
        self.table, self.numbers, self.flags = source.read(CONTROL_BYTES * controls), numbers, flags
        start, kernels = source.tell(), FIRST_KERNELS
        if flags & MORE_KERNELS:
            pack_heap("play.more_kernels")
            from .more_kernels import MORE

            add_kernels(FIRST_KERNELS, MORE)
            kernels = KERNELS
        self.program, self.peak = _loaded(source, start, size, spec, shape, least, kernels)
        self.paces = _paces_in(self.program, controls, paces)
        self.update: Any = None
        if update_size:
            self.update, _ = _loaded(source, start + size, update_size, spec, shape, least, kernels)
            self.update_paces = _paces_in(self.update, controls, update_paces)
            if not 1000 <= self.rate <= 1_000_000:
                raise ValueError("it is damaged")


def _paces_in(program: "array[int]", controls: int, paces: int) -> range:
    first = program[STEPS_END] // 4 + controls
    if first + 3 * paces > program[INK_AT] // 4:
        raise ValueError("it is damaged")
    return range(first, first + 3 * paces, 3)


def open_pattern(
    spec: SceneSpec, settings: Settings, shape: bytes, outputs: list[Output], old: Scene, least: int
) -> Scene | None:
    """It goes on from the `old` scene's time. None if there is no program of that name, as for MicroPython code."""
    source, spans = _source_of(spec, is_users=spec["pattern"] in settings.get("patterns", ()))
    if source is None:
        return None
    start_us = 1000 * (spec.get("start_ms", 0) if old is BLACK else old.clock_ms())
    versions, parts, jobs, moves = {}, [], {}, False
    with source:
        for output in outputs:
            block = 1 + BLOCK_SIZE * output.number
            start, size = spans[-1 if _half(block + HEIGHT, shape) > 1 else 0]
            if start not in versions:
                versions[start] = Opened(source, start, size, spec, shape, least)
            parts.append((output, versions[start]))
    for output, opened in parts:
        program, block = opened.program, 1 + BLOCK_SIZE * output.number
        has_gaps = _half(block + AXES_AT + PLACED * AXIS_SIZE + RUNS, shape) > 1
        program[CLOCK], program[CLOCK + 1] = start_us & 0xFFFFFFFF, start_us >> 32
        jobs[output.number] = program, 2 * block, program[STEPS_END if has_gaps else PIXELS_END]
        moves |= program[MOTION] == MOVING or (program[MOTION] == THROUGH_PALETTE and program[SPANS] > 0)
    return _scene_of(spec, jobs, shape, [versions[start] for start in sorted(versions)], parts, old, moves)


def _scene_of(
    spec: SceneSpec, jobs: Any, shape: bytes, versions: list[Opened], parts: Any, old: Scene, moves: bool
) -> Scene:
    kind: Any = Shader
    if any(each.update or each.paces for each in versions):
        pack_heap("play.evolving")
        from .evolving import Evolving as kind
    scene = kind(spec, jobs, shape, moves=moves)
    for each in versions:
        scene.peak = each.peak
        for program in (each.program, each.update) if each.update else (each.program,):
            scene.controls.append((program, each.table))
            if program[INK_AT] > MOST_BYTES:
                steps = (program[STEPS_END] - program[FRAME_END]) // STEP_BYTES
                if steps * sum(output.pixels for output, _ in parts) > MOST_WORK:
                    raise ValueError("it is too long for so many pixels")
    if "controls" in spec:
        from .controls import set_controls

        set_controls(scene, spec)
    if kind is not Shader:
        scene.begin(versions, parts, old)
    return scene  # type: ignore[no-any-return]


def _half(at: int, data: bytes) -> int:
    return data[2 * at] | data[2 * at + 1] << 8


def _loaded(
    source: Any, start: int, size: int, spec: SceneSpec, shape: bytes, least: int, kernels: int
) -> "tuple[array[int], int | None]":
    """The program, and its palette's peak. It is read straight into place, as there may be no room for a copy."""
    source.seek(start)
    magic, made_for, frame_end, pixels_end, steps_end, row_bytes, ink_at, _, palette = struct.unpack(
        "<4s7I8s", source.read(4 * CLOCK)
    )
    if magic != MAGIC or (made_for and made_for != check_of(shape)):
        raise ValueError("it was made for other strips, or by another pixelwire")
    ends, tables_end = [HEADER_BYTES, frame_end, pixels_end, steps_end, ink_at, size], ink_at + 3 * PALETTE_TABLE_BYTES
    if ends != sorted(ends) or (row_bytes | ink_at) & 3 or not 0 < row_bytes <= ROWS_BYTES:
        raise ValueError("it is damaged")
    source.seek(start + ink_at)
    ink = a2b_base64(spec["ink"]) if "ink" in spec else source.read(size - ink_at)
    program = array("I", range((tables_end + len(ink)) // 4 + 1))
    source.seek(start)
    source.readinto(program, ink_at)
    if not (
        frame_end % STEP_BYTES == pixels_end % STEP_BYTES == steps_end % STEP_BYTES == HEADER_BYTES % STEP_BYTES
        and _stay_within(HEADER_BYTES, frame_end, program, kernels, steps_end, ink_at - 8, tables_end)
        and _stay_within(frame_end, steps_end, program, kernels, 0, ROWS_BYTES - row_bytes, tables_end)
    ):
        raise ValueError("it is damaged")
    hint = program[COLOURS]
    colours = colours_of(spec, palette.rstrip(b"\0").decode(), needs_shades=hint == FLAT_IN_ONE_COLOUR)
    colours, peak = lifted(colours, least)
    struct.pack_into(f"{tables_end - ink_at}s{len(ink)}s", program, ink_at, palette_tables(colours), ink)
    program[COLOURS], program[SPANS], program[INK_COLUMNS] = len(colours), len(colours) - 1, len(ink)
    program[FLIPPED] = spec.get("reverse", False)
    program[MEMORY_SIZE] = program[BLOCK] = program[FIRST] = program[LEFT] = 0
    return program, None if hint == NO_PALETTE else peak


@micropython.viper
def _stay_within(
    start: int, end: int, steps: ptr16, kernels: int, least_out: int, most_row: int, most_word: int
) -> bool:
    for at in range(start >> 1, end >> 1):
        field, place = steps[at], (at - (start >> 1)) & 7
        most = most_word if place > 4 else most_row if place else 4 * kernels - 4
        if field & 3 or field > most or (place == 1 and field < least_out):
            return False
    return True
