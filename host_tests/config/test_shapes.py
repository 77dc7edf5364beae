"""Panels, rings and files of points; and what patterns and pictures make of them."""

import codecs
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pixelwire import PixelwireError
from pixelwire.config import loading
from pixelwire.config.layout import Layout
from pixelwire.config.shape import Places
from pixelwire.device.group import PicoGroup
from pixelwire.media.scaling import Picture, fit
from rig import output, setup_of


def seen_by_patterns(setup):
    """For each pixel: x, y, z, index and whether it has a place."""
    places = Places.of(setup.shape, setup.lengths)
    return (places.steps / np.maximum(places.highest * [[1], [1], [1], [0], [0]], 1)).T.round(4).tolist()


def with_points(folder, content, pixels=3, **more):
    (folder / "points.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
    return loading.from_table({"output": [output(pixels=pixels)], "layout": {"points": "points.txt"} | more}, folder)


def test_patterns_follow_a_layout_across_outputs_with_reverse_and_skip():
    setup = setup_of(output(pixels=4, skip=[1]), output(pixels=3, pin=4, reverse=True), layout={"width": 3})
    seen = np.delete(seen_by_patterns(setup), 1, axis=0)[:, [0, 1, 3]].tolist()
    assert seen == [[0, 0, 0], [0.5, 0, 1], [1, 0, 2], [0, 1, 5], [0.5, 1, 4], [1, 1, 3]]


def test_with_no_layout_they_run_along_each_output_and_with_one_row_across_them():
    outputs = output(pixels=3), output(pixels=2, pin=4)
    assert [each[0] for each in seen_by_patterns(setup_of(*outputs))] == [0, 0.5, 1, 0, 1]
    assert [each[0] for each in seen_by_patterns(setup_of(*outputs, layout={"height": 1}))] == [0, 0.25, 0.5, 0.75, 1]
    assert [each[0] for each in seen_by_patterns(setup_of(outputs[0] | {"reverse": True}))] == [1, 0.5, 0]


def test_panels_each_have_a_place_and_a_turn():
    panel = {"width": 3, "height": 2}
    panels = [panel, panel | {"turn": 90}, panel | {"x": 1, "y": 3, "turn": 180, "wiring": "straight"}]
    assert setup_of(output(pixels=18), layout={"panel": panels}).layout.cells.tolist() == [
        [0, 1, 2, 11, 6],
        [5, 4, 3, 10, 7],
        [-1, -1, -1, 9, 8],
        [-1, 17, 16, 15, -1],
        [-1, 14, 13, 12, -1],
    ]


def test_rings_go_clockwise_from_the_top_and_pictures_are_sampled_onto_them():
    setup = setup_of(
        output(pixels=9), layout={"rings": [4, {"pixels": 4, "start": 90, "direction": "anticlockwise"}, 1]}
    )
    inner, outer = [[0.5, 0.25], [0.75, 0.5], [0.5, 0.75], [0.25, 0.5]], [[1, 0.5], [0.5, 0], [0, 0.5], [0.5, 1]]
    assert [each[:2] for each in seen_by_patterns(setup)] == [*inner, *outer, [0.5, 0.5]]
    picture = np.zeros((50, 50, 3), np.uint8)
    picture[:20, :, 0] = picture[:, 30:, 1] = 255
    assert (fit(Picture.of(picture), setup.layout)[:, :2] // 255).tolist()[3:7] == [[0, 0], [0, 1], [1, 0], [0, 0]]


@pytest.mark.parametrize(
    "content",
    [
        "0,0,5\n1.5,4,5\n3,1,7",
        codecs.BOM_UTF8 + b"0, 0, 5\r\n1.5, 4, 5\r\n\r\n3, 1, 7\r\n,,\r\n",
        "X\tY\tZ\n0\t0\t5\n1.5\t4\t5\n3\t1\t7\n".encode("utf-16"),
        "sep=;\nx;y;z;\n0;0;5;\n1,5;4;5;\n3;1;7;\n",
        '# my tree\n"LED","z (mm)","X (mm)","y (mm)",note\n2,5,"1,5",4,a\n1,5,0,0,b\n3,7,3,1,c',
        "My tree,,\nx,y,z\n0,0,5\n1.5,4,5\n3,1,7",
        "x,y,z,u,v,idx\n3,1,7,0,0,2\n0,0,5,1,1,0\n1.5,4,5,2,2,1",
        "0 0 5\n1.5e0   4 5\n+3 1 7",
        "(0, 0, 5)\n(1.5, 4, 5)\n(3, 1, 7)",
        "[[0,0,5],[1.5,4,5],[3,1,7]]",
        "// from Pixelblaze\n[\n  [0, 0, 5], // first\n  [1.5, 4, 5],\n  /* last */ [3, 1, 7],\n]\n",
        '[{"x": 0, "y": 0, "z": 5}, {"X": 1.5, "Y": 4, "Z": 5}, {"z": 7, "x": 3, "y": 1}]',
    ],
)
def test_points_however_they_are_saved(tmp_path, content):
    assert [each[:3] for each in seen_by_patterns(with_points(tmp_path, content))] == [
        [0, 0, 0],
        [0.5, 1, 0],
        [1, 0.25, 1],
    ]


@pytest.mark.parametrize(("up", "last"), [("y", [1, 0.75, 1]), ("z", [1, 0, 0.25])])
def test_points_may_say_which_way_is_up(tmp_path, up, last):
    assert seen_by_patterns(with_points(tmp_path, "0,0,5\n1.5,4,5\n3,1,7", up=up))[2][:3] == last


def test_pixels_with_no_point_are_dark_and_pixels_may_share_a_cell(tmp_path):
    setup = with_points(tmp_path, "index,x,y,z\n0,0,0,0\n1,0,0,1\n3,1,1,0", pixels=4)
    assert [each[4] for each in seen_by_patterns(setup)] == [1, 1, 0, 1] and "leaves out 1 of the 4" in setup.warnings[
        0
    ]
    stored = Layout.from_json(setup.layout.to_json(), 4)
    assert stored.arrange(np.arange(1, 5).reshape(2, 2, 1)).ravel().tolist() == [1, 1, 0, 4]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0,0\n1,one", "line 2 has 'one' for y"),
        ("0,0\n1,nan", "line 2 has 'nan' for y"),
        ("0,0\n1,(2.75)", "line 2 has '.2.75.' for y"),
        ("x,y\n1,5,2,5", "line 2 has more cells"),
        ("0,0,0,0", "line 1 has 4 numbers"),
        ("0,0\n1,1,1", "line 2 has 3 numbers"),
        ("0,0\n" * 4, "for 4 pixels, but the outputs have 3"),
        ("", "no points"),
        ("index,x,y\n1,0,0\n1,1,1", "each used once"),
        ("[[0, 0],\n[1 1]]", "line 2"),
        ("function (pixelCount) {\n return []\n}", "Run it"),
    ],
)
def test_a_mistake_in_the_points_is_named(tmp_path, content, message):
    with pytest.raises(PixelwireError, match=message):
        with_points(tmp_path, content)


@pytest.mark.parametrize(
    ("layout", "message"),
    [
        ({"panel": [{"width": 2, "height": 2}, {"width": 2, "height": 2, "x": 1}]}, "panel 2 overlaps"),
        ({"panel": {"width": 3, "height": 3}}, "have 9 pixels"),
        ({"panel": {"width": 2, "height": 2, "turn": 45}}, "multiple of 90"),
        ({"rings": [1, 8]}, "have 9 pixels"),
        ({"rings": 8, "width": 4}, "width does not go with ring"),
        ({"width": 4, "up": "z"}, "up does not go with a matrix"),
    ],
)
def test_a_mistake_in_the_layout_is_named(layout, message):
    with pytest.raises(PixelwireError, match=message):
        setup_of(output(pixels=8), layout=layout)


@given(st.lists(st.sampled_from([*'0123,,;\n\n[]{}.-" ', "x", "y", "index", "1e9", "//", "null"]), max_size=30))
def test_any_points_load_or_are_refused(tmp_path, pieces):
    try:
        assert with_points(tmp_path, "".join(pieces)).pixels == 3
    except PixelwireError as error:
        assert "points.txt" in str(error)


@given(st.lists(st.integers(-1, 11), min_size=12, max_size=12, unique=True), st.integers(1, 11))
def test_any_ledmap_reaches_patterns_whole(tmp_path, cells, split):
    (tmp_path / "map.json").write_text(f'{{"map": {cells}, "width": 4}}')
    table = {"output": [output(pixels=split), output(pixels=12 - split, pin=4)], "layout": {"map": "map.json"}}
    seen = seen_by_patterns(loading.from_table(table, tmp_path))
    assert all(seen[pixel][:2] == [round(at % 4 / 3, 4), at // 4 / 2] for at, pixel in enumerate(cells) if pixel >= 0)


def test_the_bridge_gives_a_picture_to_a_pico_whose_layout_applies_to_senders():
    setups = setup_of(output(pixels=3), layout={"width": 2, "senders": True}), setup_of(output(pixels=2, reverse=True))
    group = PicoGroup([SimpleNamespace(**vars(setup), require_outputs=int) for setup in setups], print)
    shown = []
    group.show = shown.append
    group.show_from_sender(np.arange(6).repeat(4).reshape(6, 4))
    assert group.output_pixels == [4, 2] and shown[0][:, 3].tolist() == [0, 1, 3, 4, 5]
