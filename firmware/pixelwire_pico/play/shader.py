"""Plays a compiled `shade` pattern."""

import struct

from ..draw.output import Output
from ..hints import TYPE_CHECKING, SceneSpec
from ..native import NEVER, address_of, bind, micropython, ptr32, uint, unload
from .program_format import BLOCK, CLOCK, FIRST, KERNELS, LAST_STEP_END, LEFT, ROWS_BYTES
from .row_kernels import ALL
from .row_kernels import run as run
from .scene import Scene

if TYPE_CHECKING:
    from array import array

    Job = tuple[array[int], int, int]  # an output's program, its block of the shape, and the end of the steps it needs

work = bytearray(4 * KERNELS + ROWS_BYTES + 4)  # `clock` writes two words


def add_kernels(first: int, kernels: tuple[object, ...]) -> None:
    struct.pack_into("<" + "I" * len(kernels), work, 4 * first, *map(address_of, kernels))


add_kernels(0, ALL)
unload("play.row_kernels")  # `ALL` keeps their code


class Shader(Scene):
    def __init__(self, spec: SceneSpec, jobs: "dict[int, Job]", shape: bytes, *, moves: bool) -> None:
        """`jobs` is by the number of each output that it plays on."""
        super().__init__(spec)
        self.programs = list({id(job[0]): job[0] for job in jobs.values()}.values())
        self._jobs = jobs
        self._shape = shape
        self.wait_us = 0 if moves and self._speed else NEVER
        bind(self, "advance", "fill", "scaled")

    def clock_ms(self) -> int:
        """Rounded up, so that a scene that goes on from here never steps back."""
        return ((self.programs[0][CLOCK + 1] << 32 | self.programs[0][CLOCK]) + 999) // 1000

    def advance(self, elapsed_us: int) -> bool:
        elapsed_us = self.scaled(elapsed_us)
        for program in self.programs:
            add_time(program, CLOCK, elapsed_us)
        return not self.wait_us

    def fill(self, levels: bytearray, output: Output, first: int, count: int) -> None:
        program, block, end = self._jobs[output.number]
        if not first:
            program[BLOCK], program[LAST_STEP_END] = block, end
        program[FIRST], program[LEFT] = first, count
        run(program, work, self._shape, levels)


@micropython.viper
def add_time(program: ptr32, at: int, us: int) -> object:
    program[at] += us
    if uint(program[at]) < uint(us):
        program[at + 1] += 1
