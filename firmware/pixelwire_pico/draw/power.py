"""The power limits: one for all outputs together, and one for each. Currents are in tenths of a mA.

A frame is weighed by the sums of its codes at full scale. Dimming rounds codes down, or carries what it cuts off to the
next pixel, so the dimmed sums cannot be more than the scale promises.

An 8-bit frame gets its sums from a first pass through the table, and its scale as each code is looked up again. Any
other is drawn at full scale, and its codes are dimmed where they lie. Nothing is kept from frame to frame, so a steady
picture gets a steady scale.
"""

from ..hints import Any
from ..native import bind, const, micropython, ptr32
from ..system.kernels import CHANNELS, SCALE, SUMS, TOP, UNITY

# A meter is an array of these words, for one output.
_FULL = const(0)  # four words: what each place draws at its highest code
ALLOWANCE = const(4)  # what its own limit leaves for the LEDs
_MARGIN = const(5)  # what dimming may add: rounding, and with a dither's first carry, one code of each place
IDLE = const(6)
CURRENT = const(7)  # of the LEDs in the last frame, at most


class Limiter:
    def __init__(self, allowance: int) -> None:
        """`allowance` is what the shared limit leaves for the LEDs. currents.py fills in the lists."""
        self.allowance = allowance
        self.meters: list[Any] = []  # for each output under a limit: its meter, its encoding, and itself
        self.in_series: list[Any] = []  # for each that draws by its brightest channel: how to add those up, and itself
        bind(self, "set_scales")

    def set_scales(self, level: int) -> bool:
        """Once the codes are added up: give each output `level`, or less. Returns whether any got less."""
        return _set_scales(level, self.meters, self.allowance)

    def set_scales_for_drawn(self, level: int, side: int) -> bool:
        """The same, for a frame that `pack` has added up."""
        for add_up, output in self.in_series:
            add_up(output.buffers[side], output.encoder.encoding)
        return _set_scales(level, self.meters, self.allowance)


@micropython.viper
def _set_scales(level: int, meters: object, allowance: int) -> bool:
    total = margins = dimmed = 0
    for each, words, _ in meters:  # type: ignore[attr-defined]
        meter, encoding, current = ptr32(each), ptr32(words), 0
        top = encoding[int(TOP)]
        for place in range(encoding[int(CHANNELS)]):
            codes, full = encoding[int(SUMS) + place], meter[_FULL + place]
            current += codes // top * full + (codes % top * full + top - 1) // top
            encoding[int(SUMS) + place] = 0
        meter[CURRENT], encoding[int(SCALE)] = current, int(UNITY)
        if level < int(UNITY):
            _dim(each, words, level, 1 << 15)
        if meter[CURRENT] > meter[ALLOWANCE]:
            _dim(each, words, meter[ALLOWANCE] - meter[_MARGIN], meter[CURRENT])
            dimmed += 1
        total += meter[CURRENT]
        margins += meter[_MARGIN] if current else 0
    if total > allowance:
        for each, words, _ in meters:  # type: ignore[attr-defined]
            _dim(each, words, allowance - margins, total)
    return dimmed > 0 or total > allowance


@micropython.viper
def _dim(meter: ptr32, encoding: ptr32, part: int, whole: int) -> object:
    """Scale an output by `part` of `whole`, or a hair less. Every product stays under 2**31."""
    while part >= 1 << 15:
        part, whole = part >> 1, whole + 1 >> 1
    share, current = (part << 15) // whole if part > 0 else 0, meter[CURRENT]
    encoding[int(SCALE)] = encoding[int(SCALE)] * share >> 15
    if current:
        meter[CURRENT] = (current >> 15) * share + ((current & 0x7FFF) * share >> 15) + meter[_MARGIN]
