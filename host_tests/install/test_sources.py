"""The firmware's files are MicroPython as they stand, with no help from the build."""

import pytest

from pixelwire.install import build
from pixelwire.virtual.pico import flash_image
from pixelwire_pico.play import more_kernels, program_format, row_kernels, shape
from rig import Rig, noise, ours, output, setup_of


def as_it_stands(module):
    return build._compile(module, build.sources()[module])


@pytest.mark.parametrize("module", build.sources())
def test_it_compiles(module):
    assert as_it_stands(module).startswith(b"M")


def test_they_play_a_pattern_and_show_a_frame():
    setup = setup_of(output(series=True), max_milliamps=900, standalone={"pattern": "solid", "color": "red"})
    untrimmed = {build.path_of(module): as_it_stands(module) for module in build.sources()}
    rig = Rig(setup, flash_image(setup, build.build(setup) | untrimmed))
    assert rig.shown() == b"\xff\0\0" * 4
    rig.send(ours(noise(4)))
    assert rig.shown() == noise(4) and rig.pico.info()["last_error"] is None


def test_the_kernels_constants_are_those_of_the_formats():
    names = vars(row_kernels) | vars(more_kernels)
    repeated = {name: value for name, value in names.items() if name.isupper() and name[0] != "_"}
    del repeated["ALL"], repeated["MORE"]
    assert len(repeated) > 10 and repeated.items() <= (vars(program_format) | vars(shape)).items()
