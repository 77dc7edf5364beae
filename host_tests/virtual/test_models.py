"""The models must be as strict as the world, or nothing that they pass means anything."""

import pytest

from inputs import BITS, clocking, pulses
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
