"""How fast patterns play on an installation, worked out from their programs' steps."""

import struct

from pixelwire_pico.play import program_format as form
from pixelwire_pico.play import shape
from pixelwire_pico.state import own_scenes, state_of
from pixelwire_pico.zoning import pieces_of

from ..config import heap
from ..config.loading import Config
from ..config.rates import Rate, Rates
from .assembling import KERNELS
from .compiled import Compiled
from .demands import bytes_for, programs_of

# Cycles for each pixel, counted in row_kernels.py. The kernels that are not here run only once a frame.
_PIXEL = {
    "fill": 5, "offset": 10, "combine": 13, "scale": 21, "multiply": 22, "clamp": 13, "absolute": 9, "choose": 14,
    "curve": 23, "octaves": 54, "bearing": 58, "noise": 73, "scramble": 21, "ink": 20, "place": 12, "emit": 34,
    "shine": 70, "darken": 11, "bits": 14, "low": 10, "pick": 16, "recall": 17, "store": 18,
}  # fmt: skip
_STEP = 70  # to call a kernel on a row
_RUN = 45  # for `place` to begin a run of evenly spaced pixels
_FRAME_STEP = 200
_PIECE = 37_000  # to draw a piece of a zone, beside its pattern
_UPDATE = 40_000  # to begin an update on an output


def _cycles(program: bytes, pixels: int, runs: list[int]) -> float:
    """For one output, whose shape has this many runs on each axis."""
    words = struct.unpack_from(f"<{form.CLOCK}I", program)
    cycles = _FRAME_STEP * (words[form.FRAME_END] - form.HEADER_BYTES) / form.STEP_BYTES
    end = words[form.STEPS_END if runs[shape.PLACED] > 1 else form.PIXELS_END]
    for at in range(words[form.FRAME_END], end, form.STEP_BYTES):
        step = struct.unpack_from("<8H", program, at)
        kernel = KERNELS[step[0] // 4]
        cycles += pixels * (_PIXEL[kernel] + _STEP * 4 / words[form.ROW_BYTES])
        if kernel == "place":
            cycles += _RUN * runs[struct.unpack_from("<I", program, step[5])[0]]
    return float(cycles)


def rate_of(config: Config, programs: list[list[bytes]]) -> Rate:
    """With these programs on each output, and then in each zone: none, one, or that for lines and that for planes."""
    halves, cycles, updating = memoryview(config.shape).cast("H"), 0.0, 0.0
    jobs = list(zip(programs, config.lengths, strict=False))
    for zone, output, _, pixels in pieces_of(config.settings):
        own, cycles = programs[len(config.lengths) + zone], cycles + _PIECE
        jobs[output] = jobs[output][0], jobs[output][1] - pixels
        jobs.append((own, pixels))
    for number, (own, pixels) in enumerate(jobs):
        block = 1 + number * shape.BLOCK_SIZE
        runs = [halves[block + shape.AXES_AT + axis * shape.AXIS_SIZE + shape.RUNS] for axis in range(shape.PLACED + 1)]
        if own and pixels:
            compiled = Compiled.of(own[-1 if halves[block + shape.HEIGHT] > 1 else 0])
            cycles += _cycles(compiled.shade, pixels, runs)
            updating += (
                (_cycles(compiled.update, pixels, runs) + _UPDATE) * compiled.rate / 1000 if compiled.update else 0
            )
    return Rates(config).played(cycles, updating)


def pattern_rates(config: Config, names: list[str]) -> dict[str, Rate]:
    """Each as the scene that outputs share, beside their own. Those that cannot be worked out are left out."""
    own = [
        programs_of(config, each.get("pattern")) or [] if each else None
        for each in own_scenes(state_of(config.settings))
    ]
    shared = {name: programs_of(config, name) for name in names}
    return {
        name: rate_of(config, [programs if each is None else each for each in own])
        for name, programs in shared.items()
        if programs and bytes_for(programs, config.places) <= heap.shares(config.settings, config.board).for_patterns
    }
