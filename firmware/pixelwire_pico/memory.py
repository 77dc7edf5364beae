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
_SPARE_BYTES = 16_000  # for requests and patterns, and for the gaps between blocks


def reserve(settings: "Settings") -> int:
    """What must stay free once the buffers are made, so that a stored show can still be opened."""
    return _SPARE_BYTES + 8000 + 3 * sum(spec["pixels"] for spec in settings["outputs"])


def needed(settings: "Settings") -> int:
    """The least that the buffers take, with one place for frames and one wire buffer for each output."""
    a_pixel = ONE_FRAME  # the frame being received
    a_pixel += 16 if settings.get("blend") else 8 if settings.get("dither") else 0
    listed = sum("show" in scene for scene in settings["standalone"]["playlist"])
    shows = sum("show" in scene for scene in scenes_of(settings)) - max(0, listed - 2)  # two, during a crossfade
    a_pixel += 3 * shows
    total, tables = _SPARE_BYTES, {}
    for spec in settings["outputs"]:
        encoder = Encoder(chip_of(settings, spec), spec["pixels"])
        total += encoder.size + a_pixel * spec["pixels"]
        tables[colouring_of(spec)] = 512 * encoder.channels + 700  # a table and a gamma curve
    return total + sum(tables.values())


def for_frames(pixels: int, left: int) -> int:
    """The parser's share of what `needed` leaves. Two frames come before a second wire buffer, wide ones after."""
    free = left - _SPARE_BYTES
    return TWO_WIDE_FRAMES if free > 24 * pixels else TWO_FRAMES if free > 3 * pixels else ONE_FRAME


def unload_tables() -> None:
    """The chips that are not in use, and the arithmetic of waveforms, take 5 kB that only a rebuild needs."""
    for package, name in (("pixelwire_pico", "chips"), ("pixelwire_pico.send", "waveform")):
        if sys.modules.pop(f"{package}.{name}", None):
            delattr(sys.modules[package], name)
