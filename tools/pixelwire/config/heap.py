"""How the Pico will share out its heap, as building.py does in the firmware."""

from typing import NamedTuple

from pixelwire_pico import memory
from pixelwire_pico.receive.parser import ONE_FRAME
from pixelwire_pico.send.encoder import Encoder
from pixelwire_pico.send.lanes import slots_for
from pixelwire_pico.settings import chip_of, scenes_of
from pixelwire_pico.settings_types import Settings

from .boards import Board

_STARTING_BYTES = 95_500  # of the heap, when the buffers are shared out
_BUILDING_BYTES = 9500  # of that, which the firmware counts as free, since it soon will be
_OUTPUT_BYTES = 700
_SKIPPING_BYTES = 4000
_ZONES_AT_START_BYTES = 13_000  # of their code and its names, which are loaded before the buffers are made
_PLAYING_BYTES = 17_000  # with less than this left, a pattern takes the second frame's room as it starts
_BESIDE_A_PATTERN = 28_000  # the code that opens and plays one, and that answers requests


class Shares(NamedTuple):
    has_two_frames: bool
    has_two_buffers: bool
    for_patterns: int  # bytes for their programs and their memory


def _encoders(settings: Settings) -> dict[int, Encoder]:
    return {spec["pin"]: Encoder(chip_of(settings, spec), spec["pixels"]) for spec in settings["outputs"]}


def lane_buffers(settings: Settings) -> dict[int, int]:
    """The size of each buffer that outputs share, by their first pin."""
    encoders = _encoders(settings)
    return {
        pin: slots_for(count) * max(encoders[pin + lane].size for lane in range(count))
        for pin, count in settings.get("lanes", [])
    }


def shares(settings: Settings, board: Board) -> Shares:
    encoders = _encoders(settings)
    in_lanes = {pin + lane for pin, count in settings.get("lanes", []) for lane in range(count)}
    buffers = sum(lane_buffers(settings).values()) + sum(encoders[pin].size for pin in encoders.keys() - in_lanes)
    pixels = max(sum(each.pixels for each in encoders.values()), settings.get("sender_cells", 0))
    free = board.heap_bytes - _STARTING_BYTES
    share = memory.for_frames(settings, pixels, free + _BUILDING_BYTES - memory.needed(settings))
    copies = 2 if settings.get("blend") else 1 if settings.get("dither") else 0
    smoothing = 2 * copies * sum(each.pixels * each.channels for each in encoders.values())
    free -= share * pixels + buffers + smoothing + _OUTPUT_BYTES * len(encoders) + 5000
    free -= _SKIPPING_BYTES * bool(settings.get("skip_file") or any("skip" in spec for spec in settings["outputs"]))
    plays = any(scene != {"pattern": "off"} for scene in scenes_of(settings))
    has_two_buffers = free - _ZONES_AT_START_BYTES * ("zones" in settings) > buffers + memory.reserve(settings)
    free -= memory.for_followers(settings)
    second_frame = share // 2 * pixels if share > ONE_FRAME else 0  # which a pattern takes if it has to
    return Shares(
        share > ONE_FRAME and not (plays and free < _PLAYING_BYTES),
        has_two_buffers,
        max(0, free - buffers * has_two_buffers + second_frame - _BESIDE_A_PATTERN),
    )
