"""Composes a GIF's or an APNG's frames, each of which covers only a part of the picture. Pillow gets some wrong."""

import enum
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from PIL import Image

_BAND_PIXELS = 1 << 20  # worked on at a time, to spare memory


class Disposal(enum.Enum):
    """What becomes of a layer's area before the next is drawn."""

    KEEP = enum.auto()
    CLEAR = enum.auto()
    RESTORE = enum.auto()


@dataclass
class Layer:
    image: Image.Image
    left: int
    top: int
    blends: bool  # with what is under it; else it replaces that, transparency and all
    disposal: Disposal
    delay_ms: float


def composed(size: tuple[int, int], layers: Iterable[Layer]) -> Iterator[tuple[Image.Image, float]]:
    """Each whole picture, which is good until the next, and its delay in ms."""
    canvas = None
    for layer in layers:
        image = layer.image
        canvas = canvas or Image.new(image.mode if image.mode.startswith("I") else "RGBA", size)
        canvas.info = {key: image.info[key] for key in ("icc_profile", "exif") if key in image.info}
        box = layer.left, layer.top, layer.left + image.width, layer.top + image.height
        before = canvas.crop(box) if layer.disposal is Disposal.RESTORE else None
        step = max(1, _BAND_PIXELS // image.width)
        for at in range(0, image.height, step):
            band = image.crop((0, at, image.width, min(at + step, image.height)))
            _draw(canvas, band, (layer.left, layer.top + at), blends=layer.blends)
        image.close()
        yield canvas, layer.delay_ms
        if layer.disposal is not Disposal.KEEP:
            canvas.paste(before or 0, box)


def _draw(canvas: Image.Image, band: Image.Image, place: tuple[int, int], *, blends: bool) -> None:
    if canvas.mode != "RGBA":  # grey at 16 bits, where a pixel is either opaque or the transparent colour
        under = np.asarray(canvas.crop((*place, place[0] + band.width, place[1] + band.height)))
        grey = np.asarray(band)
        canvas.paste(Image.fromarray(np.where(grey == band.info.get("transparency", -1), under * blends, grey)), place)
    elif blends and band.has_transparency_data:
        canvas.alpha_composite(band.convert("RGBA"), place)
    else:
        canvas.paste(band.convert("RGBA"), place)
