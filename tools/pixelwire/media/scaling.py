"""Fits a picture to a layout. Averages are taken in linear light, or fine detail would come out too dark."""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from pixelwire_pico.colour import PICTURE_GAMMA

from ..layout import Layout
from .clip import Colours


@functools.cache
def _to_linear(top: int) -> NDArray[np.float32]:
    return ((np.arange(top + 1) / top) ** PICTURE_GAMMA).astype(np.float32)


def fit(picture: NDArray[Any], layout: Layout) -> Colours:
    """`picture` is (height, width, 3), or 4 with alpha, which is laid over black. It is stretched to fill."""
    height, width, channels = picture.shape
    size = layout.width, layout.height
    if layout.height == 1 and width * height == layout.width:  # a pixel for each: take the rows end to end
        size = width, height
    top = int(np.iinfo(picture.dtype).max)
    alpha = picture[..., 3] / np.float32(top) if channels == 4 and picture[..., 3].min() < top else None
    if size == (width, height) and alpha is None:
        return layout.arrange(picture[..., :3])
    planes = []
    for colour in range(3):
        light = _to_linear(top)[picture[..., colour]]
        plane = Image.fromarray(light if alpha is None else (light * alpha).astype(np.float32))
        planes.append(np.asarray(plane.resize(size, Image.Resampling.BOX)))
    levels = np.stack(planes, axis=-1).clip(0, 1) ** (1 / PICTURE_GAMMA)
    return layout.arrange(np.rint(levels * top).astype(picture.dtype))
