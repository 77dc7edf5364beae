"""Which outputs share a state machine."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pixelwire import PixelwireError
from pixelwire.config import sharing
from pixelwire.config.plan import plan
from rig import output, setup_of


def row(count, first=0, chip="p1806", pixels=100):
    return [output(chip, pixels, pin) for pin in range(first, first + count)]


@pytest.mark.parametrize(
    ("outputs", "board", "lanes"),
    [
        (row(8), "pico", None),
        (row(12), "pico2", None),
        (row(8), "pico-w", [[0, 8]]),
        (row(16, 3)[::-1], "pico", [[3, 16]]),
        (row(13), "pico", [[0, 13]]),
        ([output(pixels=3000, pin=0), *row(15, 1)], "pico", [[8, 8], [1, 7]]),
        ([*row(16), *row(3, 16, "lb1908"), output("lpd8806", 9, 20)], "pico", [[0, 16]]),
    ],
)
def test_outputs_share_only_when_they_must_and_in_the_least_memory(outputs, board, lanes):
    setup = setup_of(*outputs, board=board)
    shared = {pin for pins in plan(setup)["shared_pins"] for pin in pins}
    assert shared == {pin for first, count in lanes or [] for pin in range(first, first + count)}
    assert ("lanes" in setup.settings) == bool(lanes)


def test_what_no_pins_can_mend_is_said_so():
    with pytest.raises(PixelwireError, match="No choice of pins"):
        setup_of(*(output("lpd8806", 4, 2 * number) for number in range(9)))


@given(st.lists(st.sampled_from(["p1806", "lpd1886", "lb1908"]), min_size=9, max_size=23), st.permutations(range(23)))
def test_any_wiring_fits_or_is_refused_with_pins_that_do(chips, pins):
    outputs = [output(chip, 5, pin) for chip, pin in zip(chips, pins, strict=False)]
    try:
        setup = setup_of(*outputs)
    except PixelwireError as error:
        advised = re.findall(r"output \d+: pin = (\d+)", str(error))
        setup = setup_of(*(each | {"pin": int(pin)} for each, pin in zip(outputs, advised, strict=True)))
    assert sharing.machines_used(setup.settings) <= 8
