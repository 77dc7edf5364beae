"""When a change of settings makes the buffers again, which costs a sender its picture."""

from dataclasses import replace

import pytest

from pixelwire import PixelwireError
from pixelwire.virtual import direct
from rig import Rig, noise, ours, output, setup_of

HOLDS = {"pattern": "off", "after_stream": "hold"}
NO_BLACK = {"power_pin": 20, "power_settle": 0}  # then none is sent, which on long strips saves the emulator much time


def holding_a_picture(rig, pixels):
    rig.use(output(pixels=pixels), gamma=1, standalone=HOLDS).send(ours(noise(pixels)))
    assert rig.shown() == noise(pixels)
    return rig.pico.settings


@pytest.mark.parametrize("smoothing", ["dither", "blend"])
def test_a_pico_with_room_takes_smoothing_on_and_off_and_keeps_its_picture(rig, smoothing):
    settings = holding_a_picture(rig, 20)
    for each in (settings | {smoothing: True}, settings):
        rig.pico.connection.ask("apply", settings=each)
        rig.run(0.1)
    assert rig.shown() == noise(20)


def test_smoothing_takes_its_room_from_the_buffers_that_only_add_speed(rig):
    rig.use(*(output(pixels=660, pin=pin) for pin in range(2, 18, 2)), standalone=HOLDS, **NO_BLACK)
    settings = rig.pico.settings
    assert rig.pico.info()["free_heap"] < 16 * 5280  # which blending needs
    rig.pico.connection.ask("apply", settings=settings | {"blend": True})
    assert rig.pico.connection.ask("settings")["settings"]["blend"]
    assert rig.pico.info()["last_error"] is None


def test_a_pattern_takes_its_room_from_the_second_frame_and_frames_still_show():
    rig = Rig(setup_of(*(output(pixels=1700, pin=pin) for pin in range(2, 18, 2))), connect=False)
    rig.virtual.run_until(rig.virtual.is_up, most=10)
    rig.reconnect()
    assert rig.pico.info()["wide_frames"]
    rig.change(pattern="fireworks", speed=0)
    assert (rig.pico.info()["playing"], rig.pico.info()["wide_frames"]) == ("fireworks", False)
    rig.send(ours(noise(13_600)))
    rig.virtual.run_until(lambda: rig.shown() == noise(13_600), most=0.5, step=0.02)


def test_choosing_patterns_does_not_cut_the_free_heap_into_useless_pieces():
    """`life` needs two pieces of 8 kB. The light is off, which spares the emulator its frames."""
    setup = setup_of(*(output(pixels=256, pin=pin) for pin in range(16)), layout={"width": 64}, **NO_BLACK)
    rig = Rig(replace(setup, settings=setup.settings | {"off": True}))
    for name in ("aurora", "candle", "fire", "life", "comet", "fireworks"):
        rig.change(pattern=name, palette="party")
        assert rig.pico.info()["playing"] == name


@pytest.mark.parametrize("streaming", [False, True])
def test_the_chores_alone_bring_no_collection(rig, streaming):
    """The timer sets the threshold that a heap has when it is nearly full."""
    rig.restart("import gc, machine; t = machine.Timer(period=900, mode=0, callback=lambda _: gc.threshold(2048))")
    rig.virtual.usb.write(rig.virtual.usb.ports[0], b"\x1e")  # as when a panel has been open
    rig.send(*[ours(noise(4))] * streaming)
    rig.run(1)
    collections = 0
    for _ in range(100):
        before = rig.virtual.machine.busy_ns
        rig.run(0.02)
        collections += rig.virtual.machine.busy_ns - before > 5e6
    assert collections <= 1


def test_the_deepest_request_leaves_some_of_the_stack(rig):
    """New wiring, by the first port. MicroPython refuses a call within 256 bytes of the end of its 8 kB."""
    bottom, memory = 0x40000, rig.virtual.machine.rp2040.sram
    first_port = direct.connect(rig.virtual, first_port=True)
    wiring = setup_of(*(output(pin=pin) for pin in range(9)), output("lpd6803", 3, 12), max_milliamps=500)
    memory[bottom : bottom + 2000] = b"\xa5" * 2000
    first_port.apply(wiring.settings, play=True)
    assert bytes(memory[bottom : bottom + 512]) == b"\xa5" * 512
    assert bytes(memory[bottom : bottom + 2000]) != b"\xa5" * 2000, "the stack is somewhere else"


def test_a_request_that_there_is_no_room_to_copy_is_refused_and_nothing_crashes(rig):
    rig.restart(
        "from pixelwire_pico.receive import pxw\n"
        "pxw.payload_of = lambda message, copy=pxw.payload_of: copy(message) if message.size < 999 else bytes(10**6)"
    )
    rig.pico.connection.reply_seconds = 1
    with pytest.raises(PixelwireError, match="no room"):
        rig.pico.connection.ask("pattern", name="mine", offset=0, data="A" * 2000)
    assert rig.pico.info()["last_error"] is None
