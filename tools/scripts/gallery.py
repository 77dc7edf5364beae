"""`make gallery`: each pattern as it leaves the virtual Pico's pin, with the strip across and time running down."""

from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from bench_rig import installation, started
from PIL import Image, ImageDraw, ImageFont

from pixelwire.config import patterns
from pixelwire.virtual.view import screen_colours
from pixelwire_pico.settings_types import StandaloneSpec

_PIXELS, _ROWS, _ZOOM, _COLUMNS = 80, 90, 2, 6
_SPEED, _FPS = 8, 160  # at eight times the speed, each row is about 50 ms of the usual
_TILE = _ZOOM * _PIXELS + 10, _ZOOM * _ROWS + 30


def _pictures(names: list[str]) -> list[Image.Image]:
    setup = installation("lpd1886", 1, _PIXELS)
    virtual, pico = started(setup)
    strip, pictures = virtual.strips[0], []
    for name in names:
        playing: StandaloneSpec = {"playlist": [{"pattern": name, "speed": _SPEED}], "fps": _FPS}
        pico.apply(setup.settings | {"standalone": playing}, play=True)
        virtual.run(3 / _FPS)
        before = strip.frame_count
        virtual.run(_ROWS / _FPS)
        count = max(1, strip.frame_count - before)  # a still pattern may send none in that time
        rows = [screen_colours(frame.levels, strip.top) for frame in list(strip.frames)[-count:]]
        size = _ZOOM * _PIXELS, _ZOOM * _ROWS
        pictures.append(Image.fromarray(np.array(rows)).resize(size, Image.Resampling.NEAREST))
    return pictures


def main() -> None:
    names = [name for name in patterns.built_in() if name != "off"]
    half = len(names) // 2
    with ProcessPoolExecutor(2) as pool:
        pictures = [picture for part in pool.map(_pictures, (names[:half], names[half:])) for picture in part]
    sheet = Image.new("RGB", (_COLUMNS * _TILE[0] + 10, -(-len(names) // _COLUMNS) * _TILE[1] + 10), (24, 24, 30))
    for number, (name, picture) in enumerate(zip(names, pictures, strict=True)):
        left, top = 10 + number % _COLUMNS * _TILE[0], 10 + number // _COLUMNS * _TILE[1]
        ImageDraw.Draw(sheet).text((left, top), name, "white", ImageFont.load_default(14))
        sheet.paste(picture, (left, top + 20))
    sheet.save(Path("docs/gallery.png"), optimize=True)


if __name__ == "__main__":
    main()
