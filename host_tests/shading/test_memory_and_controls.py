"""What `update`, `memory`, `slider` and `picker` mean. test_evolving.py holds the Pico to the same simulator."""

import pytest

from pixelwire import PixelwireError
from pixelwire.config import loading
from pixelwire.shading import compiler, demands
from pixelwire.shading.compiled import Compiled
from rig import output, setup_of
from shades import IMPORTS, LIFE, by_cpython, differences, matrix, program_of, simulated, warnings_of


def remembering(update, shade="memory()", top=""):
    parts = (
        f"def update(x, y, t, index, width):\n    return {update}\ndef shade(x):\n    v = {shade}\n    return v, v, v"
    )
    return f"{IMPORTS}{top}\n{parts}"


@pytest.mark.parametrize("size", [(7, 5), (20, 1)])
@pytest.mark.parametrize(
    ("source", "empty"),
    [
        (LIFE, 0),
        (remembering("1 if index == int(t * 30 + 0.5) else memory() * 0.8"), 0),
        (remembering("memory(-1) if x else 0.9", top="STEPS = 7.5"), 0),
        (remembering("0.1 + memory(1, 1) + memory(-1, -1) / 2 + memory(5) / 4"), 0),
        (remembering("x if t == 0 else memory(-1) + memory(width - 1)"), 0),
        (remembering("random(index) if t == 0 else memory(index % 9 - 4, index % 3 - 1)"), 0),
        (remembering("memory(0, 1)[1] + 0.1, memory()[0] / 2 + x / 9", "sum(memory()) - memory(1)[0] / 2"), (0, 0)),
        (remembering("[x / 3, *memory(1)[:2]]", "memory()[2]"), (0, 0, 0)),
    ],
)
def test_memory_is_what_cpython_computes(source, empty, size):
    setup = matrix(*size)
    for seconds in (0.01, 0.41):
        shown = simulated([program_of(source, setup)], setup, seconds)
        assert differences(shown, by_cpython(source, *size, seconds, empty)).max() < 1


def test_memory_follows_the_layout_and_not_the_wire():
    straight, winding = matrix(6, 4), setup_of(output(pixels=9), output(pixels=15, pin=3), layout={"width": 6})
    source = remembering("x * y if t == 0 else (memory(1) + memory(0, 1)) / 2")
    pictures = [simulated([program_of(source, each)], each, 0.1)[each.layout.cells] for each in (straight, winding)]
    assert pictures[0].any() and (pictures[0] == pictures[1]).all()


def test_each_output_with_no_layout_has_its_own_memory():
    setup, source = setup_of(output(pixels=3), output(pixels=5, pin=3)), remembering("0.25 + memory(1)")
    assert simulated([program_of(source, setup)], setup, 1)[:, 0].round(2).tolist() == [
        0.75,
        0.5,
        0.25,
        1,
        1,
        0.75,
        0.5,
        0.25,
    ]


def test_on_a_ring_neighbours_are_along_the_wire():
    ring = setup_of(output(pixels=12), layout={"rings": [12]})
    shown = simulated([program_of(remembering("memory(-1) if index else 1"), ring)], ring, 0.11)
    assert shown[:, 0].tolist() == [1] * 4 + [0] * 8
    assert "not in rows" in warnings_of(LIFE, ring)[0] and len(compiler.built_in("blaze", ring.places)) == 1


def test_update_and_steps_mean_nothing_special_unless_memory_is_imported():
    source = f"{IMPORTS}STEPS = 'many'\ndef update(a, b):\n    return a\ndef shade(x):\n    return update(x, 0), 0, 0"
    assert Compiled.of(program_of(source, matrix(4, 1))).is_plain


@pytest.mark.parametrize("values", [{}, {"reach": 0.8, "tint": "#2080ff", "many": 3}, {"reach": 0, "many": -2}])
def test_a_control_is_as_if_its_value_had_been_written(values):
    body = "def shade(x, t):\n    return [c * wave(x * int(MANY) + t * REACH / MANY) for c in TINT]"
    source = f"{IMPORTS}REACH = slider(0.2, 0, 1)\nTINT = picker('red')\nMANY = slider(1, -4, 9)\n{body}"
    fixed = {"reach": 0.2, "tint": "red", "many": 1} | values
    written = "REACH = {reach}\nTINT = picker('{tint}')\nMANY = {many}\n".format(**fixed)
    shown = simulated([program_of(source, setup := matrix(9, 1))], setup, 0.7, controls=values)
    assert differences(shown, by_cpython(IMPORTS + written + body, 9, 1, 0.7)).max() < 1


@pytest.mark.parametrize(
    ("scene", "message"),
    [
        ({"pattern": "comet", "controls": {"tale": 0.3}}, "comet has no control called 'tale'. Did you mean 'tail'"),
        ({"pattern": "comet", "controls": {"Tail": 3}}, "takes a number from 0.05 to 0.95, not 3"),
        ({"playlist": [{"pattern": "comet", "controls": {"tail": "red"}}]}, "takes a number"),
        ({"pattern": "comet", "controls": {"tail": "long"}}, "must be a number, or a colour"),
        ({"show": "snow", "controls": {"tail": 1}}, "has no controls"),
    ],
)
def test_a_configurations_controls_are_checked(scene, message):
    with pytest.raises(PixelwireError, match=message):
        demands.check_config(setup_of(standalone=scene))


def test_plan_counts_memory_and_refuses_what_does_not_fit(cli, tmp_path):
    def plan(pixels):
        outputs = "".join(f'[[output]]\nchip = "p1806"\npin = {pin}\npixels = {pixels}\n' for pin in range(8))
        (tmp_path / "c.toml").write_text(f'{outputs}[standalone]\npattern = "pond"')
        return cli("plan", tmp_path / "c.toml"), demands.check_config(loading.load(tmp_path / "c.toml")).most_bytes

    (text, small), (_, large) = plan(100), plan(300)
    assert large - small == 8 * 200 * 2 * 4 and f"take {small:,} of those" in text
    with pytest.raises(PixelwireError, match=r"pond needs 1\d\d kB .* Use fewer pixels"):
        plan(2000)
