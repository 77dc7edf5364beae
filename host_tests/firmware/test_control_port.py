"""Requests on the first port, while frames come on the second."""

import base64
import json

import numpy as np
import pytest

from pixelwire.device.connection import take_replies
from rig import adalight, noise, ours, output


def line(op, **fields):
    """Written out from docs/protocol.md."""
    return b"#" + base64.b64encode(ours(json.dumps({"op": op, **fields}).encode(), b"Q")) + b"\n"


def replies(rig):
    return [reply for _, reply in take_replies(rig.virtual.usb.ports[0].received)]


def on_first_port(rig, *writes):
    for data in writes:
        rig.virtual.usb.write(rig.virtual.usb.ports[0], data)


@pytest.mark.parametrize(("pixels", "fps"), [(4, 100), (120, 60)])
def test_commands_drop_none_of_a_senders_frames(rig, pixels, fps):
    rig.use(output(pixels=pixels)).rest()
    rig.strips[0].frames.clear()
    settings, before, answered = rig.pico.settings, rig.counters(), []
    playing = settings | {"standalone": {"playlist": [{"pattern": "fire"}], "timeout": 600}}
    waiting = [line("info"), line("apply", settings=settings), line("apply", settings=playing, play=True)]
    number = 0
    while len(answered) < 3 or number % 10:
        number += 1
        rig.virtual.usb.write(rig.virtual.frame_port, adalight(bytes([number]) + noise(pixels)[1:]))
        rig.run(1 / fps)
        answered += replies(rig)
        if number > 2 and waiting and len(answered) + len(waiting) == 3:
            on_first_port(rig, waiting.pop(0))
    rig.virtual.run_until(lambda: rig.strips[0].levels[0, 0] == number, most=0.2)
    after = rig.counters()
    assert answered[0]["playing"] == "stream" and "error" not in answered[2]
    assert [after[key] - before[key] for key in ("shown", "dropped", "damaged")] == [number, 0, 0]
    seen = [frame.levels.ravel().tolist() for frame in rig.strips[0].frames]
    seen = seen[next(at for at, levels in enumerate(seen) if levels[1:] == list(noise(pixels)[1:])) :]
    assert {tuple(levels) for levels in seen} == {(each, *noise(pixels)[1:]) for each in range(1, number + 1)}


@pytest.mark.parametrize("source", ["pattern", "dithered pattern", "stream"])
def test_chores_are_done_while_the_wire_never_rests(rig, source):
    """They include the first port, and feeding the watchdog."""
    rig.use(output(pixels=300), dither="dithered" in source, standalone={"pattern": "rainbow"}).played(2)
    for _ in range(20 * (source == "stream")):
        rig.virtual.usb.write(rig.virtual.frame_port, adalight(noise(300)))
        rig.run(0.002)
    on_first_port(rig, line("counters"))
    for _ in range(30):
        rig.virtual.usb.write(rig.virtual.frame_port, adalight(noise(300)) * (source == "stream"))
        rig.run(0.005)
    assert replies(rig)
    rig.settle()


@pytest.mark.parametrize("way", ["dither", "blend"])
def test_smoothing_is_switched_between_a_senders_frames_with_none_lost_and_none_dark(rig, way):
    rig.use(output(pixels=2)).rest()
    settings, before, answered, number = rig.pico.settings, rig.counters(), [], 100
    waiting = [line("apply", settings=settings | {way: True}), line("apply", settings=settings)]
    while len(answered) < 2 or number % 4:
        number += 1
        rig.virtual.usb.write(rig.virtual.frame_port, adalight(bytes([number]) * 6))
        rig.run(1 / 50)
        if number == 101:
            rig.strips[0].frames.clear()
        answered += replies(rig)
        if number in (104, 120) and waiting and len(answered) + len(waiting) == 2:
            on_first_port(rig, waiting.pop(0))
    rig.virtual.run_until(lambda: rig.strips[0].levels[0, 0] == number, most=0.2)
    after, seen = rig.counters(), [frame.levels[0, 0] for frame in rig.strips[0].frames]
    assert [after[key] - before[key] for key in ("shown", "dropped", "damaged")] == [number - 100, 0, 0]
    assert seen == sorted(seen) and seen[0] >= 101
    assert len(seen) > number - 95, "nothing was smoothed"


def test_stray_text_changes_nothing_and_ctrl_c_still_works(rig):
    rig.use(output())
    off = line("apply", settings=rig.pico.settings | {"off": True})
    flipped = off[:40] + bytes([off[40] ^ 1]) + off[41:]
    junk = np.random.default_rng(0).bytes(600).replace(b"\3", b"#")
    on_first_port(rig, b"AT+GCAP\r\n# a comment\n#\n#=\n", flipped, off[1:], off[:50], b"\n", junk, b"#" + b"A" * 300)
    on_first_port(rig, line("state"))
    rig.virtual.run_until(lambda: b"PXW" in rig.virtual.usb.ports[0].received)
    rig.run(0.05)
    assert [(reply["on"], reply["last_error"]) for reply in replies(rig)] == [(True, None)]
    on_first_port(rig, off[:50])
    assert rig.repl("print(6 * 7)") == 42


def test_a_pc_that_never_reads_the_first_port_stalls_nothing(rig):
    rig.use(output())
    port = rig.virtual.usb.ports[0]
    port.reading = False
    on_first_port(rig, line("info"), b"\x1e", line("info"))
    rig.run(0.25)
    rig.send(ours(noise(4)))
    assert rig.shown() == noise(4)
    port.reading = True
    rig.virtual.usb.wake()
    rig.run(0.1)
    assert len(replies(rig)) == 1
