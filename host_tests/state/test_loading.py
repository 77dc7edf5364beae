"""What a light does not use stays off the Pico's heap."""

import pytest

from rig import ours, output

FOR_THE_HOUSE = {
    *("house.followers", "house.ramp", "house.fader", "house.zone_fader", "house.daily", "house.remembering"),
    *(
        "house.remembered",
        "house.headroom",
        "house.zone_switch",
        "zoning",
        "play.zones",
        "draw.zone_mask",
        "draw.warm_white",
    ),
}


def loaded(rig):
    names = {name.partition(".")[2] for name in rig.repl("import sys\nprint(list(sys.modules))")}
    assert "loop" in names
    return names & FOR_THE_HOUSE


def test_a_light_that_uses_none_of_the_features_for_the_house_loads_none(rig):
    rig.use(output("sk6812-rgbw", 1), output(pixels=1, pin=3, standalone={"color": "red", "speed": 0}))
    rig.change(pattern="solid", colors=["white"], brightness=0.5, outputs=[{}, {}])
    rig.change(on=False)
    rig.send(ours(bytes(6)))
    assert loaded(rig) == set()


@pytest.mark.parametrize(("chip", "wanted"), [("p1806", set()), ("sk6812-rgbw", {"draw.warm_white"})])
def test_only_a_white_led_needs_code_for_a_colour_temperature(rig, chip, wanted):
    rig.use(output(chip, 1), standalone={"pattern": "solid", "color": "2700K"})
    assert loaded(rig) == wanted
