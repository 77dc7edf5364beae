"""What a configuration needs of the heap. The PC checks this before it sends anything."""

import sys

from .draw.output import colouring_of
from .receive.parser import ONE_FRAME, TWO_FRAMES, TWO_WIDE_FRAMES
from .send.encoder import Encoder
from .settings import chip_of, scenes_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .settings_types import Settings

# Code, tables and working buffers. `make bench` starts the largest installations that this admits.
FIRMWARE_BYTES = 89_500
_SHARING_BYTES = 5000  # the code for outputs that share a state machine
_OUTPUT_BYTES = 1200  # for each beyond eight
_SPARE_BYTES = 16_000  # for requests and patterns, and for the gaps between blocks


def reserve(settings: "Settings") -> int:
    """What must stay free once the buffers are made, so that a stored show can still be opened."""
    return _SPARE_BYTES + 8000 + 3 * sum(spec["pixels"] for spec in settings["outputs"])


def shows_open(settings: "Settings") -> int:
    """The most at once: each output's own, and two of the playlist's during a crossfade."""
    listed = sum("show" in scene for scene in settings["standalone"]["playlist"])
    return sum("show" in scene for scene in scenes_of(settings)) - max(0, listed - 2)


def needed(settings: "Settings") -> int:
    """The least that the buffers take, with one place for frames and one wire buffer for each output."""
    a_pixel = ONE_FRAME  # the frame being received
    a_pixel += 16 if settings.get("blend") else 8 if settings.get("dither") else 0
    a_pixel += 3 * shows_open(settings)
    total, tables = _SPARE_BYTES, {}
    sizes = {}
    for spec in settings["outputs"]:
        encoder = Encoder(chip_of(settings, spec), spec["pixels"])
        sizes[spec["pin"]] = encoder.size
        total += a_pixel * spec["pixels"]
        tables[colouring_of(spec)] = 512 * encoder.channels + 700  # a table and a gamma curve
    if settings.get("lanes"):
        from .send.lanes import slots_for

        total += _SHARING_BYTES + _OUTPUT_BYTES * max(0, len(sizes) - 8)
        for pin, count in settings["lanes"]:
            total += slots_for(count) * max(sizes.pop(each) for each in range(pin, pin + count))
    return total + sum(sizes.values()) + sum(tables.values())


def for_frames(settings: "Settings", pixels: int, left: int) -> int:
    """The parser's share of what `needed` leaves. Two frames come before a second wire buffer, wide ones after."""
    free = left if settings.get("lanes") else left - _SPARE_BYTES  # lanes are for speed, which needs the second frame
    return TWO_WIDE_FRAMES if free > 24 * pixels else TWO_FRAMES if free > 3 * pixels else ONE_FRAME


def unload_tables() -> None:
    """The chips that are not in use, and the arithmetic of waveforms, take 5 kB that only a rebuild needs."""
    for package, name in (("pixelwire_pico", "chips"), ("pixelwire_pico.send", "waveform")):
        if sys.modules.pop(f"{package}.{name}", None):
            delattr(sys.modules[package], name)
