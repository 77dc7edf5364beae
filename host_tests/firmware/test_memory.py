"""When a change of settings makes the buffers again, which costs a sender frames."""

import pytest

from pixelwire_pico.memory import needs_rebuild
from rig import output, setup_of

SHOW = {"standalone": {"playlist": [{"show": "snow"}]}}


@pytest.mark.parametrize(
    ("before", "after", "least_free"),
    [
        ({}, SHOW, 28_000),  # a frame of 4000 pixels, and the spare bytes
        ({}, {"dither": True}, 132_000),
        ({"blend": True}, {"blend": True, "dither": True}, 132_000),
        ({"dither": True}, {}, 132_000),
    ],
)
def test_only_a_pico_that_is_short_of_room_rebuilds_for_a_show_or_for_smoothing(before, after, least_free):
    settings = setup_of(output(pixels=4000)).settings
    assert needs_rebuild(settings | before, settings | after, least_free - 1)
    assert not needs_rebuild(settings | before, settings | after, least_free)


def test_new_wiring_always_rebuilds():
    assert needs_rebuild(setup_of(output(pixels=4)).settings, setup_of(output(pixels=5)).settings, 10**6)
