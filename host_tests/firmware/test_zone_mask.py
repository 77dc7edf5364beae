"""The zones' switches over frames from the PC: in any kind of frame, under a limit, and on shared state machines."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pixelwire_pico.chips import CHIPS
from pixelwire_pico.draw.adjusting import adjust
from pixelwire_pico.draw.canvas import Canvas
from pixelwire_pico.draw.output import Output, Pixels
from pixelwire_pico.draw.zone_mask import FULL, ZoneMask
from rig import noise, ours, output

SIZES = 7, 5
PIXELS = sum(SIZES)


def drawn(frame, width, edges, gains, limit=None, parts=None):
    """By the firmware's classes, on two strips that take RGB as it comes. A zone lies between each pair of edges."""
    zones = [{"first": first, "count": end - first} for first, end in zip(edges[::2], edges[1::2], strict=False)]
    specs = [output(pixels=size, gamma=2, milliamps=[10] * 3, idle_milliamps=0) for size in SIZES]
    settings = {"outputs": specs, "zones": zones[::-1]} | ({"max_milliamps": limit} if limit else {})
    outputs = [Output(CHIPS["p1806"], spec, number, SIZES[0] * number) for number, spec in enumerate(specs)]
    mask, shares = ZoneMask(settings, outputs, None), np.ones((PIXELS, 1))
    for number, (zone, gain) in enumerate(zip(settings["zones"], gains, strict=False)):
        mask.switch(number, gain)
        shares[zone["first"] :][: zone["count"]] = gain / FULL
    for each in outputs:
        each.buffers += [bytearray(b"\xff" * each.encoder.size)] * 2
    adjust(canvas := Canvas(outputs, [], mask, None), settings)
    source = Pixels(bytearray(frame), 0, width)
    if parts:
        for first, end in zip([0, *parts], [*parts, PIXELS], strict=True):
            canvas.brush.look_up(canvas.brush.frame_of(source), 0, first, end)
    else:
        canvas.draw(source, 0)
    assert source.data == frame
    return np.frombuffer(b"".join(each.buffers[0] for each in outputs), np.uint8).reshape(-1, 3).astype(int), shares


def places(most):
    return st.sets(st.integers(0, most), min_size=2).map(sorted)


GAINS = st.lists(st.sampled_from([0, FULL]) | st.integers(0, FULL), min_size=6, max_size=6)


@given(st.integers(0, 99), places(PIXELS), GAINS, places(max(SIZES)))
def test_a_switch_scales_the_light_alike_in_8_bits_in_16_and_in_parts(seed, edges, gains, parts):
    levels = np.frombuffer(frame := noise(PIXELS, seed), np.uint8).reshape(-1, 3)
    whole, shares = drawn(frame, 3, edges, gains)
    wide, _ = drawn((257 * levels.astype("<u2")).tobytes(), 6, edges, gains)
    wanted = 255 * (levels / 255) ** 2 * shares
    assert np.abs(whole - wanted).max() < 1.6 and np.abs(wide - wanted).max() < 0.6 and not whole[wanted == 0].any()
    assert np.array_equal(drawn(frame, 3, edges, gains, parts=parts)[0], whole)


@given(places(PIXELS), GAINS, st.integers(10, 300))
def test_a_limit_counts_a_zone_for_what_its_switch_lets_through(edges, gains, limit):
    codes, shares = drawn(b"\xff" * 3 * PIXELS, 3, edges, gains, limit)
    assert 0.9 * min(limit, 30 * shares.sum()) - 1.5 <= 10 * codes.sum() / 255 <= limit


@pytest.mark.parametrize("chip", ["lpd1886", "sk6812-rgbw"])
def test_zones_cross_outputs_that_share_a_state_machine(rig, chip):
    zones = [
        {"name": "a", "first": 1, "count": 6, "color": "blue"},
        {"name": "b", "first": 15, "count": 4, "on": False},
    ]
    strips = [output(chip, 2, pin) for pin in range(10)]
    rig.use(*strips, zone=zones, standalone={"pattern": "solid", "color": "red", "fps": 10}).played(1)
    assert rig.pico.settings["lanes"]

    def lit():
        levels = np.concatenate([strip.levels for strip in rig.strips])
        assert set(levels.flat) == {0, rig.strips[0].top}
        return "".join("rgbw"[each.argmax()] if each.any() else "." for each in levels)

    assert lit() == "rbbbbbbrrrrrrrr....r"
    rig.send(ours(b"\0\xff\0" * 20))
    assert lit() == "ggggggggggggggg....g"
    rig.change(zones={"a": {"on": False}, "b": {"on": True}}, transition=0)
    rig.run(0.03)
    assert lit() == "g......ggggggggggggg"
