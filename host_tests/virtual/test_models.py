"""The models must be as strict as the world, or nothing that they pass means anything."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inputs import BITS, clocking, pulses
from pixelwire.scope.pulses import Judge
from pixelwire.virtual.strips import model_of
from pixelwire_pico.chips import CHIPS
from rig import noise, ours, output


def fed(chip, pixels, data, clock=()):
    strip = model_of(CHIPS[chip], pixels)
    strip.data_edges, strip.clock_edges = list(data), list(clock)
    strip.update(1e9)
    return strip


def test_chips_that_get_no_data_keep_what_they_had():
    strip = fed("p1806", 2, pulses(BITS) + pulses("1" * 24, 200_000))
    assert [frame.levels.tolist() for frame in strip.frames] == [[[1, 2, 3], [4, 5, 6]], [[255] * 3, [4, 5, 6]]]
    assert strip.judge.faults == []


@pytest.mark.parametrize(
    ("chip", "edges", "fault"),
    [
        ("p1806", pulses(BITS, zero=250), "T0H is 250 ns"),
        ("p1806", pulses(BITS, one=800), "T1H is 800 ns"),
        ("p1806", pulses(BITS, period=1150), "bit is 1150 ns"),
        ("p1806", pulses(BITS[:-1]), "part of the way through a chip"),
        ("lpd1886-8bit", pulses(BITS[:24], 0, 200) + pulses(BITS[24:], 45_000, 200), "reset is 15"),
        ("lpd1889", pulses(BITS, zero=200), "part of the way through a chip"),
    ],
)
def test_a_wrong_pulse_is_reported(chip, edges, fault):
    assert fault in fed(chip, 2, edges).judge.faults[0]


def test_too_few_zeros_lose_the_lpd8806s_tail():
    strip = fed("lpd8806", 40, *clocking("0" * 16 + "10000001" * 120 + "0" * 8 + "10000010" * 120 + "0" * 8))
    assert strip.frames[0].levels[:, 0].tolist() == [1] * 40
    assert strip.levels[:, 0].tolist() == [2] * 32 + [1] * 8
    assert "re-armed only 32" in strip.judge.faults[0]


def test_a_clock_that_is_too_fast_is_reported():
    assert "clock high is 24 ns" in fed("lpd8806", 1, *clocking("0" * 16, 50)).judge.faults[0]


def test_the_usb_host_sends_unasked_and_again_when_it_is_refused(rig):
    """raspberrypi/pico-sdk#949 has the bus trace: with one buffer, every second packet is wasted."""
    rig.use(output("lpd8806", 1000, clock_hz=8_000_000))
    port, began = rig.virtual.frame_port, rig.virtual.machine.now
    refusals = port.refusals
    rig.send(ours(noise(1000)))
    packets = 3016 // 64
    assert port.refusals - refusals >= packets
    assert port.sent_at - began > 2 * packets * 1e6 / 19


@given(st.lists(st.sampled_from([400, 900, 90_000]), max_size=30), st.sets(st.integers(0, 30)))
def test_bursts_are_the_same_however_often_the_edges_are_looked_at(gaps, looks):
    times, judge, edges, found = np.cumsum([0, *gaps]).tolist(), Judge(CHIPS["p1806"]), [], []
    for number, time in enumerate(times):
        edges.append(time)
        found += judge.bursts(edges, time) if number in looks else []
    found += judge.bursts(edges, math.inf)
    last_falls = [
        fall for fall, rise in zip(times[1::2], [*times[2::2], math.inf], strict=False) if rise - fall > 80_000
    ]
    assert [falls[-1] for _, falls in found] == last_falls
    assert [time for rises, _ in found for time in rises] + edges[::2] == times[::2]
