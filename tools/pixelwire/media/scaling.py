"""Fits a picture to a layout. Averages are taken in linear light, or fine detail would come out too dark."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from pixelwire_pico.draw.colour import PICTURE_GAMMA

from ..config.layout import Layout
from .clip import Colours

Box = tuple[int, int, int, int]  # left, top, right, bottom
_BAND_PIXELS = 1 << 20  # a picture is worked on this much at a time, since linear light takes 12 bytes a pixel


@dataclass(frozen=True)
class Picture:
    width: int
    height: int
    read: Callable[[Box], NDArray[Any]]  # (height, width, 3); or 4 with alpha, which is laid over black

    @classmethod
    def of(cls, rows: NDArray[Any]) -> "Picture":
        return cls(rows.shape[1], rows.shape[0], lambda box: rows[box[1] : box[3], box[0] : box[2]])


@functools.cache
def _to_linear(top: int) -> NDArray[np.float32]:
    return ((np.arange(top + 1) / top) ** PICTURE_GAMMA).astype(np.float32)


def _light(part: NDArray[Any]) -> NDArray[np.float32]:
    """Three planes."""
    top = int(np.iinfo(part.dtype).max)
    light = np.stack([_to_linear(top).take(part[..., colour]) for colour in range(3)])
    if part.shape[2] == 4:
        light *= part[..., 3] / np.float32(top)
    return light


def _resized(planes: NDArray[np.float32], width: int, height: int) -> NDArray[np.float32]:
    images = (Image.fromarray(np.ascontiguousarray(plane, np.float32)) for plane in planes)
    return np.stack([np.asarray(image.resize((width, height), Image.Resampling.BOX)) for image in images])


def _shrunk_one_way(picture: Picture, width: int, height: int) -> NDArray[np.float32]:
    """Band by band, along whichever side leaves the less."""
    if picture.height * width <= height * picture.width:
        step = max(1, _BAND_PIXELS // max(picture.width, width))
        spans = [(at, min(at + step, picture.height)) for at in range(0, picture.height, step)]
        bands = (_resized(_light(picture.read((0, at, picture.width, end))), width, end - at) for at, end in spans)
        return np.concatenate(list(bands), axis=1)
    step = max(1, _BAND_PIXELS // max(picture.height, height))
    spans = [(at, min(at + step, picture.width)) for at in range(0, picture.width, step)]
    bands = (_resized(_light(picture.read((at, 0, end, picture.height))), end - at, height) for at, end in spans)
    return np.concatenate(list(bands), axis=2)


def fit(
    picture: Picture,
    layout: Layout,
    upright: Callable[[NDArray[Any]], NDArray[Any]] = lambda rows: rows,
    is_sideways: bool = False,
) -> Colours:
    """Stretch the picture to fill the layout. `upright` turns it, once it is small."""
    size = (layout.height, layout.width) if is_sideways else (layout.width, layout.height)
    if layout.height == 1 and picture.width * picture.height == layout.width:  # a pixel for each: rows end to end
        size = picture.width, picture.height
    is_small = picture.width * picture.height <= _BAND_PIXELS
    sample = picture.read((0, 0, picture.width, picture.height) if is_small else (0, 0, 1, 1))
    top = int(np.iinfo(sample.dtype).max)
    if is_small and size == (picture.width, picture.height) and (sample[..., 3:] == top).all():
        return layout.arrange(upright(sample[..., :3]))
    light = _resized(_light(sample) if is_small else _shrunk_one_way(picture, *size), *size)
    levels = np.moveaxis(light, 0, -1).clip(0, 1) ** (1 / PICTURE_GAMMA)
    return layout.arrange(upright(np.rint(levels * top).astype(sample.dtype)))
