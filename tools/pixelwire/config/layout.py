"""Where each pixel sits in a picture."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pixelwire_pico.settings import MOST_PIXELS

from .. import files
from ..errors import PixelwireError
from . import schema

FORMAT = 1
GAP = -1


@dataclass(frozen=True)
class Layout:
    cells: NDArray[np.int64]  # rows of the picture; each cell holds a pixel's number, or GAP
    pixels: int

    @classmethod
    def plain(cls, pixels: int) -> "Layout":
        return cls(np.arange(pixels, dtype=np.int64).reshape(1, -1), pixels)

    @property
    def width(self) -> int:
        return int(self.cells.shape[1])

    @property
    def height(self) -> int:
        return int(self.cells.shape[0])

    def is_plain(self) -> bool:
        return np.array_equal(self.cells, Layout.plain(self.pixels).cells)

    def arrange(self, picture: NDArray[Any]) -> NDArray[Any]:
        """The pixels in the wire's order, from a picture with one colour for each cell."""
        frame = np.zeros((self.pixels + 1, 3), picture.dtype)  # gaps all land in the extra last pixel
        frame[self.cells.ravel()] = picture.reshape(-1, 3)
        return frame[:-1]

    def to_json(self) -> str:
        table = {"format": FORMAT, "width": self.width, "map": self.cells.ravel().tolist()}
        return json.dumps(table, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str, pixels: int) -> "Layout":
        try:
            table = json.loads(text)
            if table["format"] > FORMAT:
                raise PixelwireError("The Pico's layout was stored by a newer pixelwire. Upgrade this one.")
            cells = np.array(table["map"], np.int64).reshape(-1, table["width"])
        except (ValueError, KeyError, TypeError):
            raise PixelwireError("The layout on the Pico is damaged. Run `pixelwire flash` again.") from None
        return cls(np.where((cells >= 0) & (cells < pixels), cells, GAP), pixels)


def joined(layouts: list[Layout], stacked: bool) -> Layout:
    """Several Picos' layouts as one: left to right, or top to bottom."""
    height, width = max(each.height for each in layouts), max(each.width for each in layouts)
    parts, offset = [], 0
    for each in layouts:
        padding = (0, 0 if stacked else height - each.height), (0, width - each.width if stacked else 0)
        parts.append(np.pad(np.where(each.cells == GAP, GAP, each.cells + offset), padding, constant_values=GAP))
        offset += each.pixels
    return Layout(np.concatenate(parts, axis=0 if stacked else 1), offset)


def from_document(document: schema.Document, folder: Path) -> Layout:
    chain, pixels = [], 0  # the pixels in use, in the order that the layout counts them
    for number, output in enumerate(document.output, 1):
        if any(index >= output.pixels for index in output.skip):
            raise PixelwireError(f"output {number}: skip counts from 0, so it cannot be over {output.pixels - 1}.")
        used = np.delete(np.arange(output.pixels), output.skip) + pixels
        chain.append(used[::-1] if output.reverse else used)
        pixels += output.pixels
    order = np.concatenate(chain)
    if not len(order):
        raise PixelwireError("every pixel is skipped. Shorten skip.")
    table = document.layout
    if table is None:
        places = np.arange(len(order)).reshape(1, -1)
    elif table.map is None:
        places = _matrix(table, len(order))
    else:
        places = _ledmap(table, folder / table.map.strip().replace("\\", "/"), len(order))
    return Layout(np.where(places == GAP, GAP, order[places]), pixels)


def _matrix(table: schema.Layout, pixels: int) -> NDArray[np.int64]:
    if not (table.width or table.height):
        raise PixelwireError("[layout] needs a width and a height, or a map.")
    width = table.width or -(-pixels // (table.height or 1))
    height = table.height or -(-pixels // width)
    if width * height >= pixels + (height if table.lines == "columns" else width):
        raise PixelwireError(
            f"[layout] is {width} x {height} = {width * height} pixels, but the outputs have {pixels} in use. "
            "Correct one or the other."
        )
    places = np.arange(width * height, dtype=np.int64).reshape(-1, height if table.lines == "columns" else width)
    if table.wiring != "straight":
        places[1::2] = places[1::2, ::-1]
    if table.lines == "columns":
        places = places.T
    vertical, horizontal = (table.start or "top-left").split("-")
    places = places[:: -1 if vertical == "bottom" else 1, :: -1 if horizontal == "right" else 1]
    return np.where(places < pixels, places, GAP)


def _whole(value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, int | float | str) or float(value) != int(float(value)):
        raise ValueError(f"{value!r:.30} is not a whole number")
    return int(float(value))


def _ledmap(table: schema.Layout, path: Path, pixels: int) -> NDArray[np.int64]:
    """WLED's ledmap.json: for each cell, the pixel that shows it."""
    if table.start or table.wiring or table.lines:
        raise PixelwireError("[layout] has a map, which already gives the wiring. Remove start, wiring and lines.")
    text = files.read_text(path, 4 << 20)
    try:
        ledmap = {key.strip().lower(): value for key, value in json.loads(text).items()}
        if not isinstance(ledmap["map"], list) or not 0 < len(ledmap["map"]) <= MOST_PIXELS:
            raise ValueError(f"map must be a list of 1 to {MOST_PIXELS} numbers")
        cells = [max(GAP, _whole(value)) for value in ledmap["map"]]
        width = table.width or _whole(ledmap.get("width", 0))
        height = table.height or _whole(ledmap.get("height", 0))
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
