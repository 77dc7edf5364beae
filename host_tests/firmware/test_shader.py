"""Compiled patterns, on the virtual Pico's pins."""

import json
import random
import struct
from contextlib import suppress

import numpy as np
import pytest
from released.test_promises import SECOND

from inputs import NAMES
from isolation import started_once
from pixelwire import PixelwireError
from pixelwire.config import loading
from pixelwire.device import live_patterns, state
from pixelwire.shading import assembling, compiler
from pixelwire.shading.compiled import Compiled
from pixelwire_pico.play import program_format as form
from pixelwire_pico.play import row_kernels
from rig import LONG, SEED, Rig, adalight, files_on, noise, ours, output
from shades import IMPORTS, LIFE, PLASMA, by_cpython, differences, generated, grey, matrix, program_of, simulated

EVERY_KERNEL = f"""{IMPORTS}
TABLE = [i * i % 7 / 7 for i in range(300)]
def shade(x, y, t, z, index, count):
    a = noise(x * 5 - t, y * 3 + z) + random(index, int(t)) * hypot(x - wave(t), y - 0.5) + min(t / 2e4, 1)
    b = atan2(y - 0.5, x - wave(t / 3)) * x / text_width() + ink(index, 3) / 4
    b += ((index * index ^ 5) & 7) / 8 + TABLE[index * 5]
    return abs(a - 1) if x < y else gradient(z, x)[0], wave(b + t * y), palette(a, max(b, 0.2))[1]
"""


BETWEEN_GUARDS = """
import struct
from uctypes import addressof
from pixelwire_pico.play import library, row_kernels, scene, shader, shape
GUARD, outcomes = b"\\xa5" * 512, []
places, spec = shape.along([4]), {"pattern": "mine", "live": True}
class Strip:
    number, pixels = 0, 4
for case in cases:
    scene.live["mine"] = damaged = bytearray(program)
    for at, value in case:
        struct.pack_into("<H", damaged, at, value)
    try:
        opened = library.open_pattern(spec, {}, places, [Strip], scene.BLACK, 0)
    except ValueError:
        outcomes.append("refused")
        continue
    own, block, end = opened._jobs[0]
    remembered = bytearray(GUARD + bytes(8) + GUARD)
    own[1], own[8], own[9] = 4, addressof(remembered) + 512, addressof(remembered) + 512  # the memory
    own[13], own[14], own[16] = 256, block, end  # LEFT, BLOCK and LAST_STEP_END
    parts = [bytearray(GUARD + bytes(each) + GUARD) for each in (own, shader.work, bytes(8 * 256))]
    own, work, levels = (memoryview(each)[512:] for each in parts)
    row_kernels.run(own, work, places, levels)
    is_intact = all(each[:512] == each[-512:] == GUARD for each in parts + [remembered])
    outcomes.append("harmless" if is_intact and work[:104] == shader.work[:104] else case)
print(outcomes)
"""


def levels_on(rig):
    return np.concatenate([strip.levels for strip in rig.strips])


def still(rig, spec):
    """Show one moment of a scene."""
    count = rig.strips[0].frame_count
    state.send(rig.pico, {"playlist": [spec | {"speed": 0}], "source": "playlist"})
    rig.virtual.run_until(lambda: rig.strips[0].frame_count > count, step=0.005)
    rig.settle()
    return levels_on(rig)


def sent(rig, program, **spec):
    live_patterns.send(rig.pico, "mine", program)
    return still(rig, {"pattern": "mine", "live": True} | spec)


@started_once
def _tree(folder):
    """Points in 3D across two outputs, with every oddity; and a third output that is a line of its own."""
    chance = random.Random(0)
    lines = [f"{index},{chance.random()},{chance.random()},{chance.random()}" for index in range(44) if index != 9]
    (folder / "tree.csv").write_text("\n".join(["index,x,y,z", *lines]))
    outputs = [output("ucs8903", 24, skip=[3]), output("ucs8903", 21, 3, reverse=True), output("ucs8903", 5, 4)]
    table = {"output": outputs, "gamma": 1, "layout": {"points": "tree.csv", "senders": True}}
    return Rig(loading.from_table(table | {"standalone": {"pattern": "off", "timeout": 600}}, folder))


@pytest.fixture
def tree(tmp_path):
    return _tree(tmp_path)


def test_the_pico_and_the_simulator_agree_to_the_last_bit(tree):
    setup, cases = tree.virtual.config, [(EVERY_KERNEL, {}), (EVERY_KERNEL, {"reverse": True, "start_ms": 14_400_123})]
    cases += [
        (generated(SEED + seed), {"start_ms": 7**seed % 10**10, "palette": "fire"})
        for seed in range(200 if LONG else 4)
    ]
    cases += [
        (f"{IMPORTS}def shade(x, y):\n    return hsv(x, 1, 3 * y - 1.1)", {}),
        (LIFE, {"controls": {"tint": "#20ff80"}}),
    ]
    assert live_patterns.shape_of(tree.pico) == setup.shape
    kernels = set()
    for source, spec in cases:
        with suppress(*() if source is EVERY_KERNEL else [compiler.PatternError]):
            program = program_of(source, setup)
            wanted = np.rint(65535 * simulated([program], setup, 0, **spec))
            wanted[3] = 0
            assert (sent(tree, program, **spec) == wanted).all() and not wanted[10].any(), source
            for each in (Compiled.of(program).shade, Compiled.of(program).update):
                end = struct.unpack_from("<I", each, 4 * form.STEPS_END)[0] if each else 0
                kernels |= set(each[form.HEADER_BYTES : end : form.STEP_BYTES])
    assert len(kernels) == len(assembling.KERNELS) == form.KERNELS
    scenes_to_try = [{"pattern": name} for name in (NAMES if LONG else ["aurora", "fireworks", "wipe"])]
    for scene in [*scenes_to_try, {"pattern": "fire", "colors": [0x2080FF]}]:
        name, spec = scene["pattern"], scene | {"start_ms": 2345}
        wanted = np.rint(65535 * simulated(compiler.built_in(name), setup, 0, **spec))
        assert (still(tree, spec) == wanted)[4:].all() and wanted.any()
    assert tree.virtual.faults() == []


def test_a_layout_can_apply_to_senders_but_not_to_our_own_frames(tree):
    layout = tree.virtual.config.layout
    picture = np.frombuffer(noise(layout.cells.size), np.uint8).reshape(-1, 3).astype(int)
    tree.send(adalight(noise(layout.cells.size)))
    assert (levels_on(tree) == 257 * picture[layout.cell_of] * (layout.cell_of >= 0)[:, None]).all()
    assert layout.sharing and tree.pico.layout.sharing == layout.sharing
    tree.send(ours(noise(50)))
    assert (levels_on(tree)[4:] // 257).astype(np.uint8).tobytes() == noise(50)[12:]


def test_the_strips_show_what_cpython_computes_after_four_hours(rig):
    rig.use(output(pixels=300))  # more than the Pico draws at a time
    shown = sent(rig, program_of(PLASMA, rig.virtual.config), start_ms=14_400_000) / 255
    assert differences(shown ** (1 / 2.2), by_cpython(PLASMA, 300, 1, 14_400)).max() < 0.6


def test_a_pattern_that_was_stored_in_format_1_keeps_playing(rig):
    """The file is this source, as it was compiled for these pixels. Never make it again."""
    source = EVERY_KERNEL.replace("    a = ", "    y = 0.93 - x\n    a = ").replace("b += ", "_ = ")
    rig.use(output(pixels=12))
    shown = sent(rig, (SECOND / "every_kernel.pxp").read_bytes(), start_ms=7300) / 255
    assert differences(shown ** (1 / 2.2), by_cpython(source, 12, 1, 7.3)).max() < 1


def test_the_clock_carries_into_its_second_word(rig):
    rig.use(output("ucs8903", 1), gamma=1, standalone={"pattern": "off", "fps": 50})
    live_patterns.send(rig.pico, "mine", program_of(grey("t - 4294.5"), rig.virtual.config))
    state.send(rig.pico, {"playlist": [{"pattern": "mine", "live": True, "start_ms": 2**32 // 1000 - 160}]})
    rig.run(0.25)
    times, levels = np.array([[each.start / 1e9, each.levels[0, 0] / 65535] for each in rig.strips[0].frames])[-10:].T
    assert levels[0] < 2**32 / 1e6 - 4294.5 < levels[-1] and np.ptp(levels - times) < 0.002


def test_a_damaged_program_is_refused_or_harmless(rig):
    """Whatever passes the check is run between guard bytes, round the program, its rows and its levels."""
    program, chance = program_of(EVERY_KERNEL, rig.virtual.config), random.Random(SEED)
    rows, _, end = (form.COVER_BYTES + each for each in struct.unpack_from("<3I", program, form.COVER_BYTES + 8))
    once = form.COVER_BYTES + form.HEADER_BYTES
    for at, value in (
        (once, 4 * form.KERNELS),
        (once + 2, 4 * row_kernels._LEVELS),
        (rows + 2, 2048),
        (rows + 10, 121),
    ):
        with pytest.raises(PixelwireError, match="damaged"):
            sent(rig, program[:at] + struct.pack("<H", value) + program[at + 2 :])
    with pytest.raises(PixelwireError, match="other strips"):
        sent(rig, program_of(PLASMA, matrix(2, 2)))

    def damage():
        step = chance.randrange(once, end, form.STEP_BYTES)
        edges = [
            0,
            form.HEADER_BYTES,
            end - form.COVER_BYTES,
            len(Compiled.of(program).shade),
            form.ROWS_BYTES,
            form.ROWS_BYTES - 256,
        ]
        out = max(0, chance.choice(edges) + 4 * chance.randint(-4, 4))
        return chance.choice([(step, 4 * chance.randrange(form.KERNELS)), (step + 2, out)])

    cases = [[damage() for _ in range(2)] for _ in range(300 if LONG else 20)]
    cases += [[(step, 4 * assembling.KERNELS.index("store"))] for step in range(rows, rows + 160, 32)]
    rig.repl(f"program, cases = {program!r}, {cases!r}")
    outcomes = rig.repl(BETWEEN_GUARDS)
    assert set(outcomes) == {"refused", "harmless"}


def test_a_saved_pattern_outlasts_a_restart_and_an_unsaved_one_writes_nothing(tree):
    setup, writes = tree.virtual.config, tree.journal()
    program = program_of(grey("x"), setup)
    wanted = sent(tree, program).copy()
    assert writes == []
    tree.change(pattern="mine", speed=None, save=True)
    assert json.loads(files_on(tree.flash)["pixelwire.json"])["standalone"]["playlist"] == [{"pattern": "mine"}]
    tree.send(ours(bytes(150)))
    tree.restart("from pixelwire_pico.play.scene import live\nlive.clear()")
    tree.settle()
    assert (levels_on(tree) == wanted).all() and wanted.any() and tree.pico.info()["playing"] == "mine"
    assert tree.pico.settings["kept_patterns"] == ["mine"]
    live_patterns.remove(tree.pico, "mine")
    files = files_on(tree.flash)
    assert json.loads(files["pixelwire.json"])["patterns"] == [] and not any("mine" in name for name in files)
