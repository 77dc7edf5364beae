"""Layouts whose pixels lie in rows and columns. Each gives, for each cell, its pixel's place in the chain, or GAP."""

import json
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pixelwire_pico.settings import MOST_PIXELS

from .. import files
from ..errors import PixelwireError
from . import schema
from .layout import GAP


def _folded(wiring: schema.Wiring, width: int, height: int) -> NDArray[np.int64]:
    places = np.arange(width * height, dtype=np.int64).reshape(-1, height if wiring.lines == "columns" else width)
    if wiring.wiring != "straight":
        places[1::2] = places[1::2, ::-1]
    if wiring.lines == "columns":
        places = places.T
    vertical, horizontal = (wiring.start or "top-left").split("-")
    return places[:: -1 if vertical == "bottom" else 1, :: -1 if horizontal == "right" else 1]


def matrix(table: schema.Layout, pixels: int) -> NDArray[np.int64]:
    if not (table.width or table.height):
        raise PixelwireError("[layout] needs a width and a height; or a map, panels, rings or points.")
    width = table.width or -(-pixels // (table.height or 1))
    height = table.height or -(-pixels // width)
    if width * height >= pixels + (height if table.lines == "columns" else width):
        raise PixelwireError(
            f"[layout] is {width} x {height} = {width * height} pixels, but the outputs have {pixels} in use. "
            "Correct one or the other."
        )
    places = _folded(table, width, height)
    return np.where(places < pixels, places, GAP)


def panels(table: schema.Layout, pixels: int) -> NDArray[np.int64]:
    """Each takes the next pixels of the chain. With no place given, it stands to the right of the one before."""
    total = sum(panel.width * panel.height for panel in table.panel)
    if total > pixels:
        raise PixelwireError(
            f"the panels have {total} pixels, but the outputs have {pixels} in use. Correct one or the other."
        )
    shared = table.model_dump(include=set(schema.Wiring.model_fields), exclude_none=True)
    parts, first, x, y = [], 0, 0, 0
    for panel in table.panel:
        wiring = schema.Wiring(**shared | panel.model_dump(include=set(schema.Wiring.model_fields), exclude_none=True))
        part = np.rot90(first + _folded(wiring, panel.width, panel.height), -panel.turn // 90)
        if panel.x is not None or panel.y is not None:
            x, y = panel.x or 0, panel.y or 0
        parts.append((x, y, part))
        first, x = first + part.size, x + part.shape[1]
    left, top = min(x for x, _, _ in parts), min(y for _, y, _ in parts)
    width = max(x + part.shape[1] for x, _, part in parts) - left
    height = max(y + part.shape[0] for _, y, part in parts) - top
    if width * height > MOST_PIXELS:
        raise PixelwireError(f"the panels span {width} x {height} cells, and the most is {MOST_PIXELS}. Check x and y.")
    places = np.full((height, width), GAP, np.int64)
    for number, (x, y, part) in enumerate(parts, 1):
        area = places[y - top :, x - left :][: part.shape[0], : part.shape[1]]
        if (area != GAP).any():
            raise PixelwireError(f"panel {number} overlaps an earlier one. Its x and y are in pixels, not in panels.")
        area[:] = part
    return places


def _whole(value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, int | float | str) or float(value) != int(float(value)):
        raise ValueError(f"{value!r:.30} is not a whole number")
    return int(float(value))


def ledmap(table: schema.Layout, path: Path, pixels: int) -> NDArray[np.int64]:
    """WLED's ledmap.json: for each cell, the pixel that shows it."""
    text = files.read_text(path, 4 << 20)
    try:
        found = {key.strip().lower(): value for key, value in json.loads(text).items()}
        if not isinstance(found["map"], list) or not 0 < len(found["map"]) <= MOST_PIXELS:
            raise ValueError(f"map must be a list of 1 to {MOST_PIXELS} numbers")
        cells = [max(GAP, _whole(value)) for value in found["map"]]
        width = table.width or _whole(found.get("width", 0))
        height = table.height or _whole(found.get("height", 0))
    except (ValueError, OverflowError, RecursionError) as error:
        raise PixelwireError(f"{path} is not a valid ledmap: {error}. Correct it, or export it again.") from None
    except (KeyError, AttributeError):
        raise PixelwireError(f'{path} is not a ledmap. It should look like {{"map": [0, 1, -1, 2]}}.') from None
    width = width or -(-len(cells) // (height or 1))
    height = height or -(-len(cells) // width)
    if min(width, height) < 1 or not len(cells) <= width * height <= MOST_PIXELS:
        raise PixelwireError(f"{path} has {len(cells)} cells, which do not make {width} x {height}. Correct the size.")
    if max(cells) >= pixels:
        raise PixelwireError(
            f"{path} names pixel {max(cells)}, but the outputs have only {pixels} in use, counted from 0. "
            "Raise pixels, or correct the map."
        )
    return np.array(cells + [GAP] * (width * height - len(cells)), np.int64).reshape(height, width)
