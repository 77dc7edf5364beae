"""Our VCD, read by sigrok-cli's decoders; and sigrok's VCD, read by us."""

import json
import subprocess

CONFIG = """
[[output]]
chip = "p1806"
pin = 2
pixels = 2
[[output]]
chip = "lpd8806"
pin = 4
clock_pin = 5
pixels = 1
order = "rgb"
"""


def sigrok(*arguments):
    return subprocess.run(
        ["sigrok-cli", "-I", "vcd", *map(str, arguments)], capture_output=True, text=True, check=True
    ).stdout


def test_sigrok_reads_the_test_colours_and_we_read_its_export(cli, tmp_path):
    (tmp_path / "strips.toml").write_text(CONFIG)
    ours, theirs = tmp_path / "ours.vcd", tmp_path / "theirs.vcd"
    cli("scope", tmp_path / "strips.toml", "--vcd", ours, "--png", tmp_path / "scope.png")

    spi = sigrok("-i", ours, "-P", "spi:clk=output2_lpd8806_clock:mosi=output2_lpd8806", "-A", "spi=mosi-data")
    assert [line.split()[-1] for line in spi.splitlines()] == ["D2", "87", "E1", "00", "00"] * 2
    pixels = sigrok("-i", ours, "-P", "rgb_led_ws281x:din=output1_p1806", "-A", "rgb_led_ws281x=rgb")
    assert [line.split()[-1] for line in pixels.splitlines()] == ["#0fa5c3", "#00ff00"] * 2  # it assumes GRB

    sigrok("-i", ours, "-O", "vcd", "-o", theirs)
    (report,) = json.loads(cli("scope --json --chip p1806 --data output1_p1806 --capture", theirs))
    assert (report["pulses"], report["outside"], report["measures_ns"]["T1H"]["least"]) == (96, 0, 664)
