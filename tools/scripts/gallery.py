"""`make gallery`: each pattern on a strip and on a matrix, and the README's moving matrix."""

from pathlib import Path

import numpy as np
from bench_rig import installation
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from pixelwire.config import patterns
from pixelwire.config.loading import Config
from pixelwire.config.shape import Places
from pixelwire.device.device import narrowed
from pixelwire.media import dots
from pixelwire.shading import compiler, playback

_SIDE, _COLUMNS, _GAP = 120, 4, 6
_TILE = 2 * _SIDE + 3 * _GAP, _SIDE + 30
_ON_README = "aurora", "spiral", "fire", "ripples", "kaleidoscope", "text"


def _frames(name: str, setup: Config, seconds: NDArray[np.float64]) -> NDArray[np.uint8]:
    places = Places.of(setup.shape, setup.lengths)
    return narrowed(playback.levels_at(compiler.built_in(name), {}, places, seconds[:, None]))


def _matrix(width: int, height: int) -> tuple[Config, dots.Positions]:
    setup = installation("p1806", 1, width * height, layout={"width": width, "height": height})
    return setup, dots.positions_of(Places.of(setup.shape, setup.lengths), setup.lengths, setup.layout)


def main() -> None:
    names = [name for name in patterns.built_in() if name != "off"]
    strip, (matrix, positions) = installation("p1806", 1, _SIDE // 2), _matrix(24, 24)
    sheet = Image.new("RGB", (_COLUMNS * _TILE[0] + _GAP, -(-len(names) // _COLUMNS) * _TILE[1] + 10), (24, 24, 30))
    for number, name in enumerate(names):
        left, top = 2 * _GAP + number % _COLUMNS * _TILE[0], 8 + number // _COLUMNS * _TILE[1]
        ImageDraw.Draw(sheet).text((left, top), name, "white", ImageFont.load_default(14))
        history = Image.fromarray(_frames(name, strip, np.linspace(0, 5, _SIDE)))
        sheet.paste(history.resize((_SIDE, _SIDE), Image.Resampling.NEAREST), (left, top + 20))
        (moment,) = dots.as_images(positions, _frames(name, matrix, np.array([1.2])), _SIDE)
        sheet.paste(moment, (left + _SIDE + _GAP, top + 20))
    sheet.save(Path("docs/gallery.png"), optimize=True)

    matrix, positions = _matrix(40, 16)
    frames = (frame for name in _ON_README for frame in _frames(name, matrix, np.arange(0.3, 1.9, 0.06)))
    Path("docs/matrix.gif").write_bytes(dots.as_gif(dots.as_images(positions, frames, 280), 60))


if __name__ == "__main__":
    main()
