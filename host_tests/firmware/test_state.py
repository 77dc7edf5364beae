"""The state as plain data, under CPython."""

import pytest

from pixelwire_pico.changes import is_lit
from pixelwire_pico.state import changed, state_of, with_state
from rig import output, setup_of

FIRE, RAIN, OFF = ({"pattern": name} for name in ("fire", "rain", "off"))
SETTINGS = setup_of(
    output(), output(pin=3, brightness=0.5, standalone=RAIN), standalone={"playlist": [FIRE, OFF]}
).settings
STATE = state_of(SETTINGS)


def test_settings_hold_their_own_state_unchanged():
    assert with_state(SETTINGS, STATE) == SETTINGS
    assert (STATE["scene"], STATE["own"], STATE["brightness"]) == (FIRE, [None, RAIN], [1, 0.5])


@pytest.mark.parametrize(
    ("change", "also"),
    [
        ({"on": False}, {}),
        ({"scene": RAIN}, {}),
        ({"entry": 1}, {"scene": OFF}),
        ({"entry": 1, "scene": RAIN}, {}),
        ({"playlist": [RAIN]}, {"entry": 0, "scene": RAIN}),
        ({"own": [FIRE, None], "brightness": [0.2, 1]}, {}),
    ],
)
def test_a_change_alters_what_it_names_and_what_follows_from_that(change, also):
    assert changed(STATE, change) == STATE | change | also


def test_settings_take_a_lone_scene_as_it_plays_but_a_playlist_as_it_is_written():
    def stored(change):
        return with_state(SETTINGS, changed(STATE, change))["standalone"]["playlist"]

    assert stored({"playlist": [FIRE], "scene": RAIN}) == [RAIN] and stored({"scene": RAIN}) == [FIRE, OFF]


@pytest.mark.parametrize(
    ("change", "failed", "lit"),
    [
        ({"entry": 1, "own": [None, None]}, (), True),
        ({"on": False}, (), False),
        ({"source": "dark"}, (), False),
        ({"brightness": [1e-9, 5e-10]}, (), False),
        ({"playlist": [OFF]}, (), True),
        ({"playlist": [OFF]}, ("rain",), False),
        ({"own": [OFF, OFF]}, (), False),
        ({"own": [OFF, OFF], "source": "stream"}, (), True),
    ],
)
def test_lit(change, failed, lit):
    assert is_lit(changed(STATE, change), failed) == lit
