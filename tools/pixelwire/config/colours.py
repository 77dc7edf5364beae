"""Colours, as users type them."""

import functools
import re

import numpy as np
from PIL import ImageColor

from pixelwire_pico.draw.colour import PICTURE_GAMMA

LEAST_KELVIN, MOST_KELVIN = 2000, 6500
_XYZ_TO_RGB = np.array([[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.2040, 1.0570]])  # sRGB's


def light_at(kelvin: int) -> list[float]:
    """A black body's red, green and blue light, the most being 1. By Krystek's fit (1985) to the Planckian locus."""
    u = (0.860117757 + 1.54118254e-4 * kelvin + 1.28641212e-7 * kelvin**2) / (
        1 + 8.42420235e-4 * kelvin + 7.08145163e-7 * kelvin**2
    )
    v = (0.317398726 + 4.22806245e-5 * kelvin + 4.20481691e-8 * kelvin**2) / (
        1 - 2.89741816e-5 * kelvin + 1.61456053e-7 * kelvin**2
    )
    light = _XYZ_TO_RGB @ (3 * u, 2 * v, 4 - u - 10 * v)
    return [float(each) for each in light / light.max()]


def colour_at(kelvin: int) -> int:
    return int.from_bytes(bytes(round(255 * each ** (1 / PICTURE_GAMMA)) for each in light_at(kelvin)))


@functools.cache
def temperature_colours() -> frozenset[int]:
    return frozenset(map(colour_at, range(LEAST_KELVIN, MOST_KELVIN + 1)))


def kelvin_in(value: object) -> int | None:
    """Of a colour such as "2700K"; None for any other kind."""
    if not (isinstance(value, str) and (found := re.fullmatch(r"(\d{1,9}) ?k", value.strip().lower()))):
        return None
    if not LEAST_KELVIN <= int(found[1]) <= MOST_KELVIN:
        raise ValueError(f"{value!r} is out of range. A colour temperature is from {LEAST_KELVIN}K to {MOST_KELVIN}K")
    return int(found[1])


def colour_of(value: object) -> int:
    """As 0xRRGGBB."""
    if isinstance(value, list) and len(value) == 3 and all(type(part) is int and 0 <= part <= 255 for part in value):
        return int.from_bytes(bytes(value))
    if kelvin := kelvin_in(value):
        return colour_at(kelvin)
    text = str(value).strip()
    try:
        levels = ImageColor.getrgb("#" + text if re.fullmatch("[0-9a-fA-F]{6}", text) else text)[:3]
        return int.from_bytes(bytes(levels))
    except ValueError:
        raise ValueError(
            f'{value!r:.40} is not a colour. Write "#ff8000", "orange", "2700K" or [255, 128, 0]'
        ) from None
