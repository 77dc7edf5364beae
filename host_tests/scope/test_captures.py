"""Logic analysers' captures, as their programs write them."""

import json
import math
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inputs import BITS, clocking, pulses
from pixelwire import PixelwireError
from pixelwire.scope import vcd_file
from pixelwire.scope.trace import Trace
from pixelwire_pico.chips import CHIPS


def test_a_users_capture_is_judged(tmp_path, cli):
    path, picture = tmp_path / "capture.vcd", tmp_path / "capture.png"
    path.write_bytes(vcd_file.write([Trace("D0", CHIPS["p1806"], pulses(BITS, 1000), [])]))
    (report,) = json.loads(cli("scope --json --chip P1806 --capture", path, "--png", picture))
    assert (report["pulses"], report["measures_ns"]["T0H"]["margin"]) == (48, 70) and picture.stat().st_size
    with pytest.raises(PixelwireError, match=r"outside the datasheet.*T0H is 330 ns"):
        cli("scope --chip lpd1886 --capture", path)
    path.write_bytes(
        vcd_file.write([Trace("D0", CHIPS["lpd8806"], *(([t + 100 for t in line]) for line in clocking("1100")))])
    )
    assert json.loads(cli("scope --json --chip lpd8806 --capture", path))[0]["measures_ns"]["setup"]["least"] == 252
    with pytest.raises(PixelwireError, match="Choose with --data"):
        cli("scope --chip p1806 --capture", path)
    path.write_text("Time [s],Channel 0\n0.0,1\n")
    with pytest.raises(PixelwireError, match="not a VCD"):
        cli("scope --chip p1806 --capture", path)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("$timescale 1 ns $end $var wire 1 ! Data In $end $enddefinitions $end #0 0! #1000 1! #1330 0!", "Data In"),
        ("$timescale\r\n\t10ns\r\n$end\r\n$var reg 1 # d $end\r\n#0 $dumpvars x# $end #100 1# #133 z#", "d"),
        ("$timescale 100 ps $end $var wire 1 $ d [3] $end #0 b0 $ #10000 B1 $ $comment #5 $end #13300 b0 $", "d[3]"),
        ("$timescale 1ns $end $var wire 4 ab bus [4:1] $end #0 b0 ab #1000 b100 ab #1330 b0 ab", "bus[3]"),
        ("META samplerate: 1\n$timescale 1 NS $end $var real 1 r v $end $var wire 1 0 \u00b5 $end #0 00 r1.5 r "
         "#1000 10 #1330.0 00", "\u00b5"),
        ("$timescale 1 ns $end $scope module a $end $var wire 1 ! d $end $upscope $end $scope module b $end "
         "$var wire 1 % d $end $var wire 1 % alias $end $upscope $end #0 0! 0% #500 1% 0% #1000 1% #1330 0%", "b.d"),
    ],
)  # fmt: skip
def test_the_forms_that_vcd_allows(cli, tmp_path, text, name):
    (tmp_path / "a.vcd").write_text(text, "utf-8")
    (report,) = json.loads(cli("scope --json --chip p1806 --capture", tmp_path / "a.vcd"))
    assert (report["line"], report["pulses"]) == (name, 1)
    assert report["measures_ns"]["T0H"]["least"] == pytest.approx(330)


_WORDS = ["$var", "wire", "1", "8", "!", "$end", "$timescale", "ns", "#5", "#", "1!", "b1", "$scope", "$upscope", "x"]


@given(st.lists(st.sampled_from(_WORDS) | st.text(max_size=3), max_size=20))
def test_any_text_is_read_or_refused(words):
    try:
        capture = vcd_file.parse("$timescale 1 ns $end " + " ".join(words))
    except ValueError:
        return
    assert all(edges == sorted(edges) for edges in capture.signals.values())


def sampled(edges, megahertz):
    """The sample at which each edge is first seen."""
    return [math.ceil((edge + 1000) * megahertz / 1000) for edge in edges]


def as_sr(path, edges, megahertz):
    levels = np.searchsorted(sampled(edges, megahertz), np.arange(sampled(edges, megahertz)[-1] + 9), "right") % 2
    samples = (levels << 9 | 1).astype("<u2").tobytes()
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("version", "2")
        archive.writestr(
            "metadata",
            f"[global]\nsigrok version=0.5.2\n\n[device 1]\ncapturefile=logic-1\ntotal probes=16\n"
            f"samplerate={megahertz} MHz\nprobe1=D0\nprobe10=Data In\nunitsize=2\n",
        )
        for number, at in enumerate(range(0, len(samples), 200), 1):
            archive.writestr(f"logic-1-{number}", samples[at : at + 200])


def as_vcd(path, edges, megahertz, comment=True):
    times = (round(sample * 1000 / megahertz) for sample in sampled(edges, megahertz))
    path.write_text(
        f"$comment\n  Acquisition with 1/8 channels at {megahertz} MHz\n$end\n" * comment
        + "$timescale 1 ns $end $var wire 1 ! D0 $end #0 0!\n"
        + "".join(f"#{time} {1 - number % 2}!\n" for number, time in enumerate(times))
    )


@pytest.mark.parametrize("write", [as_sr, as_vcd, lambda *given: as_vcd(*given, comment=False)])
def test_the_verdict_allows_for_one_sample_and_no_more(cli, tmp_path, write):
    path = tmp_path / "capture"
    write(path, pulses(BITS * 4, period=1202), 24)
    (report,) = json.loads(cli("scope --json --chip p1806 --capture", path))
    assert report["measures_ns"]["bit"]["least"] < 1170 and report["sample_ns"] == pytest.approx(41.7, abs=0.1)
    assert (report["pulses"], report["outside"]) == (192, 0)
    write(path, pulses(BITS * 4, period=1140), 24)
    with pytest.raises(PixelwireError, match="bit is 1125 ns"):
        cli("scope --chip p1806 --capture", path)


@pytest.mark.parametrize(("timing", "whose"), [((333, 833, 1250), "WS2812B of 2013"), ((300, 620, 1280), "WS2812B V5")])
def test_a_ws2812b_is_judged_by_the_revision_that_it_meets(cli, tmp_path, timing, whose):
    """The first timing is that of sigrok's own sample of a working ring, neopixel24_24mhz."""
    as_sr(tmp_path / "ring.sr", pulses(BITS, 0, *timing), 100)
    said = " ".join(cli("scope --chip ws2812b --capture", tmp_path / "ring.sr").split())
    assert f"windows are those of the {whose}, from a second-hand reading" in said


def test_round_widths_are_not_taken_for_a_sample_period(cli, tmp_path):
    as_vcd(tmp_path / "a.vcd", pulses(BITS, 0, 250, 875, 1250), 1000, comment=False)
    with pytest.raises(PixelwireError, match="T0H is 250 ns"):
        cli("scope --chip p1806 --capture", tmp_path / "a.vcd")


def test_a_capture_that_cannot_be_judged_gets_advice(cli, tmp_path):
    as_sr(tmp_path / "slow.sr", pulses(BITS), 2)
    (tmp_path / "cut.sr").write_bytes((tmp_path / "slow.sr").read_bytes()[:-30])
    (tmp_path / "other.sal").write_bytes(bytes(range(256)))
    with (tmp_path / "long.vcd").open("wb") as file:
        file.truncate(97_000_000)
    advice = {"slow.sr": "24 MS/s", "cut.sr": "Export", "other.sal": "Export", "long.vcd": "Capture less"}
    for name, text in advice.items():
        with pytest.raises(PixelwireError, match=text):
            cli("scope --chip p1806 --capture", tmp_path / name)
