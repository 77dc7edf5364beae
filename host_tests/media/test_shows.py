"""The stored show's format: the PC's writer against the firmware's reader."""

import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inputs import with_runs
from pixelwire import PixelwireError
from pixelwire.media import show_file
from pixelwire.media.clip import Clip
from pixelwire_pico.play.show_format import Reader


def encoded(frames, seconds=0.04, room=10**6):
    return show_file.encode(Clip(lambda: ((frame, seconds) for frame in frames), picture=True), room)


def decoded(content, pixels):
    reader, frame = Reader(io.BytesIO(content)), bytearray(3 * pixels)
    return [(reader.next_frame(frame), bytes(frame)) for _ in range(reader.frames)]


def test_format_1_keeps_opening():
    assert decoded(with_runs(b"\x00" + b"\x41abc"), 3) == [(40_000, b"\0\0\0abcabc")]
    assert decoded(with_runs(b"\x82\x01\x00\x01", colours=2), 3) == [(40_000, b"\3\4\5\0\1\2\3\4\5")]


@given(st.integers(1, 600), st.sampled_from([2, 5, 256]), st.floats(0, 1), st.integers(0, 2**32))
def test_what_is_written_is_read_back(pixels, levels, change, seed):
    random = np.random.default_rng(seed)
    frames = [random.integers(0, levels, (pixels, 3), np.uint8)]
    for _ in range(3):
        fresh = np.repeat(random.integers(0, levels, (pixels, 3), np.uint8), random.integers(1, 90), axis=0)[:pixels]
        frames.append(np.where(random.random((pixels, 1)) < change, fresh, frames[-1]))
    played = [frame for length, frame in decoded(encoded(frames), pixels) for _ in range(length // 40_000)]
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
    content = encoded([np.full((2, 3), level, np.uint8) for level in (1, 2)])
    flips = [(int.from_bytes(content) ^ 1 << bit).to_bytes(len(content)) for bit in range(8 * len(content))]
    for damaged in flips + [content[:cut] for cut in range(len(content))]:
        with pytest.raises(ValueError, match=r"damaged|not a show|format"):
            decoded(damaged, 2)


@given(st.binary(max_size=40), st.integers(0, 3), st.integers(0, 65535) | st.integers(0, 4))
def test_no_runs_leave_the_buffers_even_with_a_good_crc(runs, colours, first):
    try:
        assert len(decoded(with_runs(runs, colours, first), 3)[0][1]) == 9
    except ValueError as error:
        assert "damaged" in str(error)
