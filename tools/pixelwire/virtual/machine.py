"""The emulated RP2040 (rp2040py), run so that every edge of PIO falls on its own clock cycle."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.execute_batch import execute_batch
from rp2040py.rp2040 import RP2040

from ..errors import PixelwireError
from .clock import CYCLE_NS, STOCK_HZ, Clock, SystemPll
from .divider import fit_divider
from .pads import Pad

_NEVER = 1 << 50  # cycles
_PIO_ADDRESSES = (0x50200, 0x50300)
_PLL_ADDRESS = 0x40028
_TIMER_ADDRESS = 0x40054
_WATCHDOG_ADDRESS = 0x40058
_READ_UNIQUE_ID = 0x4B
_SHIFT_CONTROLS = (0xD0, 0xE8, 0x100, 0x118)  # of a PIO block's state machines
_JOINS = 3 << 30


class _Quiet:
    """rp2040py's logger. It reports registers that it lacks; only an unaligned read is the firmware's fault."""

    def debug(self, _part: str, _message: str) -> None:
        pass

    info = debug

    def warning(self, _part: str, message: str) -> None:
        if "aligned" in message:
            self.error(_part, message)

    def error(self, part: str, message: str) -> None:
        raise PixelwireError(f"The virtual Pico stopped, as a real one would fault: {part}: {message}")


class _TimedPio:
    """Stands between the bus and a PIO block, and steps the block from the clock at each instruction's time.

    rp2040py's own loop steps it once for each of the CPU's instructions, which stretches pulses.
    """

    def __init__(self, block: Any, clock: Any) -> None:
        self._block = block
        self._clock = clock
        self._alarm = clock.create_alarm(self._step)
        self._cycle = self._due = 0  # that the block has reached, and at which the alarm is set
        self.read_uint32 = block.read_uint32

    def _step(self) -> None:
        """It runs for every instruction of PIO, so it does not even read the clock."""
        block, cycle = self._block, self._due
        block.advance(cycle - self._cycle)
        self._cycle = cycle
        wait = block.next_due_fp - block.cycle_fp + 255 >> 8
        if wait < _NEVER:
            self._due = cycle + wait
            self._alarm.schedule(wait * CYCLE_NS)

    def write_uint32_atomic(self, offset: int, value: int, kind: int) -> None:
        block, now = self._block, self._clock.nanos
        cycle = int(now + 0.001) >> 3
        block.cycle_fp += cycle - self._cycle << 8
        self._cycle = cycle
        due = block.next_due_fp
        block.write_uint32_atomic(offset, value, kind)
        if offset in _SHIFT_CONTROLS and value & _JOINS:
            state_machine = block.machines[_SHIFT_CONTROLS.index(offset)]
            while not state_machine.rx_fifo.empty:  # joining FIFOs clears them, which rp2040py leaves out
                state_machine.read_fifo()
        block.check_changed_pins()
        if block.next_due_fp != due:
            block.advance(0)
            self._due = cycle + (block.next_due_fp - block.cycle_fp + 255 >> 8)
            self._alarm.schedule(max(0, self._due * CYCLE_NS - now))


class Machine:
    def __init__(self, flash: bytes, serial: bytes) -> None:
        self.rp2040: Any = RP2040()
        self.clock: Any = self.rp2040.clock  # of cycles
        self.time = Clock(self.clock)
        self.stopped = False  # execute_batch reads this, `clock` and `rp2040`
        self.resets = 0
        self.on_reset: Callable[[], None] = lambda: None
        self._reset_wanted = False
        self._stop_alarm = self.time.create_alarm(self._stop)
        self.pads = [Pad(gpio, self.clock, self.time) for gpio in self.rp2040.gpio]
        self._earlier_busy_ns = 0.0  # than the core's count of cycles covers
        chip: Any = self.rp2040
        chip.simulator = self
        chip.logger = _Quiet()
        for name in ("read_uint8", "read_uint16", "read_uint32", "write_uint8", "write_uint16", "write_uint32"):
            setattr(chip, name, getattr(chip, name))  # saves binding a method at every access: a third faster
        chip.load_bootrom(BOOTROM_B1)
        chip.flash[: len(flash)] = flash
        chip.on_break = lambda _code: chip.logger.error("CPU", f"MicroPython panicked at {chip.core.pc:#x}")
        self._follow_the_pll()
        chip.watchdog.on_watchdog_trigger = self._want_reset
        self._take_over_pio()
        self._give_flash_a_serial(serial)
        fit_divider(chip.sio)
        chip.leave_reset()

    def _follow_the_pll(self) -> None:
        """The timer and the watchdog are made again, to keep real time."""
        chip = self.rp2040
        chip.peripherals[_PLL_ADDRESS] = SystemPll(chip, self._set_system_hz)
        seen = SimpleNamespace(clock=self.time, set_interrupt=chip.set_interrupt, logger=chip.logger)
        chip.timer = chip.peripherals[_TIMER_ADDRESS] = type(chip.timer)(seen, "TIMER")
        chip.watchdog = chip.peripherals[_WATCHDOG_ADDRESS] = type(chip.watchdog)(seen, "WATCHDOG")

    def _take_over_pio(self) -> None:
        """Hide the PIO blocks from rp2040py's loop, which would step them too, but not from the pins."""
        chip = self.rp2040
        self.pio_blocks, chip.pio = chip.pio, ()
        for address, block in zip(_PIO_ADDRESSES, self.pio_blocks, strict=True):
            chip.peripherals[address] = _TimedPio(block, self.clock)
        seen = SimpleNamespace(
            pio=self.pio_blocks, sio=chip.sio, pwm=chip.pwm, update_io_interrupt=chip.update_io_interrupt
        )
        for pin in chip.gpio:
            pin.rp2040 = seen

    def _give_flash_a_serial(self, serial: bytes) -> None:
        ssi = self.rp2040.ssi
        shift_byte = ssi._shift_byte

        def answer(byte: int) -> int:
            reply: int = shift_byte(byte)
            place = len(ssi._tx_buffer) - 6  # the command and four dummy bytes come first
            return serial[place] if ssi._tx_buffer[0] == _READ_UNIQUE_ID and 0 <= place < len(serial) else reply

        ssi._shift_byte = answer

    def _set_system_hz(self, system_hz: int) -> None:
        self._earlier_busy_ns, self.rp2040.core.cycles = self.busy_ns, 0
        self.time.set_system_hz(system_hz)

    @property
    def now(self) -> float:
        """Emulated time, in ns."""
        return self.time.nanos

    @property
    def busy_ns(self) -> float:
        """How long the CPU has been awake."""
        return float(self._earlier_busy_ns + CYCLE_NS * self.time.pace * self.rp2040.core.cycles)

    def watch(self, pin: int) -> list[float]:
        return self.pads[pin].watch()

    def _stop(self) -> None:
        self.stopped = True

    def _want_reset(self) -> None:
        self._reset_wanted = self.stopped = True

    def reset(self, by_watchdog: bool = False) -> None:
        """Restart the chip, keeping its flash. Unless the watchdog did it, this is a power cut."""
        chip = self.rp2040
        self._set_system_hz(STOCK_HZ)
        chip.pio = self.pio_blocks
        chip.enter_reset(from_watchdog=by_watchdog)
        chip.pio = ()
        chip.watchdog.write_uint32(0, 0)
        if not by_watchdog:
            chip.watchdog.reset()
        for pad in self.pads:
            pad.look()
        self.resets += 1
        self.on_reset()
        chip.leave_reset()

    def run(self, nanoseconds: float) -> None:
        end = self.now + nanoseconds
        while self.now < end:
            self.stopped = False
            self._stop_alarm.schedule(end - self.now)
            execute_batch(self, 1)  # type: ignore[arg-type]
            if self._reset_wanted:
                self._reset_wanted = False
                self.reset(by_watchdog=True)
