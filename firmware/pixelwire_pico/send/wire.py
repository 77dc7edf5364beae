"""The hardware: a PIO state machine and a DMA channel for each line, all started together.

Once started, a frame needs nothing from the CPU, so neither USB, the collector nor a flash write can pause it.
"""

from array import array
from time import ticks_us

import machine
import rp2
from uctypes import addressof

from ..native import bind, const, micropython, ptr32
from .encoder import BACKUP_LEAD, Encoder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .waveform import Program

# Ticks are taken as numbers of 30 bits, so that a long idle cannot look like a wait.
_TICKS = const(0x3FFFFFFF)
_SLACK_US = const(3)  # the timer's resolution, and DMA's way to the first edge
_FIFO_DEPTH = const(4)

# A DMA channel's registers, as word offsets (RP2040 datasheet, section 2.5.7; the RP2350's are the same).
_TRANS_COUNT = const(2)
_READ_ADDR_TRIG = const(15)

# The words of a Wire's schedule. Viper reads an array many times as fast as bytecode reads attributes.
_STARTED = const(0)  # the tick at which the last frame began
_BUSY_US = const(1)  # from then until the next may
_FRAME_US = const(2)
_FIRST_MAIN = const(3)  # the first job that is not a backup line's
_IN_STEP = const(4)  # bytes that the first backup line has left when its lead has gone out
_JOBS_END = const(5)
_JOBS = const(6)  # from here, one for each line, backups first: its DMA registers and its two buffers
_JOB_SIZE = const(3)

SPIN_US = const(800)  # this close to the wire's being free, wait for it: any step of the main loop might overrun
_CALLS: "Any" = ticks_us, machine.disable_irq, machine.enable_irq  # one look-up, in place of five

# Shared by every Wire, so that a program's own strips can come and go in any order.
_taken: "list[int]" = []
_drivers: "dict[machine.Pin, Wire]" = {}
_assembled: "dict[object, Any]" = {}
_loaded: "list[tuple[int, object]]" = []  # (PIO block, key of _assembled), once for each line that runs them


def _assemble(program: "Program", lanes: int) -> "Any":
    steps = program.steps
    if (steps, lanes) not in _assembled:
        from .pio_source import source_of

        low = rp2.PIO.OUT_LOW
        pins: dict[str, Any] = {"set_init" if steps[0][1] is None else "sideset_init": low, "out_init": (low,) * lanes}
        _assembled[steps, lanes] = rp2.asm_pio(autopull=True, **pins)(source_of(steps))
    return _assembled[steps, lanes]


def _started_machine(program: "Program", lanes: int, **options: "Any") -> "tuple[int, Any]":
    """The first free state machine whose block has room for the program."""
    problem = "no PIO state machine is free"
    full_block = None
    for number in range(12):
        if number in _taken or number // 4 == full_block:
            continue
        try:
            candidate = rp2.StateMachine(number)
        except ValueError:
            continue  # the radio has it, or this chip has only eight
        if not candidate.active():
            try:
                candidate.init(_assemble(program, lanes), freq=machine.freq() // program.divider, **options)
                return number, candidate
            except OSError:
                problem, full_block = "PIO's instruction memory is full", number // 4
    raise OSError(problem)


class _Line:
    def __init__(self, encoder: Encoder, program: "Program", pin: int, clock_pin: "int | None") -> None:
        lanes = encoder.lanes
        pins = range(pin, pin + lanes) if lanes > 1 else (pin, clock_pin)
        self.pins = [machine.Pin(each, machine.Pin.OUT, value=0) for each in pins if each is not None]
        self._arming_bytes = encoder.tail if encoder.chip.framing == "lpd880x" else 0
        self._code = program.steps, lanes
        dma: Any = rp2.DMA()  # the stubs lack some of it
        self.dma = dma
        try:
            self._number, self.machine = _started_machine(
                program,
                lanes,
                out_base=self.pins[0],
                out_shiftdir=rp2.PIO.SHIFT_RIGHT if encoder.chip.lsb_first or lanes > 1 else rp2.PIO.SHIFT_LEFT,
                pull_thresh=encoder.unit_bits,
                **{"set_base" if clock_pin is None else "sideset_base": self.pins[-1]},
            )
        except OSError:
            self.dma.close()
            raise
        _taken.append(self._number)
        _loaded.append((self._number // 4, self._code))
        self.machine.active(1)
        # A narrow write is repeated across the FIFO's word, so either shift direction finds the unit.
        request = self._number // 4 * 8 + self._number % 4
        control = self.dma.pack_ctrl(size=encoder.unit >> 1, inc_write=False, treq_sel=request, high_pri=True)
        # MicroPython 1.25's defaults for these are wrong on the RP2350.
        control = self.dma.pack_ctrl(default=control, chain_to=dma.channel, ring_size=0, ring_sel=0)
        self.dma.config(write=self.machine, ctrl=control)

    def arm(self) -> None:
        """An LPD880x wakes up unarmed, and ignores a frame until it has had some zeros."""
        self.machine.put(bytes(self._arming_bytes))

    def close(self) -> None:
        self.dma.active(0)
        self.dma.close()
        self.machine.active(0)
        for pin in self.pins:
            pin.init(machine.Pin.OUT, value=0)
        _taken.remove(self._number)
        block = self._number // 4
        _loaded.remove((block, self._code))
        if (block, self._code) not in _loaded:
            rp2.PIO(block).remove_program(_assembled[self._code])


class Wire:
    def __init__(self) -> None:
        self._lines: list[_Line] = []
        self._buffers: list[list[bytearray]] = []  # DMA holds only their addresses
        self._schedule = _empty_schedule()
        self.frame_us = 0  # from a frame's start to the end of the reset after its last bit
        self._muted = False
        bind(self, "wait_us", "send")

    def add(
        self,
        encoder: Encoder,
        buffers: "list[bytearray]",
        pin: int,
        clock_pin: "int | None" = None,
        clock_hz: int = 0,
        backup_pin: "int | None" = None,
    ) -> None:
        """Any other Wire that drives one of these pins is closed."""
        chip = encoder.chip
        if bool(chip.framing) != (clock_pin is not None):
            raise ValueError("this chip needs a clock_pin" if chip.framing else "this chip has no clock_pin")
        from .waveform import program_for

        program = program_for(chip, machine.freq(), clock_hz)
        if encoder.lanes > 1:
            program = program.widened(encoder.slots)
        for each in (pin, clock_pin, backup_pin):
            earlier = None if each is None else _drivers.get(machine.Pin(each))
            if earlier is not None and earlier is not self:
                earlier.close()
        self._buffers.append(buffers)
        skip, schedule = 0, self._schedule
        if backup_pin is not None:
            schedule[_JOBS:_JOBS] = self._open(encoder, program, buffers, 0, backup_pin, None)
            schedule[_FIRST_MAIN] += _JOB_SIZE
            schedule[_IN_STEP] = max(0, encoder.units - BACKUP_LEAD - 1 - _FIFO_DEPTH)
            skip = BACKUP_LEAD
        schedule.extend(self._open(encoder, program, buffers, skip, pin, clock_pin))
        if not self._muted:
            schedule[_JOBS_END] = len(schedule)
            self._lines[-1].arm()
        sending_us = program.microseconds(encoder.bit_times)
        self.frame_us = schedule[_FRAME_US] = max(self.frame_us, sending_us + chip.reset_us + _SLACK_US)
        settling_us = chip.reset_us + _SLACK_US + program.microseconds(8 * (_FIFO_DEPTH + 1))
        schedule[_BUSY_US] = max(schedule[_BUSY_US], settling_us)
        schedule[_STARTED] = ticks_us()  # type: ignore[call-overload]

    def _open(
        self,
        encoder: Encoder,
        program: "Program",
        buffers: "list[bytearray]",
        skip: int,
        pin: int,
        clock_pin: "int | None",
    ) -> "array[int]":
        line = _Line(encoder, program, pin, clock_pin)
        self._lines.append(line)
        for each in line.pins:
            _drivers[each] = self
        line.dma.count = encoder.units - skip
        sides = [addressof(buffer) + skip for buffer in (buffers[0], buffers[-1])]
        return array("I", [addressof(line.dma.registers)] + sides)

    def mute(self) -> None:
        """The lines stay low. Frames take their time as usual, but are not sent."""
        self._muted, self._schedule[_JOBS_END] = True, _JOBS
        self.wait()

    def unmute(self) -> None:
        """For chips that have just been given power."""
        for line in self._lines:
            line.arm()
        self._muted, self._schedule[_JOBS_END] = False, len(self._schedule)
        self._schedule[_STARTED], self._schedule[_BUSY_US] = ticks_us(), self.frame_us  # type: ignore[call-overload]

    def wait_us(self) -> int:
        """How long until the next frame may start."""
        return _left_us(self._schedule, ticks_us())

    def unread_units(self) -> int:
        """Of the first line's buffer, by DMA, in the frame under way."""
        dma = self._lines[0].dma
        return dma.count if dma.active() else 0

    @micropython.native  # so that a Ctrl-C waits too
    def wait(self) -> None:
        while _left_us(self._schedule, ticks_us()):
            pass

    def send(self, side: int) -> int:
        """Start every line on buffer 0 or 1, and return 0; or, if the wire is not nearly free, return the wait."""
        return _start(self._schedule, side)

    def close(self) -> None:
        """Let the frame under way end, then free everything and leave the lines low."""
        self.wait()
        while self._lines:
            line = self._lines.pop()
            line.close()
            for pin in line.pins:
                _drivers.pop(pin, None)
        self._schedule = _empty_schedule()
        self.frame_us, self._muted = 0, False
        self._buffers.clear()


def _empty_schedule() -> "array[int]":
    return array("I", (0, 0, 0, _JOBS, 0, _JOBS))


@micropython.viper
def _left_us(schedule: ptr32, now: int) -> int:
    left = schedule[_BUSY_US] - ((now - schedule[_STARTED]) & _TICKS)
    if left > 0:
        return left
    schedule[_BUSY_US] = 0
    return 0


@micropython.viper
def _start(schedule: ptr32, side: int) -> int:
    now, disable, enable = _CALLS
    while True:
        left = schedule[_BUSY_US] - ((int(now()) - schedule[_STARTED]) & _TICKS)
        if left > SPIN_US:
            return left
        if left <= 0:
            break
    state = disable()
    for at in range(_JOBS, schedule[_JOBS_END], _JOB_SIZE):
        if at == schedule[_FIRST_MAIN] and at > _JOBS:
            while ptr32(schedule[_JOBS])[_TRANS_COUNT] > schedule[_IN_STEP]:
                pass
        ptr32(schedule[at])[_READ_ADDR_TRIG] = schedule[at + 1 + side]
    schedule[_STARTED], schedule[_BUSY_US] = int(now()), schedule[_FRAME_US]
    enable(state)
    return 0
