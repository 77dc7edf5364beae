"""Colour temperatures, wherever they can be given, and what they light."""

import numpy as np
import pytest

from doors import Doors
from pixelwire import PixelwireError
from pixelwire.config import colours
from pixelwire.config.colours import colour_of
from pixelwire_pico.draw import warm_white
from rig import output, setup_of
from shades import IMPORTS, matrix, program_of, simulated

# Chromaticities of black bodies (CIE 015): 2856 K is illuminant A.
LOCUS = {2000: (0.5267, 0.4133), 2856: (0.4476, 0.4074), 4000: (0.3805, 0.3768), 6500: (0.3135, 0.3237)}
RGB_TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def place_of(light):
    return (xyz := RGB_TO_XYZ @ light)[:2] / xyz.sum()


@pytest.fixture
def lamps(rig, cli, monkeypatch):
    def start(white_led=None, **top):
        rgbw = output("sk6812-rgbw", 2, 3, **{"white_temp": white_led} if white_led else {})
        rig.use(output(pixels=1), rgbw, standalone={"pattern": "solid", "color": "white", "fps": 25}, **top)
        return Doors(rig, cli, monkeypatch)

    return start


def shown(doors, seconds=0.1):
    doors.run(seconds)
    return [strip.levels for strip in doors.rig.strips]


@pytest.mark.parametrize("kelvin", LOCUS)
def test_a_temperature_lies_on_the_locus(kelvin):
    light = (np.array([*colour_of(f" {kelvin} k").to_bytes(3)]) / 255) ** 2.2
    assert np.abs(place_of(light) - LOCUS[kelvin]).max() < 0.002 and light.max() == 1


def test_it_can_be_typed_wherever_a_colour_can():
    scenes = [{"colour": "2700K"}, {"color_temp": 2700}, {"color_temp": "2700k"}, {"colors": ["2700K", "red"]}]
    *same, two = setup_of(standalone={"playlist": scenes}).settings["standalone"]["playlist"]
    assert same == [{"pattern": "rainbow", "colors": two["colors"][:1], "kelvin": 2700}] * 3 and "kelvin" not in two
    for source in ('def shade():\n    return "2700K"', 'TINT = picker("2700K")\ndef shade():\n    return TINT'):
        levels = simulated([program_of(IMPORTS + source, setup := matrix(1, 1))], setup, 0)
        assert np.allclose(255 * levels, [*two["colors"][0].to_bytes(3)], atol=0.5)
    for scene in ({"color": "9000K"}, {"color_temp": 1999}, {"controls": {"tint": "100K"}}):
        with pytest.raises(PixelwireError, match="2000"):
            setup_of(standalone=scene)
    with pytest.raises(PixelwireError, match="white LED"):
        setup_of(output(white_temp=3000))


@pytest.mark.parametrize("white_led", [None, 6000])
def test_the_white_led_gives_what_it_can_and_the_colour_is_still_right(lamps, white_led):
    doors, tint = lamps(white_led), np.array(colours.light_at(white_led or 3000))
    assert np.abs(255 * np.array(colours.light_at(3000)) - warm_white.USUAL_TINT).max() < 1
    for kelvin, change in (
        (2856, lambda: doors.cli("play solid --color 2856K")),
        (4000, lambda: doors.api(color_temp=4000)),
        (6500, lambda: doors.home_assistant(color_temp=7000)),
    ):
        change()
        (rgb,), (rgbw, _) = shown(doors)
        assert np.abs(place_of(rgb) - LOCUS[kelvin]).max() < 0.003
        assert np.abs(place_of(rgbw[:3] + rgbw[3] * tint) - LOCUS[kelvin]).max() < 0.02
        assert rgbw[3] > (230 if white_led is None or kelvin == 6500 else 45)
        assert (doors.told()["color_mode"], doors.told()["color_temp"]) == ("color_temp", kelvin)


def test_a_fade_and_a_zone_keep_other_colours_as_they_were(lamps):
    doors = lamps(zone=[{"name": "a", "first": 2, "count": 1}])
    doors.api(colors=["#ffc080"])
    plain = shown(doors)[1]
    doors.rig.strips[1].frames.clear()
    doors.api(zones={"a": {"color_temp": 3000}}, transition=0.8)
    outside, inside = shown(doors, 1)[1]
    assert outside.tolist() == plain[0].tolist() == [199, 81, 0, 56] and inside[3] > 245 and inside[:3].max() < 9
    assert np.abs(np.diff([frame.levels for frame in doors.rig.strips[1].frames], axis=0)).max() < 25


def test_a_state_restores_it_and_a_program_that_knows_only_colours_can_change_it(lamps):
    doors = lamps()
    doors.api(color_temp=2700)
    state, told = doors.state(), doors.told()
    for edit, kelvin in (
        ({"colors": ["#ff0000"]}, None),
        ({"palette": "ice", "colors": []}, None),
        ({"color_temp": 5000}, 5000),
    ):
        doors.api(state | edit)
        assert doors.state()["color_temp"] == kelvin and doors.state()["colors"] != state["colors"]
        doors.restore(told) if kelvin else doors.api(state)
        assert doors.state() == state
