"""Still and animated images, through Pillow."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, ImageSequence, UnidentifiedImageError

from ..errors import PixelwireError
from ..layout import Layout
from .clip import Clip, Frames
from .scaling import fit

MOST_PIXELS = 64_000_000
_READ_AHEAD_PIXELS = 50_000_000  # an animation this small is decoded once before it plays, to find any damage
_FORMATS = ("PNG", "GIF", "JPEG", "WEBP", "BMP", "TIFF", "PPM", "TGA", "ICO", "QOI", "AVIF")
_SIGNATURES = (b"\x89PNG", b"GIF8", b"\xff\xd8\xff")
_SHORTEST_GIF_MS = 20
_USUAL_MS = 100  # what browsers make of a delay of zero


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Image.DecompressionBombError:
        raise PixelwireError(f"{path} is too large: the limit is {MOST_PIXELS:,} pixels. Scale it down.") from None
    except PixelwireError:
        raise
    except Exception as error:  # Pillow's decoders raise almost anything on a damaged file
        raise PixelwireError(f"{path} is cut short or damaged ({error}). Copy or export it again.") from None


def _open(path: Path) -> Image.Image:
    Image.init()
    return Image.open(path, formats=[name for name in _FORMATS if name in Image.OPEN])


def _check_size(image: Image.Image) -> None:
    if image.width * image.height > MOST_PIXELS:
        raise Image.DecompressionBombError


def _pixels(image: Image.Image) -> NDArray[Any]:
    _check_size(image)
    image = ImageOps.exif_transpose(image)
    if not image.mode.startswith(("I", "F")):
        return np.asarray(image.convert("RGBA" if image.has_transparency_data else "RGB"))
    grey = np.asarray(image)
    levels = np.nan_to_num(grey * 65535.0 if image.mode == "F" else grey).clip(0, 65535).astype(np.uint16)
    levels[grey == image.info.get("transparency", -1)] = 0
    return np.repeat(levels[..., None], 3, axis=2)


def _count_frames(image: Image.Image, path: Path) -> int:
    _check_size(image)
    if image.format == "GIF":
        with path.open("rb") as file:
            file.seek(max(0, path.stat().st_size - 256))
            if b"\0;" not in file.read():
                raise ValueError("it has no end")
    count = int(getattr(image, "n_frames", 1)) if image.format in ("GIF", "PNG", "WEBP", "AVIF") else 1
    if 1 < count <= _READ_AHEAD_PIXELS // (image.width * image.height):
        for frame in ImageSequence.Iterator(image):
            _check_size(frame)
            frame.load()
    return count


def open_image(path: Path, layout: Layout) -> Clip | None:
    """None if this is not an image."""
    with _refusing(path):
        try:
            with _open(path) as image:
                image.verify()
        except UnidentifiedImageError:
            with path.open("rb") as file:
                if file.read(4).startswith(_SIGNATURES):
                    raise ValueError("its header makes no sense") from None
            return None
        with _open(path) as image:
            first = int(bool(image.info.get("default_image")))  # an APNG's cover is not part of its animation
            count = _count_frames(image, path)

    def frames() -> Frames:
        with _refusing(path):
            image = _open(path)
        with image:
            for number in range(first, count):
                with _refusing(path):
                    image.seek(number)
                    pixels = _pixels(image)
                delay = image.info.get("duration") or 0
                too_short = delay < _SHORTEST_GIF_MS if image.format == "GIF" else delay <= 0
                yield fit(pixels, layout), (_USUAL_MS if too_short else delay) / 1000

    return Clip(frames, picture=True, count=count - first)
