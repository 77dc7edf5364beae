"""Moving pictures of patterns, for the panel."""

import functools

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from pixelwire_pico.settings_types import SceneSpec

from ..config import loading
from ..config.shape import Places
from ..device.device import narrowed
from ..media import dots
from ..shading import playback
from ..shading.compiled import Compiled
from .keeper import Strips

_FRAME_MS, _SECONDS = 70, 3.5
_TILE = 24, 16  # the most columns and rows
_MOST_EXACT_PIXELS = 2048


@functools.cache
def _stand_in(width: int, height: int) -> tuple[loading.Config, Places]:
    table = {"output": [{"chip": "p1806", "pin": 2, "pixels": width * height}], "layout": {"width": width}}
    config = loading.from_table(table)
    return config, config.places


def _times(still: bool) -> NDArray[np.float64]:
    return (np.array([1.2]) if still else np.arange(0.3, 0.3 + _SECONDS, _FRAME_MS / 1000))[:, None]


def tile(programs: list[bytes], spec: SceneSpec, is_plane: bool, still: bool) -> bytes:
    """A built-in pattern on a small matrix or strip, a point for each pixel."""
    config, places = _stand_in(_TILE[0], _TILE[1] if is_plane else 1)
    frames = narrowed(playback.levels_at(programs, spec, places, _times(still)))
    return dots.as_gif((Image.fromarray(frame[config.layout.cells]) for frame in frames), _FRAME_MS)


def on_strips(program: bytes, spec: SceneSpec, strips: Strips, still: bool) -> bytes:
    """A user's pattern, on the pixels that it was made for. Very many get fewer frames."""
    step = 1 + strips.layout.pixels // _MOST_EXACT_PIXELS
    if (compiled := Compiled.of(program)).update:  # each update takes the PC a few milliseconds
        spec = spec | {"speed": min(spec.get("speed", 1), 30_000 / step / compiled.rate)}
    frames = narrowed(playback.levels_at([program], spec, strips.places, _times(still)[::step]))
    return dots.as_gif(dots.as_images(strips.positions, frames, 360), _FRAME_MS * step)
