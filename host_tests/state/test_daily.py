"""`daily_hours`. The emulator would take hours over a day, so whole days are counted on the PC."""

from types import SimpleNamespace

import pytest

from pixelwire import PixelwireError
from pixelwire_pico.house.daily import Daily
from rig import setup_of

HOUR = 3_600_000


def test_it_goes_off_that_long_after_the_start_and_after_being_switched_on(started):
    doors = started(pattern="solid", color="red", daily_hours=2 / 3600)
    for switch_on in (lambda: doors.run(0.1), doors.rig.press):
        switch_on()
        doors.run(0.6)
        doors.home_assistant(brightness=255)  # which says "on" again, and must not put it off
        assert doors.rig.shown() == b"\xff\0\0" * 3
        doors.run(1.85)
        assert not doors.state()["on"] and not doors.pins().any()


def switchings(hours, by_hand, days=3, step=997):
    light = SimpleNamespace(
        state={"on": True}, installation=SimpleNamespace(settings={"standalone": {"daily_hours": hours}})
    )
    (daily := Daily(light)).follow()
    found = []
    for now in range(step, days * 24 * HOUR + step, step):
        change = daily.tick(step) or next(
            ({"on": on} for at, on in by_hand.items() if 0 <= now - at * HOUR < step), None
        )
        if change and change != light.state:
            found.append((round(now / HOUR, 3), change["on"]))
            light.state = change
            daily.follow()
    return found


def test_it_comes_on_at_the_same_time_each_day():
    assert switchings(6, {}) == [(6, False), (24, True), (30, False), (48, True), (54, False), (72, True)]
    assert switchings(24, {}, days=2) == []


def test_switching_off_by_hand_skips_one_evening_and_switching_on_sets_the_time():
    found = switchings(0.5, {0.25: False, 30: True}, days=3)
    assert found == [(0.25, False), (24, True), (24.5, False), (30, True), (30.5, False), (54, True), (54.5, False)]


@pytest.mark.parametrize("hours", [0, -1, 25, True, "six"])
def test_other_hours_are_refused(hours):
    with pytest.raises(PixelwireError, match="daily_hours"):
        setup_of(standalone={"daily_hours": hours})
