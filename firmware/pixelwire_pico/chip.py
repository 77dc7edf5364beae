"""What there is to know of a chip. chips.py has the table."""

OPEN = 1_000_000  # ns; stands for a limit that the datasheet does not give


class Chip:
    """One row. The class attributes are the defaults; times are in ns unless named otherwise."""

    # Single-wire chips: (least, typical, most) for the high times, (least, most) for the rest.
    t0h = (0, 0, 0)
    t1h = (0, 0, 0)
    t0l = (0, OPEN)
    t1l = (0, OPEN)
    bit = (0, OPEN)
    typical_bit = 0  # run at this, rather than just above the least
    reset_us = 0  # low time that must separate frames
    latch_us = 0  # low time that already ends a frame, if shorter than the reset
    backup = False  # has a second input that skips one pixel

    # Clocked chips.
    framing = ""  # "lpd880x", "apa102", "lpd6803" or "ws2801"; empty for a single wire
    clock_hz = 2_000_000
    half_clock = 40
    setup = 10
    hold = 5

    order = "rgb"
    bits = 8
    lsb_first = False
    low_nibble_first = False
    group = 1  # pixels a chip
    whole_groups = False  # a partly used last chip is padded with black

    milliamps: "tuple[float, ...]" = (20, 20, 20, 20)  # at full level, in the wire's order
    series = False  # one current runs through a pixel's LEDs in turn, so it draws by its brightest channel
    idle_milliamps = 1.0  # a chip
    datasheet = False  # read from the datasheet itself, not second-hand

    def __init__(self, like: "Chip | None" = None, **facts: object) -> None:
        for source in (like.__dict__ if like else {}, facts):
            for name, value in source.items():
                getattr(Chip, name)  # a misspelt fact must not pass
                setattr(self, name, value)
