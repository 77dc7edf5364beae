"""Playing with no PC, on the virtual Pico."""

import numpy as np
import pytest

from inputs import deflated_show
from pixelwire import PixelwireError
from pixelwire.device import show_store
from pixelwire.media import show_file
from pixelwire.media.clip import Clip
from pixelwire_pico.receive import pxw
from rig import noise, ours, output, setup_of

RED, GREEN, BLUE = b"\xff\0\0", b"\0\xff\0", b"\0\0\xff"


def solid(colour, **more):
    return {"pattern": "solid", "color": colour} | more


def with_own(rig, *playlist, **options):
    setup = setup_of(output(pixels=3), gamma=1)
    setup.settings["standalone"] = {"playlist": list(playlist), "fps": 30} | options
    return rig.apply(setup)


@pytest.mark.parametrize(("after", "then"), [("resume", RED), ("dark", bytes(3)), ("hold", b"abc")])
def test_a_stream_takes_over_at_once_and_then_times_out(rig, after, then):
    rig.use(output(pixels=1), standalone=solid("red", timeout=0.1, after_stream=after))
    assert rig.shown() == RED
    rig.send(ours(b"abc"))
    rig.run(0.09)
    assert rig.shown() == b"abc"
    rig.run(0.07)
    assert rig.shown() == then


def test_a_still_stays(rig):
    rig.use(output(pixels=1), standalone=solid("red", timeout=0.01)).send(ours(b"abc", flags=2))
    rig.run(0.1)
    assert rig.shown() == b"abc"


@pytest.mark.parametrize(
    ("standalone", "frames", "picture"),
    [
        (None, [], bytes(3)),
        (solid("red", timeout=9), [], RED),
        (solid("red", timeout=0.01, after_stream="hold"), [ours(b"abc")], b"abc"),
        (solid("red", timeout=9), [ours(b"abc"), ours(b"xyz", flags=pxw.HOLD)], b"abc"),
    ],
    ids=["off", "solid", "the last frame", "while the next is held"],
)
def test_a_still_picture_is_sent_again_twice_a_second(rig, standalone, frames, picture):
    rig.use(output(pixels=1), standalone=standalone)
    for frame in frames:
        rig.send(frame)
    strip = rig.strips[0]
    strip.levels[:] = 7  # a glitch
    last = strip.frames[-1]
    rig.virtual.run_until(lambda: strip.frames[-1] is not last, most=1, step=0.02)
    most = 1 if len(frames) > 1 else 0.56  # a held frame must not find a repeat under way, so that waits longer
    assert rig.shown() == picture and (strip.frames[-1].start - last.start) / 1e9 < most


def test_a_playlist_crossfades_and_an_output_keeps_its_own(rig):
    playlist = {"playlist": [solid("red", seconds=0.2), solid("blue", seconds=0.2)], "crossfade": 0.1, "fps": 100}
    rig.use(output(pixels=1), output(pixels=1, pin=4, standalone=solid("lime")), standalone=playlist, gamma=1)
    for shown in (BLUE, RED):  # since the first fade waits for its code to be loaded
        rig.virtual.run_until(lambda shown=shown: rig.shown() == shown + GREEN)
    rig.strips[0].frames.clear()
    rig.virtual.run_until(lambda: rig.shown() == BLUE + GREEN)
    reached = rig.virtual.seconds
    fade = [frame.levels[0] for frame in rig.strips[0].frames if frame.levels[0, 0] and frame.levels[0, 2]]
    assert len(fade) > 5 and all(abs(levels.sum() - 255) <= 1 for levels in fade)
    rig.virtual.run_until(lambda: rig.shown() == RED + GREEN)
    assert rig.virtual.seconds - reached == pytest.approx(0.2, abs=0.035)


@pytest.mark.parametrize("button", ["bootsel", 15])
def test_the_button_steps_and_switches(rig, button):
    playlist = [solid("red", seconds=0), solid("blue", seconds=0)]
    rig.use(output(pixels=1), standalone={"playlist": playlist, "crossfade": 0, "button": button})
    chip = rig.virtual.machine.rp2040
    pin = chip.qspi[1] if button == "bootsel" else chip.gpio[button]
    for seconds, expected in ((0.08, BLUE), (1.4, bytes(3)), (1.4, BLUE), (0.08, RED)):
        pin.set_input_value(False)
        rig.run(seconds)
        pin.release_input()
        rig.run(0.05)
        assert rig.shown() == expected


def test_a_users_pattern_plays_and_one_that_raises_is_skipped(rig):
    with_own(rig, {"pattern": "raises"}, {"pattern": "dots", "reverse": True}).played(1)
    assert rig.shown() == bytes([20, 3, 255, 10, 3, 255, 0, 3, 255])
    info = rig.pico.info()
    assert info["playing"] == "dots" and info["skipped"] == {"raises": "ZeroDivisionError: divide by zero, on line 2"}


def test_the_lpd1886_fades_in_12_bits(rig):
    rig.use(output("lpd1886", 1), standalone={"pattern": "breathe", "color": "white"})
    levels = np.unique([frame.levels[0, 0] for frame in rig.played(25)])
    assert len(levels) > 20 and np.diff(levels).max() < 16  # the step of 8 bits


def test_motion_follows_the_clock_across_the_tick_counters_wrap(rig):
    timer, wrap_ns = rig.virtual.machine.rp2040.timer, 2**30 * 1e6
    rig.quieten()
    rig.repl("pass")
    timer._epoch_nanos = rig.virtual.machine.now - wrap_ns + 3e9
    rig.restart()
    rig.state()  # which loads the code for changes
    rig.virtual.run_until(lambda: rig.virtual.machine.now - timer._epoch_nanos > wrap_ns - 0.6e9, step=0.05)
    rig.use(output("ucs8903", 1), gamma=1, standalone={"pattern": "rainbow", "colors": ["black", "red"], "fps": 50})
    rig.virtual.run_until(lambda: rig.virtual.machine.now - timer._epoch_nanos > wrap_ns + 0.1e9)
    frames = list(rig.strips[0].frames)[-9:]
    assert frames[0].start - timer._epoch_nanos < wrap_ns
    times, levels = np.array([[frame.start / 1e6, frame.levels[0, 0]] for frame in frames]).T
    assert np.abs(levels - levels[0] - 20 * (times - times[0])).max() < 50  # 10 of 65536 a ms, over half the palette


def test_a_deflated_show_goes_round_and_a_damaged_one_is_skipped(rig):
    content = deflated_show([noise(4), bytes([1] * 12), bytes([255] * 6 + [0] * 6)])
    first = np.frombuffer(noise(4), np.uint8)
    pictures = [first.tolist(), (first + 1).tolist(), (first + np.repeat(np.uint8([0, 1]), 6)).tolist()]
    show_store.store(rig.pico, "fade", content)
    rig.use(output(), standalone={"show": "fade"})
    order = [pictures.index(frame.levels.ravel().tolist()) for frame in rig.played(7)]
    assert order == [(order[0] + step) % 3 for step in range(7)]
    show_store.store(rig.pico, "fade", content[:-6] + b"x" + content[-5:])
    rig.virtual.run_until(lambda: "damaged" in rig.pico.info()["skipped"].get("fade", ""), most=1, step=0.05)


def test_shows_are_stored_played_in_time_and_removed(rig):
    rig.use(output(pixels=20))
    pictures = [np.frombuffer(noise(20, seed), np.uint8).reshape(-1, 3) for seed in range(3)]
    clip = Clip(lambda: ((picture, 1 / 30) for picture in pictures), picture=False)
    show_store.store(rig.pico, "three", show_file.encode(clip, 10_000))
    listing = show_store.stored(rig.pico)
    assert [(show["name"], show["frames"], show["seconds"]) for show in listing["shows"]] == [("three", 3, 0.1)]

    rig.pico.connection.ask("upload", name="abandoned", size=9000)
    rig.pico.connection.post(pxw.DATA, bytes(4096))
    rig.pico.connection.reply()
    with pytest.raises(PixelwireError, match=r"only .* are free"):
        rig.pico.connection.ask("upload", name="three", size=listing["free"] + 1)
    assert show_store.stored(rig.pico) == listing
    writes = rig.journal()
    frames = rig.use(output(pixels=20), standalone={"show": "three"}).played(14)[1:]
    order = [next(n for n, picture in enumerate(pictures) if (frame.levels == picture).all()) for frame in frames]
    assert order == [(order[0] + step) % 3 for step in range(13)]
    assert frames[-1].start - frames[0].start == pytest.approx(0.4e9, abs=1.5e6)
    assert writes == []

    rig.pico.connection.ask("remove", name="three")
    assert show_store.stored(rig.pico)["shows"] == [] and "three" in rig.pico.info()["skipped"]
