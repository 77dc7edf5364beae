"""PIO programs, with cycle counts worked out from a chip's windows and the system clock.

Instruction encodings: RP2040 datasheet, section 3.4. Clock dividers are whole numbers, since a
fraction makes pulses jitter.
"""

from ..chip import Chip
from ..native import const

_OUT_X = const(0x6020)  # out x, with the number of bits added
_OUT_PIN = const(0x6001)  # out pins, 1
_SET_HIGH = const(0xE001)  # set pins, 1
_SET_LOW = const(0xE000)  # set pins, 0
_MOV_PIN_X = const(0xA001)  # mov pins, x
_ALL_HIGH = const(0xA00B)  # mov pins, ~null
_ALL_LOW = const(0xA003)  # mov pins, null
_NOP = const(0xA042)  # mov y, y

_MOST_STEPS = const(8)  # four different programs must share a PIO block's 32 instructions
_NS_KHZ = const(1_000_000)  # ns x kHz in one cycle


class Program:
    """`steps` are (instruction, side-set level or None, cycles), and repeat once for each bit."""

    def __init__(self, divider: int, steps: "list[tuple[int, int | None, int]]", system_hz: int) -> None:
        self.divider = divider
        self.steps = tuple(steps)
        self.cycles = divider * sum(step[2] for step in steps)
        self._system_hz = system_hz

    def widened(self, bits: int) -> "Program":
        """The same single-wire pulses, from `bits` bits at a time on as many pins. `set` reaches only five."""
        wider = {_OUT_X + 1: _OUT_X + bits, _SET_HIGH: _ALL_HIGH, _SET_LOW: _ALL_LOW}
        steps = [(wider.get(instruction, instruction), side, cycles) for instruction, side, cycles in self.steps]
        return Program(self.divider, steps, self._system_hz)

    def microseconds(self, bits: int) -> int:
        return -(-bits * self.cycles * 1_000_000 // self._system_hz)


_last: "tuple[tuple[Chip, int, int], Program] | None" = None


def _hold(instruction: int, side: "int | None", cycles: int) -> "list[tuple[int, int | None, int]]":
    most = 32 if side is None else 16  # the side-set takes one of the five delay bits
    return [(instruction, side, min(most, left)) for left in range(cycles, 0, -most)]


def _high_time(high: "tuple[int, int, int]", low: "tuple[int, int]", period: int, khz: int, tick: int) -> int:
    """The count nearest the typical high time that leaves both halves strictly inside their windows, or 0."""
    least = max(high[0] * khz // tick + 1, period - (low[1] * khz - 1) // tick)
    most = min((high[2] * khz - 1) // tick, period - low[0] * khz // tick - 1, period - 2)
    return 0 if least > most else min(max((high[1] * khz + tick // 2) // tick, least), most)


def single_wire(chip: Chip, system_hz: int) -> Program:
    """
    out x     set 1     mov x     set 0
    ________|---------|=========|_______      It waits for data on `out`, with the line low.
            |<- T0H ->|
            |<------ T1H ------>|
    """
    khz = system_hz // 1000
    floor = max(chip.bit[0], chip.t0h[1] + chip.t0l[0], chip.t1h[1] + chip.t1l[0])
    first = max(floor, chip.typical_bit, chip.t1h[1]) * khz // (_NS_KHZ * 32 * _MOST_STEPS) + 1
    best, best_cost = None, 0
    for divider in range(first, first * 2 + 3):
        tick = divider * _NS_KHZ
        period = max(floor * khz // tick + 1, (chip.typical_bit * khz + tick // 2) // tick)
        zero = _high_time(chip.t0h, chip.t0l, period, khz, tick)
        one = _high_time(chip.t1h, chip.t1l, period, khz, tick)
        if not 0 < zero < one or period * tick >= chip.bit[1] * khz:
            continue
        steps = [(_OUT_X + 1, None, 1)] + _hold(_SET_HIGH, None, zero) + _hold(_MOV_PIN_X, None, one - zero)
        steps += _hold(_SET_LOW, None, period - one - 1)
        cost = 4 * abs(period * tick - max(floor, chip.typical_bit) * khz)
        cost += abs(zero * tick - chip.t0h[1] * khz) + abs(one * tick - chip.t1h[1] * khz)
        if len(steps) <= _MOST_STEPS and (best is None or cost <= best_cost):
            best, best_cost = Program(divider, steps, system_hz), cost
    if best is None:
        raise ValueError(f"no whole number of {khz / 1000} MHz cycles fits inside all of this chip's windows")
    return best


def clocked(chip: Chip, system_hz: int, clock_hz: int) -> Program:
    """The fastest clock that is no faster than `clock_hz`.

    data   X=========X=========      It waits for data on `out`, with the clock low.
    clock  _____|----|_____|----|
    """
    least = -(-system_hz // clock_hz)
    first = (least + 63) // 64
    divider = min(range(first, first + 4), key=lambda divider: -least % divider)
    period = -(-least // divider)
    high = period // 2
    if high * divider * 1_000_000_000 <= chip.half_clock * system_hz:
        raise ValueError(f"at {clock_hz} Hz a clock pulse is not longer than the {chip.half_clock} ns the chip needs")
    low = _hold(_NOP, 0, period - high)
    return Program(divider, [(_OUT_PIN, 0, low[0][2])] + low[1:] + _hold(_NOP, 1, high), system_hz)


def program_for(chip: Chip, system_hz: int, clock_hz: int = 0) -> Program:
    """Working one out takes 10 ms, and outputs are mostly alike, so the last is kept."""
    global _last
    if _last is None or _last[0] != (chip, system_hz, clock_hz):
        program = clocked(chip, system_hz, clock_hz or chip.clock_hz) if chip.framing else single_wire(chip, system_hz)
        _last = (chip, system_hz, clock_hz), program
    return _last[1]
