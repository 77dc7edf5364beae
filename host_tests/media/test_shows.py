"""The stored show's format: the PC's writer against the firmware's reader."""

import io
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inputs import deflated_show, with_runs
from pixelwire import PixelwireError
from pixelwire.media import show_file
from pixelwire.media.clip import Clip
from pixelwire_pico.play.show_format import Reader


def clip_of(frames, seconds=0.04):
    return Clip(lambda: ((frame, seconds) for frame in frames), picture=True)


def encoded(frames, seconds=0.04, room=10**6, newest=2):
    return show_file.encode(clip_of(frames, seconds), room, newest=newest)


def fade(pixels, count):
    start = np.random.default_rng(0).integers(0, 256, (pixels, 3), np.uint8)
    return [start + np.uint8(step % 256) for step in range(count)]


def decoded(content, pixels):
    reader, frame = Reader(io.BytesIO(content)), bytearray(3 * pixels)
    return [(reader.next_frame(frame), bytes(frame)) for _ in range(reader.frames)]


def test_format_1_keeps_opening():
    assert decoded(with_runs(b"\x00" + b"\x41abc"), 3) == [(40_000, b"\0\0\0abcabc")]
    assert decoded(with_runs(b"\x82\x01\x00\x01", colours=2), 3) == [(40_000, b"\3\4\5\0\1\2\3\4\5")]


def test_format_2_keeps_opening_on_strips_of_any_length():
    content = deflated_show([b"abcdef", b"\0\xff\0\0\0\1"])
    assert decoded(content, 2) == [(40_000, b"abcdef"), (40_000, b"aacdeg")]
    assert decoded(content, 1)[1] == (40_000, b"aac") and decoded(content, 3)[1] == (40_000, b"aacdeg\0\0\0")


def test_version_2_is_chosen_when_it_is_smaller_and_can_play():
    def version(*arguments, **options):
        return encoded(*arguments, **options)[4]

    assert version(fade(600, 20)) == 2 and len(encoded(fade(600, 20))) < 3000
    assert version(fade(600, 20), newest=1) == version(fade(4000, 5)) == 1
    assert version(fade(4000, 5), room=20_000) == 2
    assert version(np.random.default_rng(0).integers(0, 256, (5, 1000, 3), np.uint8)) == 1


@pytest.mark.parametrize("newest", [1, 2])
def test_a_show_that_is_too_long_is_told_what_fits(newest):
    clip = clip_of(np.random.default_rng(0).integers(0, 256, (250, 100, 3), np.uint8))
    with pytest.raises(PixelwireError) as refusal:
        show_file.encode(clip, 30_000, newest=newest)
    fps, seconds = map(float, re.search(r"--fps (\d+)\..*--seconds (\d+\.\d)", str(refusal.value)).groups())
    for fitted, length in ((clip.at_most(fps), 10), (clip.cut_to(seconds), seconds)):
        content = show_file.encode(fitted, 30_000, newest=newest)
        assert 25_000 < len(content) <= 30_000
        assert sum(microseconds for microseconds, _ in decoded(content, 100)) == round(1e6 * length)


@pytest.mark.parametrize("newest", [1, 2])
@given(st.integers(1, 600), st.sampled_from([2, 5, 256]), st.floats(0, 1), st.integers(0, 2**32))
def test_what_is_written_is_read_back(newest, pixels, levels, change, seed):
    random = np.random.default_rng(seed)
    frames = [random.integers(0, levels, (pixels, 3), np.uint8)]
    for _ in range(3):
        fresh = np.repeat(random.integers(0, levels, (pixels, 3), np.uint8), random.integers(1, 90), axis=0)[:pixels]
        frames.append(np.where(random.random((pixels, 1)) < change, fresh, frames[-1]))
    played = [
        frame for length, frame in decoded(encoded(frames, newest=newest), pixels) for _ in range(length // 40_000)
    ]
    assert played == [frame.tobytes() for frame in frames]


def test_lengths_add_up_exactly():
    frames = [np.full((1, 3), number % 2, np.uint8) for number in range(3000)]
    assert sum(length for length, _ in decoded(encoded(frames, 1 / 30), 1)) == 100_000_000
    assert sum(length for length, _ in decoded(encoded(frames[:1], 200.000001), 1)) == 200_000_001


def test_it_is_compact():
    dot = [np.roll(np.eye(1000, 3, dtype=np.uint8)[::-1] * 255, step, axis=0) for step in range(100)]
    assert len(encoded(dot)) < 100 * 3000 / 50
    few_colours = np.random.default_rng(0).integers(0, 6, (20, 1000, 3), np.uint8)
    assert len(encoded(few_colours)) < 20 * 3000 / 2.7


def test_an_endless_show_is_refused_quickly():
    random = np.random.default_rng(0)
    with pytest.raises(PixelwireError, match="does not fit"):
        encoded((random.integers(0, 256, (100, 3), np.uint8) for _ in range(10**9)), room=5000)


def test_every_flipped_bit_and_every_cut_is_noticed():
    content = encoded([np.full((2, 3), level, np.uint8) for level in (1, 2)], newest=1)
    flips = [(int.from_bytes(content) ^ 1 << bit).to_bytes(len(content)) for bit in range(8 * len(content))]
    for damaged in flips + [content[:cut] for cut in range(len(content))]:
        with pytest.raises(ValueError, match=r"damaged|not a show|format"):
            decoded(damaged, 2)


def test_damage_to_version_2_is_noticed_or_changes_nothing():
    content, noticed = encoded(fade(30, 4)), 0
    assert content[4] == 2
    flips = [(int.from_bytes(content) ^ 1 << bit).to_bytes(len(content)) for bit in range(8 * len(content))]
    for damaged in flips + [content[:cut] for cut in range(len(content))]:
        try:
            assert decoded(damaged, 30) == decoded(content, 30)
        except ValueError:
            noticed += 1
    assert noticed > len(flips)


@given(st.binary(max_size=40), st.integers(0, 3), st.integers(0, 65535) | st.integers(0, 4))
def test_no_runs_leave_the_buffers_even_with_a_good_crc(runs, colours, first):
    try:
        assert len(decoded(with_runs(runs, colours, first), 3)[0][1]) == 9
    except ValueError as error:
        assert "damaged" in str(error)
