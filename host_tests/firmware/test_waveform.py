"""The assembled PIO programs, run on a second PIO model, against the timing tables at four system clocks."""

from collections import deque

import pioemu
import pytest
from hypothesis import given
from hypothesis import strategies as st

import datasheets
from pixelwire_pico.chip import Chip
from pixelwire_pico.chips import CHIPS
from pixelwire_pico.send import waveform

CLOCKS = [125_000_000, 133_000_000, 150_000_000, 200_000_000]
BITS = "0011010001111000"


def run(program, system_hz):
    """The edges of the data pin and of the clock pin, in ns."""
    words = [word | (cycles - 1) << 8 | (side or 0) << 12 for word, side, cycles in program.steps]
    clocked = program.steps[0][1] is not None
    state = pioemu.State(transmit_fifo=deque([int(BITS, 2) << 16]), pin_directions=3)
    steps = pioemu.emulate(
        words,
        stop_when=lambda _word, state: state.clock >= len(BITS) * program.cycles // program.divider,
        initial_state=state,
        auto_pull=True,
        pull_threshold=32,
        shift_osr_right=False,
        out_count=1,
        side_set_base=1,
        side_set_count=int(clocked),
    )
    edges, end = ([], []), 0
    for before, after in steps:
        for pin in (0, 1):
            if after.pin_values >> pin & 1 != len(edges[pin]) % 2:
                edges[pin].append(before.clock * program.divider * 1e9 / system_hz)
        end = after.clock * program.divider * 1e9 / system_hz
    return edges[0], edges[1] + [end] * clocked


@pytest.mark.parametrize("system_hz", CLOCKS)
@pytest.mark.parametrize("chip", datasheets.SINGLE_WIRE)
def test_single_wire_pulses_are_inside_their_windows(chip, system_hz):
    program = waveform.program_for(CHIPS[chip], system_hz)
    assert datasheets.read_single_wire(chip, run(program, system_hz)[0]) == [BITS]
    assert len(program.steps) <= 8
    assert CHIPS[chip].reset_us * 1000 >= max(row["reset"][0] for row in datasheets.SINGLE_WIRE[chip])


@pytest.mark.parametrize("system_hz", CLOCKS)
@pytest.mark.parametrize(
    ("chip", "zero", "one", "bit"),
    [
        ("lpd1886", 200, 600, 800),
        ("lpd1889", 200, 600, 800),
        ("lpd1889-slow", 400, 1200, 1600),
        ("p1806", 330, 660, 1200),
        ("lb1908", 300, 800, 1200),
    ],
)
def test_highs_are_typical_and_bits_are_short(chip, zero, one, bit, system_hz):
    edges = run(waveform.program_for(CHIPS[chip], system_hz), system_hz)[0]
    assert edges[1] - edges[0] == pytest.approx(zero, abs=12)
    assert edges[5] - edges[4] == pytest.approx(one, abs=12)
    assert edges[2] - edges[0] == pytest.approx(bit, rel=0.015)


@pytest.mark.parametrize("system_hz", CLOCKS)
@pytest.mark.parametrize("chip", datasheets.CLOCKED)
def test_clocked_pulses_are_inside_their_windows(chip, system_hz):
    assert datasheets.read_clocked(*run(waveform.program_for(CHIPS[chip], system_hz), system_hz)) == BITS


@given(st.sampled_from(CLOCKS), st.integers(100_000, 10_000_000))
def test_a_chosen_clock_is_met_from_just_below(system_hz, clock_hz):
    program = waveform.program_for(CHIPS["lpd8806"], system_hz, clock_hz)
    windows = datasheets.CLOCK | {"period": (1e9 / clock_hz - 0.01, 1.03e9 / clock_hz + 1e9 / system_hz)}
    assert datasheets.read_clocked(*run(program, system_hz), windows) == BITS
    assert len(program.steps) <= 8


def test_a_clock_too_fast_for_the_pulse_widths_is_refused():
    with pytest.raises(ValueError, match="40 ns"):
        waveform.program_for(CHIPS["lpd8806"], 125_000_000, 12_500_000)


@given(st.sampled_from(CLOCKS), st.integers(100, 2000), st.integers(60, 2000), st.integers(200, 2000))
def test_roomy_windows_of_any_size_are_met(system_hz, zero, gap, low):
    one = zero * 3 // 2 + gap
    t0h, t1h = (zero * 4 // 5, zero, zero * 6 // 5), (one * 9 // 10, one, one * 11 // 10)
    edges = run(waveform.single_wire(Chip(t0h=t0h, t1h=t1h, bit=(one + low, 2 * (one + low))), system_hz), system_hz)[0]
    assert t0h[0] < edges[1] - edges[0] < t0h[2]
    assert t1h[0] < edges[5] - edges[4] < t1h[2]
    assert edges[2] - edges[0] > one + low
