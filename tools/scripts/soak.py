"""`make soak`: 20,000 mixed frames with faults between them, across the wrap of every tick counter."""

import random
import sys

import numpy as np
from bench_rig import PROTOCOLS, free_heap, started

from pixelwire.config import loading
from pixelwire.virtual.direct import connect
from pixelwire.virtual.pico import VirtualPico
from pixelwire_pico.receive import pxw

_BATCH = 100
_PIXELS = 12
_WRAP_NS = 2**30 * 1e6  # ticks_ms wraps here; so do ticks_us, and the timer's low word
_TABLE = {
    "max_milliamps": 1000,
    "output": [
        {"chip": "lpd1886", "pin": 2, "pixels": 2},
        {"chip": "lpd1889", "pin": 3, "pixels": 3},
        {"chip": "lpd8806", "pin": 4, "clock_pin": 5, "pixels": 2},
        {"chip": "lb1908", "pin": 6, "backup_pin": 7, "pixels": 2},
        {"chip": "p1806", "pin": 8, "pixels": 3},
    ],
    "standalone": {"pattern": "plasma", "timeout": 0.05, "fps": 50},
}


def _traffic(chance: random.Random) -> bytes:
    frame = chance.choice(list(PROTOCOLS.values()))(chance.randbytes(3 * chance.randint(1, 2 * _PIXELS)))
    if chance.random() < 0.1:
        frame = pxw.message(pxw.FRAME_16, chance.randbytes(6 * _PIXELS))
    flipped = (int.from_bytes(frame) ^ 1 << chance.randrange(8 * len(frame))).to_bytes(len(frame))
    faults = [chance.randbytes(90), frame[: chance.randrange(len(frame))], flipped, b"Ada\xff\xff\x55"]
    return (chance.choice(faults) if chance.random() < 0.1 else b"") + frame


def _batch(virtual: VirtualPico, chance: random.Random) -> None:
    port = virtual.frame_port
    for _ in range(_BATCH - 2):
        data = _traffic(chance)
        cut = chance.randrange(len(data))
        for part in (data[:cut], data[cut:]):
            virtual.usb.write(port, part)
    virtual.run_until(lambda: not port.writes)
    virtual.run(0.12)  # the pattern takes over
    picture = chance.randbytes(3 * _PIXELS)
    for _ in range(2):
        virtual.usb.write(port, PROTOCOLS["Adalight"](picture))
    virtual.run(0.02)
    if virtual.strips[-1].levels.astype(np.uint8).tobytes() != picture[-9:]:
        raise SystemExit(f"The picture was wrong at {virtual.seconds:.3f} s.")


def main(frames: int) -> None:
    chance = random.Random(0)
    virtual, pico = started(loading.from_table(_TABLE))
    timer, repl = virtual.machine.rp2040.timer, virtual.usb.ports[0]
    # Stop the firmware while its clock is moved, to a moment some way before the wrap.
    virtual.usb.write(repl, b"\x03")
    virtual.run(0.05)
    timer._epoch_nanos = virtual.machine.now - _WRAP_NS + 1e9 + frames * 0.5e6  # noqa: SLF001
    virtual.usb.write(repl, b"main()\r")
    virtual.run_until(lambda: repl not in virtual.usb.ports and virtual.is_up())
    pico = connect(virtual)
    _batch(virtual, chance)
    before, clock = free_heap(pico), pico.info()["counters"]["clock_ms"]
    for done in range(2 * _BATCH, frames + 1, _BATCH):
        _batch(virtual, chance)
        if not done % 2000:
            print(f"{done} frames, {virtual.seconds:.0f} s emulated, {free_heap(pico)} bytes free", flush=True)
    info, growth = pico.info(), before - free_heap(pico)
    pulses = sum(strip.judge.pulse_count for strip in virtual.strips)
    print(f"{info['counters']}\n{pulses:,} pulses, {len(virtual.faults())} outside; the heap grew by {growth} bytes.")
    failures = {
        "a pulse left its window": virtual.faults(),
        "the heap grew": growth > 0,
        "the firmware failed": info["last_error"] or virtual.machine.resets,
        "the tick counter did not wrap": info["counters"]["clock_ms"] > clock,
    }
    if any(failures.values()):
        raise SystemExit(f"Failed: { {name: cause for name, cause in failures.items() if cause} }")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20_000)
