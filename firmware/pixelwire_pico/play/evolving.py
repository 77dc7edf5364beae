"""Plays a pattern that has a past: memory for each pixel, or clocks whose pace its controls set."""

import struct
from time import ticks_diff, ticks_us

from uctypes import addressof

from ..draw.colour import CHUNK, working_levels
from ..draw.output import Output
from ..hints import TYPE_CHECKING, Any, SceneSpec
from ..native import const, micropython, ptr32
from .memory_layout import cells_for, home_of
from .program_format import BLOCK, CLOCK, FIRST, LAST_STEP_END, LEFT, MEMORY, MEMORY_SIZE, NEXT_MEMORY, PIXELS_END
from .shader import Shader, add_time, run, work

if TYPE_CHECKING:
    from array import array

    from .shader import Job

    Opened = Any  # library.py's, which imports this module

_MOST_BUSY_US = const(500_000)  # that the updates for one frame may take


class _Past:
    """The memory of one line or grid."""

    def __init__(self, update: "array[int]", half_words: int) -> None:
        self.update = update
        self.half_words = half_words
        self.outputs: list[tuple[int, int]] = []  # that it lies on: each one's block of the shape, and its pixels
        self.buffers: list[bytearray] = []  # the last update's numbers, and room for the next

    def show_to(self, program: "array[int]") -> None:
        program[MEMORY_SIZE], program[MEMORY] = self.half_words, addressof(self.buffers[0])
        program[NEXT_MEMORY] = addressof(self.buffers[1])

    def step(self, shape: bytes) -> None:
        update = self.update
        self.show_to(update)
        for block, left in self.outputs:
            update[BLOCK], update[LAST_STEP_END], update[FIRST] = block, update[PIXELS_END], 0
            while left > 0:
                update[LEFT] = left if left < CHUNK else CHUNK
                run(update, work, shape, working_levels)
                left -= CHUNK
        self.buffers.reverse()


class Evolving(Shader):
    def __init__(self, spec: SceneSpec, jobs: "dict[int, Job]", shape: bytes, *, moves: bool) -> None:
        super().__init__(spec, jobs, shape, moves=moves)
        self.pasts: dict[int, _Past] = {}  # by their homes
        self.shades: list[tuple[array[int], range]] = []  # each program, and the words at which its paces begin
        self.updates: list[tuple[array[int], range]] = []
        self.due_us = self.carry = self.identity = 0
        self._homes: dict[int, int] = {}  # by each output's number

    def begin(self, versions: "list[Opened]", parts: "list[tuple[Output, Opened]]", old: Any) -> None:
        """It goes on from an `old` scene of the same pattern. Else its memory starts empty, at the time 0."""
        self.identity, self._rate = versions[0].identity, versions[0].rate or 1
        self._period_us, self._period_rest = divmod(1_000_000_000, self._rate)
        self.carry = self._rate - 1  # so that each update's time is rounded up
        self.shades = [(each.program, each.paces) for each in versions]
        self.updates = [(each.update, each.update_paces) for each in versions if each.update]
        for output, opened in parts:
            if opened.update:
                self._add_past(output, opened)
        if isinstance(old, Evolving) and old.identity == self.identity:
            return self._take_over(old)
        for past in self.pasts.values():
            past.buffers = [bytearray(2 * past.half_words) for _ in range(2)]
        for program, paces in self.shades + self.updates:
            if self.pasts:
                program[CLOCK] = program[CLOCK + 1] = 0
            run(program, work, self._shape, working_levels)  # on no pixels, but it works out the paces' rates
            for at in paces:
                total = (program[CLOCK + 1] << 32 | program[CLOCK]) * program[at]
                program[at + 1], program[at + 2] = total & 0xFFFFFFFF, total >> 32 & 0xFFFFFFFF

    def _add_past(self, output: Output, opened: "Opened") -> None:
        block = self._jobs[output.number][1]
        count, width, height = struct.unpack_from("<3H", self._shape, block)
        home = self._homes[output.number] = home_of(output.number, output.pixels, count, height)
        if home not in self.pasts:
            self.pasts[home] = _Past(opened.update, opened.numbers * cells_for(count, width, height, opened.flags))
        self.pasts[home].outputs.append((block, output.pixels))

    def _take_over(self, old: "Evolving") -> None:
        """If the old scene still shows, as it fades out, it shows this one's memory."""
        self.due_us, self.carry = old.due_us, old.carry
        for (program, paces), (earlier, _) in zip(self.shades + self.updates, old.shades + old.updates):
            program[CLOCK : CLOCK + 2] = earlier[CLOCK : CLOCK + 2]
            program[paces.start : paces.stop] = earlier[paces.start : paces.stop]
        for home, past in self.pasts.items():
            past.buffers = old.pasts[home].buffers
        old.updates = []

    def advance(self, elapsed_us: int) -> bool:
        """Updates keep to the clock. If they would leave no time for drawing, the pattern's clock is held back."""
        began, busy_us = ticks_us(), min(3 * elapsed_us // 4, _MOST_BUSY_US)
        passed_us, has_updated = self.scaled(elapsed_us), False
        while self.updates and self.due_us <= passed_us:
            if has_updated and ticks_diff(ticks_us(), began) > busy_us:
                passed_us = self.due_us - 1
            else:
                self._update()
                has_updated = True
        if self.updates:
            self.due_us -= passed_us
        _pass_time(self.shades, passed_us)
        return not self.wait_us or has_updated

    def _update(self) -> None:
        for home in self.pasts:
            self.pasts[home].step(self._shape)
        self.carry += self._period_rest
        step_us = self._period_us + self.carry // self._rate
        self.carry %= self._rate
        self.due_us += step_us
        _pass_time(self.updates, step_us)

    def fill(self, levels: bytearray, output: Output, first: int, count: int) -> None:
        if not first and output.number in self._homes:
            self.pasts[self._homes[output.number]].show_to(self._jobs[output.number][0])
        Shader.fill(self, levels, output, first, count)


def _pass_time(programs: "list[tuple[array[int], range]]", us: int) -> None:
    for program, paces in programs:
        add_time(program, CLOCK, us)
        for at in paces:
            _add_paced(program, at, us)


@micropython.viper
def _add_paced(program: ptr32, at: int, us: int) -> object:
    """In half-words, since the product has more than 32 bits."""
    rate, total = program[at] & 0xFFFF, program[at + 1]
    low = (total & 0xFFFF) + ((us & 0xFFFF) * rate & 0xFFFF)
    high = (total >> 16 & 0xFFFF) + ((us & 0xFFFF) * rate >> 16 & 0xFFFF) + (low >> 16) + (us >> 16) * rate
    program[at + 1] = high << 16 | low & 0xFFFF
    program[at + 2] += high >> 16
