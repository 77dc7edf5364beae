"""Still and animated images, through Pillow.

EXIF rotation and colour profiles are applied. A GIF delay under 20 ms is 100 ms, as in browsers.
"""

import io
import itertools
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, ImageCms, ImageSequence, UnidentifiedImageError

from ..config.layout import Layout
from ..errors import PixelwireError
from . import gif, png
from .clip import Clip, Colours, Frames
from .layers import composed
from .scaling import Picture, fit

MOST_PIXELS = 64_000_000
# An animation this small is decoded once before it plays, to find any damage.
_READ_AHEAD_PIXELS = 50_000_000
_READ_AHEAD_FRAMES = 2000
_MOST_COUNTED = 20_000  # frames; a longer animation starts without a look at its end
_FORMATS = ("PNG", "GIF", "JPEG", "WEBP", "BMP", "TIFF", "PPM", "TGA", "ICO", "QOI", "AVIF")
_SIGNATURES = (b"\x89PNG", b"GIF8", b"\xff\xd8\xff")
_WHITE_IS_ZERO = 0  # a kind of TIFF, which Pillow inverts only up to 8 bits
_USUAL_MS = 100  # what browsers make of a delay of zero

# By EXIF's orientation: whether to swap rows with columns, and then the step through the rows and through the columns.
_ORIENTATIONS = {
    2: (False, 1, -1),
    3: (False, -1, -1),
    4: (False, -1, 1),
    5: (True, 1, 1),
    6: (True, 1, -1),
    7: (True, -1, -1),
    8: (True, -1, 1),
}


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Image.DecompressionBombError:
        raise PixelwireError(f"{path} is too large: the limit is {MOST_PIXELS:,} pixels. Scale it down.") from None
    except (PixelwireError, MemoryError):
        raise
    except Exception as error:  # Pillow's decoders raise almost anything on a damaged file
        raise PixelwireError(f"{path} is cut short or damaged ({error}). Copy or export it again.") from None


def _open(file: BinaryIO) -> Image.Image:
    Image.init()
    image = Image.open(file, formats=[name for name in _FORMATS if name in Image.OPEN])
    _check_size(image)
    return image


def _check_size(image: Image.Image) -> None:
    if image.width * image.height > MOST_PIXELS:
        raise Image.DecompressionBombError


def _to_srgb(image: Image.Image) -> Callable[[Image.Image], Image.Image]:
    """Phones and print shops write other colour spaces. A profile that makes no sense is ignored, as by viewers."""
    if image.info.get("icc_profile") and image.mode in ("RGB", "RGBA", "P", "CMYK"):
        with suppress(OSError, ImageCms.PyCMSError):
            profile = ImageCms.ImageCmsProfile(io.BytesIO(image.info["icc_profile"]))
            if "sRGB" not in ImageCms.getProfileDescription(profile):
                ours = "RGBA" if image.has_transparency_data else "RGB"
                theirs = "CMYK" if image.mode == "CMYK" else ours
                transform = ImageCms.buildTransform(profile, ImageCms.createProfile("sRGB"), theirs, ours)
                return lambda part: transform.apply(part.convert(theirs))
    if image.mode.startswith("I;16") and image.getexif().get(ExifTags.Base.PhotometricInterpretation) == _WHITE_IS_ZERO:
        return lambda part: Image.fromarray(~np.asarray(part))
    return lambda part: part


def _pixels(image: Image.Image) -> NDArray[Any]:
    if not image.mode.startswith(("I", "F")):
        return np.asarray(image.convert("RGBA" if image.has_transparency_data else "RGB"))
    grey = np.asarray(image)
    levels = np.nan_to_num(grey * 65535.0 if image.mode == "F" else grey).clip(0, 65535).astype(np.uint16)
    levels[grey == image.info.get("transparency", -1)] = 0
    return np.repeat(levels[..., None], 3, axis=2)


def _fitted(image: Image.Image, layout: Layout) -> Colours:
    _check_size(image)
    image.load()
    swaps, down, across = _ORIENTATIONS.get(image.getexif().get(ExifTags.Base.Orientation, 1), (False, 1, 1))
    to_srgb = _to_srgb(image)
    picture = Picture(image.width, image.height, lambda box: _pixels(to_srgb(image.crop(box))))
    return fit(picture, layout, lambda rows: (rows.swapaxes(0, 1) if swaps else rows)[::down, ::across], swaps)


def _decoded(file: BinaryIO) -> Iterator[tuple[Image.Image, float]]:
    """Each frame and its delay in ms, which is 0 if it has none."""
    image = _open(file)
    if image.format == "GIF":
        yield from composed(image.size, gif.layers(file, MOST_PIXELS))
    elif _is_animated_png(image):
        yield from composed(image.size, png.layers(file))
    elif image.format == "PNG":
        yield png.decode(file), 0
    else:
        for frame in ImageSequence.Iterator(image) if image.format in ("WEBP", "AVIF") else [image]:
            frame.load()
            yield frame, frame.info.get("duration") or 0


def _is_animated_png(image: Image.Image) -> bool:
    return getattr(image, "custom_mimetype", None) == "image/apng"


def _count_frames(file: BinaryIO) -> int | None:
    """This also finds out whether the file is cut short. None if there are too many to count."""
    image = _open(file)
    count: int | None
    if image.format == "GIF" or _is_animated_png(image):
        marks = gif.frames(file) if image.format == "GIF" else (1 for kind, _ in png.chunks(file) if kind == b"fcTL")
        count = sum(1 for _ in itertools.islice(marks, _MOST_COUNTED + 1))
        count = count if count <= _MOST_COUNTED else None
    else:
        count = int(getattr(image, "n_frames", 1)) if image.format in ("WEBP", "AVIF") else 1
        image.verify()
    if count and 1 < count <= min(_READ_AHEAD_FRAMES, _READ_AHEAD_PIXELS // (image.width * image.height)):
        for _ in _decoded(file):
            pass
    return count


def open_image(path: Path, layout: Layout) -> Clip | None:
    """None if this is not an image."""
    with _refusing(path), path.open("rb") as file:
        try:
            count = _count_frames(file)
        except UnidentifiedImageError:
            file.seek(0)
            if file.read(4).startswith(_SIGNATURES):
                raise ValueError("its header makes no sense") from None
            return None

    def frames() -> Frames:
        with path.open("rb") as file:
            decoded = _decoded(file)
            while True:
                with _refusing(path):
                    if (frame := next(decoded, None)) is None:
                        return
                    colours = _fitted(frame[0], layout)
                yield colours, (frame[1] if frame[1] > 0 else _USUAL_MS) / 1000

    return Clip(frames, picture=True, count=count)
