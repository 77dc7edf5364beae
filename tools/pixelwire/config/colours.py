"""Colours, as users type them."""

import re

from PIL import ImageColor


def colour_of(value: object) -> int:
    """As 0xRRGGBB."""
    if isinstance(value, list) and len(value) == 3 and all(type(part) is int and 0 <= part <= 255 for part in value):
        return int.from_bytes(bytes(value))
    text = str(value).strip()
    try:
        levels = ImageColor.getrgb("#" + text if re.fullmatch("[0-9a-fA-F]{6}", text) else text)[:3]
        return int.from_bytes(bytes(levels))
    except ValueError:
        raise ValueError(f'{value!r:.40} is not a colour. Write "#ff8000", "orange" or [255, 128, 0]') from None
