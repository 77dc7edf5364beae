import colorsys as _colorsys
from typing import Any as _Any


def hls_to_rgb(hue: _Any, lightness: _Any, saturation: _Any) -> _Any:
    reach = saturation * min(lightness, 1 - lightness)
    return tuple(lightness + reach * (2 * level - 1) for level in _colorsys.hsv_to_rgb(hue % 1, 1, 1))


def rgb_to_hsv(red: _Any, green: _Any, blue: _Any) -> _Any:
    most, least = max(red, green, blue), min(red, green, blue)
    if most == least:
        return 0, 0, most
    sixth, rise = (0, green - blue) if red == most else (2, blue - red) if green == most else (4, red - green)
    return (sixth + rise / (most - least)) / 6 % 1, (most - least) / most, most
