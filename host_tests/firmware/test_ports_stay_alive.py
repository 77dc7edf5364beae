"""Neither USB port dies when the firmware pauses; and if one is killed, the Pico mends it."""

import struct

import pytest

from pixelwire.device.connection import request_message, take_replies
from rig import LONG, noise, ours, output

# Viper gives TinyUSB no turn, as a collection or a long kernel does not. A pin starts the pause.
PAUSES = """
import machine, micropython
@micropython.viper
def pause(_pin):
    microseconds = ptr32(uint(0x40054028))
    began = microseconds[0]
    while microseconds[0] - began < 22_000:
        pass
machine.Pin(20, machine.Pin.IN).irq(pause, machine.Pin.IRQ_RISING)
"""


def both_answer(rig):
    first, second = rig.virtual.usb.ports
    for port, query in ((first, b"\x1e"), (second, request_message("counters"))):
        port.received.clear()
        rig.virtual.usb.write(port, query)
    rig.virtual.run_until(lambda: b"status" in first.received and list(take_replies(second.received)), most=0.3)
    rig.run(0.03)


@pytest.mark.parametrize("event", ["a byte on the first port", "a byte on the second", "a port is opened"])
def test_a_pause_just_after_the_first_port_is_opened_kills_nothing(rig, event):
    rig.restart(PAUSES)
    usb, pin, ports = rig.virtual.usb, rig.virtual.machine.rp2040.gpio[20], rig.virtual.usb.ports
    for pause_ms, event_ms in [(p, e) for p in range(1, 18, 1 if LONG else 7) for e in range(15, 22, 1 if LONG else 3)]:
        usb.open(ports[0])
        rig.run(pause_ms / 1000)
        pin.set_input_value(True)
        rig.run(event_ms / 1000)
        pin.set_input_value(False)
        usb.open(ports[1]) if "opened" in event else usb.write(ports["second" in event], b"x")
        rig.virtual.run_until(lambda: usb._script is None, most=0.05)
        rig.run(0.03)
        both_answer(rig)
    assert usb.ports is ports and rig.pico.info()["ports_mended"] == 0


@pytest.mark.parametrize("out", [True, False], ids=["out", "in"])
@pytest.mark.parametrize("number", [0, 1], ids=["first", "second"])
def test_an_endpoint_that_loses_its_buffer_is_mended_and_info_says_so(rig, number, out):
    usb, ports = rig.virtual.usb, rig.virtual.usb.ports
    port = ports[number]
    if not out:  # the Pico must have something to say
        port.reading = False
        for _ in range(5):
            usb.write(port, request_message("counters") if number else b"\x1e")
            rig.run(0.1)
    rig.run(0.01)  # until the endpoint has been given its buffer again
    at = 0x80 + 8 * (port.out_endpoint if out else port.in_endpoint) + 4 * out
    struct.pack_into("<I", rig.virtual.machine.rp2040.usb_dpram, at, 0)
    rig.virtual.run_until(lambda: usb.ports is not ports, most=1.5, step=0.02)
    rig.reconnect()
    both_answer(rig)
    rig.send(ours(noise(4)))
    assert rig.shown() == noise(4) and rig.pico.info()["ports_mended"] == 1


@pytest.mark.parametrize("state", ["never reads", "sleeps", "is idle"])
def test_a_port_that_only_waits_is_left_alone(rig, state):
    usb, ports = rig.virtual.usb, rig.virtual.usb.ports
    for port in ports:
        port.reading = state != "never reads"
        usb.write(port, (b"\x1e" + request_message("counters", tag=1)) * 3)
    rig.run(0.1)
    usb.asleep = state == "sleeps"
    rig.run(1.5)
    assert usb.ports is ports


def test_frames_go_on_after_the_pc_clears_a_halt(rig):
    rig.use(output(pixels=100))
    ports = rig.virtual.usb.ports
    for seed in range(3):
        rig.virtual.usb.clear_halt(rig.virtual.frame_port)
        rig.run(0.01)
        rig.send(*[ours(noise(100, 9))] * 2, ours(noise(100, seed)))  # TinyUSB may drop a packet as a repeat
        assert rig.shown() == noise(100, seed) and rig.virtual.usb.ports is ports
