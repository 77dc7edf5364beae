"""Files as people have them, and keeping time."""

import io
import itertools
import struct
import subprocess
import sys
import tracemalloc
import zlib
from types import SimpleNamespace

import av
import numpy as np
import pytest
import zstandard
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageCms, ImageOps

from pixelwire import PixelwireError
from pixelwire.__main__ import main
from pixelwire.config.layout import Layout
from pixelwire.media import opening, scaling, streaming
from pixelwire.media.clip import Clip
from pixelwire.media.raw import open_raw


def played(path, pixels=2, **options):
    layout = Layout.plain(pixels) if isinstance(pixels, int) else pixels
    return [(colours.tolist(), seconds) for colours, seconds in opening.open_clip(path, layout, **options).frames()]


def saved(tmp_path, values, name="picture.png", mode=None, dtype=np.uint8, **options):
    image = Image.fromarray(np.array(values, dtype))
    (image.convert(mode) if mode else image).save(tmp_path / name, **options)
    return tmp_path / name


@pytest.mark.parametrize(
    ("values", "options", "expected"),
    [
        ([[[1, 2, 3], [4, 5, 6]]], {}, [[1, 2, 3], [4, 5, 6]]),
        ([[[255, 0, 0], [0, 0, 255]]], {"mode": "P"}, [[255, 0, 0], [0, 0, 255]]),
        ([[7], [9]], {"name": "grey.BMP"}, [[7] * 3, [9] * 3]),
        ([[1, 65534]], {"dtype": np.uint16}, [[1] * 3, [65534] * 3]),
        ([[[255, 255, 255, 0], [255, 0, 0, 128]]], {}, [[0, 0, 0], [186, 0, 0]]),
        ([[7, 9]], {"transparency": 7}, [[0] * 3, [9] * 3]),
        ([[0, 255, 80, 80], [255, 0, 80, 80]], {}, [[186] * 3, [80] * 3]),  # half the light, not half the number
    ],
)
def test_still_images(tmp_path, values, options, expected):
    assert played(saved(tmp_path, values, **options))[0][0] == expected


@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_rotation(tmp_path, orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    path = saved(tmp_path, [[1, 2, 3], [4, 5, 6]], exif=exif)
    upright = np.asarray(ImageOps.exif_transpose(Image.open(path)))
    for cells in (np.arange(6).reshape(upright.shape), np.arange(6).reshape(1, 6)):
        assert [red for red, _, _ in played(path, Layout(cells, 6))[0][0]] == upright.ravel().tolist()


def png(width, height, depth, colour_type, *chunks):
    """Written out from the PNG specification."""
    header = b"IHDR", struct.pack(">IIBBBBB", width, height, depth, colour_type, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in (header, *chunks, (b"IEND", b""))
    )


@pytest.mark.parametrize(
    ("depth", "colour_type", "key", "row", "second"),
    [
        (1, 0, "0001", "80", 0),
        (1, 0, "0000", "40", 255),
        (2, 0, "0003", "d0", 85),
        (2, 0, "0001", "70", 255),
        (4, 0, "000f", "f1", 17),
        (4, 0, "0001", "1f", 255),
        (8, 0, "00ff", "ff0f", 15),
        (16, 0, "ffff", "fffffffe", 65534),
        (8, 2, "00ff00ff00ff", "ffffff0f0f0f", 15),
        (16, 2, "ffffffffffff", "ffffffffffff fffefffefffe", 255),
        (16, 2, "00ff00ff00ff", "00ff00ff00ff ffffffffffff", 255),
    ],
)
def test_a_transparent_colour_is_black_at_every_depth(tmp_path, depth, colour_type, key, row, second):
    chunks = (b"tRNS", bytes.fromhex(key)), (b"IDAT", zlib.compress(b"\0" + bytes.fromhex(row)))
    (tmp_path / "keyed.png").write_bytes(png(2, 1, depth, colour_type, *chunks))
    assert played(tmp_path / "keyed.png")[0][0] == [[0] * 3, [second] * 3]


def apng(*frames):
    """Two pixels of RGBA. Each frame is its left edge, its pixels, its disposal and its blend."""
    chunks, numbers = [(b"acTL", struct.pack(">II", len(frames), 0))], itertools.count()
    for left, pixels, disposal, blend in frames:
        control = next(numbers), len(pixels), 1, left, 0, 1, 20, disposal, blend
        data = zlib.compress(b"\0" + b"".join(map(bytes, pixels)))
        body = (b"fdAT", struct.pack(">I", next(numbers)) + data) if len(chunks) > 1 else (b"IDAT", data)
        chunks += [(b"fcTL", struct.pack(">5I2H2B", *control)), body]
    return png(2, 1, 8, 6, *chunks)


def test_an_apng_goes_back_to_the_frame_before(tmp_path):
    red, green, clear = (255, 0, 0, 255), (0, 255, 0, 255), (0, 0, 0, 0)
    (tmp_path / "a.png").write_bytes(apng((0, [green] * 2, 0, 0), (0, [red], 2, 0), (1, [clear], 0, 1)))
    assert [colours[0] for colours, _ in played(tmp_path / "a.png")] == [[0, 255, 0], [255, 0, 0], [0, 255, 0]]


_PIXEL = st.tuples(*[st.integers(0, 255)] * 3, st.sampled_from([0, 128, 255]))
_ENDINGS = st.integers(0, 2), st.integers(0, 1)


@given(
    st.tuples(st.just(0), st.lists(_PIXEL, min_size=2, max_size=2), *_ENDINGS),
    st.lists(st.tuples(st.integers(0, 1), st.lists(_PIXEL, min_size=1, max_size=1), *_ENDINGS), min_size=1, max_size=4),
)
def test_any_apng_is_composed_as_ffmpeg_does(tmp_path, first, rest):
    (tmp_path / "a.png").write_bytes(apng(first, *rest))
    with av.open(tmp_path / "a.png", format="apng") as container:
        theirs = [frame.to_ndarray(format="rgba") for frame in container.decode(video=0)]
    expected = [scaling.fit(scaling.Picture.of(rows), Layout.plain(2)) for rows in theirs]
    assert np.abs(np.array([colours for colours, _ in played(tmp_path / "a.png")]) - expected).max() <= 3


def test_another_colour_space_is_converted(tmp_path):
    profile = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    assert played(saved(tmp_path, [[[200, 0, 0]]], icc_profile=bytes(profile)), 1)[0][0] == [[200, 0, 0]]
    red, green = profile.index(b"rXYZ"), profile.index(b"gXYZ")
    profile[red], profile[green] = profile[green], profile[red]
    swapped = bytes(profile).replace("sRGB".encode("utf-16-be"), "sGRB".encode("utf-16-be"))
    assert played(saved(tmp_path, [[[200, 0, 0]]], icc_profile=swapped), 1)[0][0] == [[0, 200, 0]]
    assert played(saved(tmp_path, [[[255, 0, 0]]], mode="P", icc_profile=swapped), 1)[0][0] == [[0, 255, 0]]


def gif(*frames):
    """Two pixels; the colours are white, red, blue and clear. Each frame is a left edge, a colour and a disposal."""
    content = bytes.fromhex("474946383961 0200 0100 81 00 00 ffffff ff0000 0000ff 00ff00")
    for left, colour, disposal in frames:
        content += b"!\xf9\4" + struct.pack("<BHBx", disposal << 2 | (colour == 3), 5, 3)
        content += b"," + struct.pack("<4HB", left, 0, 1, 1, 0) + b"\2\2" + struct.pack("<Hx", 0o504 | colour << 3)
    return content + b";"


@pytest.mark.parametrize(
    ("frames", "expected"),
    [
        ([(0, 1, 1), (1, 2, 2), (0, 3, 0)], "r. rb r."),
        ([(0, 1, 2), (1, 2, 0), (0, 1, 0)], "r. .b rb"),
        ([(0, 1, 3), (1, 2, 0), (0, 3, 0)], "r. .b .b"),
        ([(0, 1, 0), (0, 2, 3), (1, 2, 1)], "r. b. rb"),
    ],
)
def test_a_gifs_frames_are_disposed_of_as_in_browsers(tmp_path, frames, expected):
    (tmp_path / "a.gif").write_bytes(gif(*frames))
    names = {(255, 0, 0): "r", (0, 0, 255): "b", (0, 0, 0): "."}
    shown = ("".join(names[tuple(pixel)] for pixel in colours) for colours, _ in played(tmp_path / "a.gif"))
    assert " ".join(shown) == expected


def test_16_bit_greys_keep_their_depth_and_their_sense(tmp_path):
    first, second = (Image.fromarray(np.array([levels], np.uint16)) for levels in ([100, 200], [300, 400]))
    first.save(tmp_path / "a.png", save_all=True, append_images=[second])
    assert [[pixel[0] for pixel in colours] for colours, _ in played(tmp_path / "a.png")] == [[100, 200], [300, 400]]
    first.save(tmp_path / "a.tiff")
    black_is_zero = struct.pack("<HHIH", 262, 3, 1, 1)
    (tmp_path / "a.tiff").write_bytes(
        (tmp_path / "a.tiff").read_bytes().replace(black_is_zero, black_is_zero[:8] + bytes(2))
    )
    assert played(tmp_path / "a.tiff")[0][0] == [[65435] * 3, [65335] * 3]


@pytest.mark.parametrize("shape", [(1, 7), (5, 3), (40, 1), (60, 60)])
def test_a_picture_worked_on_in_bands_comes_out_the_same(monkeypatch, shape):
    picture = scaling.Picture.of(np.random.default_rng(0).integers(0, 256, (31, 47, 4), np.uint8))
    layout = Layout(np.arange(np.prod(shape)).reshape(shape), np.prod(shape))
    whole = scaling.fit(picture, layout).astype(int)
    monkeypatch.setattr(scaling, "_BAND_PIXELS", 200)
    assert np.abs(scaling.fit(picture, layout) - whole).max() <= 1


def test_the_largest_picture_takes_under_700_mb(tmp_path):
    rows = zlib.compress(bytes([0] + [255, 0, 0, 255] * 8000) * 8000, 1)
    (tmp_path / "huge.png").write_bytes(png(8000, 8000, 8, 6, (b"IDAT", rows)))
    code = """
import sys, pathlib
from pixelwire.config import layout
from pixelwire.media import opening
print(next(opening.open_clip(pathlib.Path(sys.argv[1]), layout.Layout.plain(1)).frames())[0].tolist())
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0] if sys.platform == "linux" else "")"""
    colours, kilobytes = subprocess.check_output([sys.executable, "-c", code, tmp_path / "huge.png"]).splitlines()
    assert colours == b"[[255, 0, 0]]" and int(kilobytes or 0) < 700_000


def test_running_out_of_memory_is_one_message(monkeypatch):
    monkeypatch.setattr("pixelwire.cli.application", lambda *_: lambda **_: bytes(1 << 60))
    with pytest.raises(SystemExit, match="out of memory"):
        main()


def animation(tmp_path, name="moving.gif", delays=(0, 50, 10)):
    first, *rest = (Image.new("RGB", (2, 1), (80 * number, 0, 0)) for number in range(len(delays)))
    first.save(tmp_path / name, save_all=True, append_images=rest, duration=list(delays), lossless=True)
    return tmp_path / name


def test_animations_keep_their_pace_and_zero_is_a_tenth_of_a_second(tmp_path):
    assert played(animation(tmp_path)) == [([[0, 0, 0]] * 2, 0.1), ([[80, 0, 0]] * 2, 0.05), ([[160, 0, 0]] * 2, 0.1)]
    for name in ("moving.png", "moving.webp"):
        assert [seconds for _, seconds in played(animation(tmp_path, name, (30, 10)))] == [0.03, 0.01]


@pytest.mark.parametrize("name", ["moving.gif", "moving.png"])
def test_a_cut_image_is_refused_before_it_plays(tmp_path, name):
    path = animation(tmp_path, name)
    whole = path.read_bytes()
    for cut in range(0, len(whole) - 12, 3):
        path.write_bytes(whole[:cut])
        with pytest.raises(PixelwireError, match=r"cut short|empty|not an image"):
            opening.open_clip(path, Layout.plain(2))


@pytest.mark.parametrize("name", ["moving.gif", "moving.png", "moving.webp", "still.gif", "still.png", "still.jpg"])
def test_bytes_after_an_images_end_do_no_harm(tmp_path, name):
    path = animation(tmp_path, name) if "moving" in name else saved(tmp_path, [[9, 9]], name)
    whole = played(path)
    path.write_bytes(path.read_bytes() + b",!\xffPK" * 300)
    assert played(path) == whole


def test_an_endless_gif_starts_without_being_read_to_its_end(tmp_path):
    start, frame = (
        bytes.fromhex("474946383961 0100 0100 80 00 00 ff0000 000000"),
        "2c 00000000 0100 0100 00 02 024401 00",
    )
    (tmp_path / "long.gif").write_bytes(start + bytes.fromhex(frame) * 500_000)  # no trailer, which a look would find
    clip = opening.open_clip(tmp_path / "long.gif", Layout.plain(1))
    assert clip.count is None and next(clip.frames())[0].tolist() == [[255, 0, 0]]


def test_an_absurd_image_and_a_text_file_are_refused(tmp_path):
    path = tmp_path / "huge.gif"
    path.write_bytes(b"GIF89a" + struct.pack("<HH", 60000, 60000) + animation(tmp_path).read_bytes()[10:])
    with pytest.raises(PixelwireError, match="too large"):
        played(path)
    (tmp_path / "notes.txt").write_text("not a picture\n" * 100)
    with pytest.raises(PixelwireError, match="not an image"):
        played(tmp_path / "notes.txt")


def test_video(tmp_path):
    with av.open(tmp_path / "film.mp4", "w", options={"movflags": "faststart"}) as container:
        stream = container.add_stream("mpeg4", 20, width=64, height=32)
        for number in range(60):
            picture = np.zeros((32, 64, 3), np.uint8)
            picture[:, :32] = 4 * number
            container.mux(stream.encode(av.VideoFrame.from_ndarray(picture)))
        container.mux(stream.encode())
    frames = played(tmp_path / "film.mp4")
    assert [seconds for _, seconds in frames] == pytest.approx([0.05] * 60)
    assert np.abs(np.array(frames[50][0]) - [[200] * 3, [0] * 3]).max() < 8
    whole = (tmp_path / "film.mp4").read_bytes()
    (tmp_path / "film.mp4").write_bytes(whole[: len(whole) // 2])
    with pytest.raises(PixelwireError, match=r"cut short|nor a whole video"):
        opening.open_clip(tmp_path / "film.mp4", Layout.plain(2))


def test_raw_rgb():
    frames = open_raw(io.BytesIO(bytes(range(14))), Layout.plain(2), None, 25).frames()
    assert [next(frames)[0].tolist() for _ in range(2)] == [[[0, 1, 2], [3, 4, 5]], [[6, 7, 8], [9, 10, 11]]]
    with pytest.raises(PixelwireError, match="ended 2 bytes into a frame"):
        next(frames)


def fseq(frames, version=2, compression=0, ranges=(), per_block=2):
    def squeeze(group):
        if compression == 2:
            return zlib.compress(b"".join(group))
        return b"".join(zstandard.ZstdCompressor(write_content_size=False).compress(frame) for frame in group)

    firsts = range(0, len(frames), per_block) if compression else ()
    blocks = [squeeze(frames[first : first + per_block]) for first in firsts]
    table = b"".join(struct.pack("<II", first, len(block)) for first, block in zip(firsts, blocks, strict=True))
    table += bytes(16 if compression else 0)  # xLights leaves entries unused
    sparse = b"".join(start.to_bytes(3, "little") + count.to_bytes(3, "little") for start, count in ranges)
    entries = len(table) // 8
    rest = (
        bytes(8)
        if version == 1
        else bytes([compression | entries >> 8 << 4, entries & 255, len(ranges)]) + bytes(9) + table + sparse
    )
    header = struct.pack(
        "<4sHBBHIIBx", b"PSEQ", 20 + len(rest) + 4, 0, version, 20 + len(rest), len(frames[0]), len(frames), 50
    )
    return header + rest + b"note" + b"".join(blocks or frames) + b"more data, as from 2.2"


def sequence(tmp_path, content):
    (tmp_path / "show.fseq").write_bytes(content)
    return tmp_path / "show.fseq"


FRAMES = [bytes(range(start, start + 7)) for start in range(5)]


@pytest.mark.parametrize("options", [{"version": 1}, {}, {"compression": 1}, {"compression": 2}])
def test_fseq(tmp_path, options):
    expected = [([[n, n + 1, n + 2], [n + 3, n + 4, n + 5], [n + 6, 0, 0]], 0.05) for n in range(5)]
    assert played(sequence(tmp_path, fseq(FRAMES, **options)), 3) == expected


def test_fseq_with_sparse_ranges_and_over_255_blocks(tmp_path):
    path = sequence(tmp_path, fseq(FRAMES * 60, compression=1, ranges=[(100, 2), (104, 5)], per_block=1))
    frames = played(path, 2, start_channel=101)
    assert len(frames) == 300 and frames[-1][0] == [[4, 5, 0], [0, 6, 7]]
    with pytest.raises(PixelwireError, match="--start-channel 101"):
        played(path)


def test_memory_does_not_grow_with_an_fseqs_length(tmp_path):
    path = sequence(tmp_path, fseq([bytes(30_000)] * 2000, compression=2, per_block=2000))
    tracemalloc.start()
    count = sum(1 for _ in opening.open_clip(path, Layout.plain(100)).frames())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 2000 and peak < 1_000_000


@pytest.mark.parametrize("compression", [0, 1, 2])
def test_a_cut_fseq_is_refused_before_it_plays(tmp_path, compression):
    whole = fseq(FRAMES, compression=compression)
    for cut in range(4, len(whole) - 22):
        with pytest.raises(PixelwireError, match="cut short"):
            opening.open_clip(sequence(tmp_path, whole[:cut]), Layout.plain(2))


@given(st.integers(0, 2), st.dictionaries(st.integers(4, 100), st.integers(0, 255), min_size=1, max_size=4))
def test_any_damaged_fseq_plays_or_is_refused(tmp_path, compression, changes):
    content = bytearray(fseq(FRAMES, compression=compression, ranges=[(0, 7)]))
    for place, value in changes.items():
        content[place % (len(content) - 4) + 4 * (place >= len(content) - 4)] = value
    try:
        assert all(np.shape(colours) == (2, 3) for colours, _ in played(sequence(tmp_path, content)))
    except PixelwireError as error:
        assert "show.fseq" in str(error)


class SlowGroup:
    """Some Picos and a clock, where each frame takes a while to send and each sleep overruns."""

    timeout = 2.5

    def __init__(self, sending):
        self.now, self.sending, self.shown = 0.0, sending, []

    def show(self, colours, flags):
        self.shown.append((self.now, colours, flags))
        self.now += self.sending

    def sleep(self, seconds):
        self.now += seconds + 0.003

    def play(self, lengths, **options):
        clip = Clip(lambda: enumerate(lengths), picture=False, count=len(lengths))
        self.wait = lambda: None
        return streaming.play(
            clip, self, clock=SimpleNamespace(monotonic=lambda: self.now, sleep=self.sleep), **options
        )


def test_streaming_does_not_drift():
    group = SlowGroup(0.01)
    assert group.play([0.04] * 10_000) == 0
    assert group.shown[-1][0] == pytest.approx(399.96, abs=0.004)


def test_a_slow_link_skips_frames_but_not_the_last():
    group = SlowGroup(0.1)
    assert group.play([0.04] * 100) > 50
    assert group.shown[-1][1] == 99 and group.now < 4.3


def test_a_long_frame_is_repeated_and_a_still_is_marked_to_stay():
    group, still = SlowGroup(0), SlowGroup(0)
    group.play([6, 0.1])
    assert np.diff([time for time, _, _ in group.shown]).max() < group.timeout
    still.play([0.1], loop=True)
    assert [flags for _, _, flags in still.shown] == [2]
