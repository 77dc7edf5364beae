"""Where each pixel sits in a picture.

The stored file has `width`, and a `map` like WLED's. That is format 1. Format 2 is used if pixels share a cell, and
adds `sharing`, a list of those pixels with their cells.
"""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import PixelwireError

FORMAT = 2  # the newest. A layout in which no pixels share a cell is still written as format 1.
GAP = -1


@dataclass(frozen=True)
class Layout:
    cells: NDArray[np.int64]  # rows of the picture; each cell holds a pixel's number, or GAP
    pixels: int
    sharing: tuple[tuple[int, int], ...] = ()  # more pixels, each with the cell that it shares, counted along the rows

    @classmethod
    def plain(cls, pixels: int) -> "Layout":
        return cls(np.arange(pixels, dtype=np.int64).reshape(1, -1), pixels)

    @classmethod
    def sampling(cls, cell_of: NDArray[np.int64], width: int, height: int) -> "Layout":
        """From each pixel's cell, or GAP."""
        cells, placed = np.full(width * height, GAP, np.int64), np.flatnonzero(cell_of != GAP)
        cells[cell_of[placed]] = placed
        sharing = placed[cells[cell_of[placed]] != placed]
        pairs = zip(sharing.tolist(), cell_of[sharing].tolist(), strict=True)
        return cls(cells.reshape(height, width), len(cell_of), tuple(pairs))

    @property
    def width(self) -> int:
        return int(self.cells.shape[1])

    @property
    def height(self) -> int:
        return int(self.cells.shape[0])

    @cached_property
    def cell_of(self) -> NDArray[np.int64]:
        """For each pixel, its cell counted along the rows, or GAP."""
        found = np.full(self.pixels + 1, GAP, np.int64)  # gaps all land in the extra last pixel
        found[self.cells.ravel()] = np.arange(self.cells.size)
        for pixel, cell in self.sharing:
            found[pixel] = cell
        return found[:-1]

    def is_plain(self) -> bool:
        return np.array_equal(self.cells, Layout.plain(self.pixels).cells)

    def arrange(self, picture: NDArray[Any]) -> NDArray[Any]:
        """The pixels in the wire's order, from a picture with one colour for each cell."""
        colours = picture.reshape(self.cells.size, -1)
        return np.concatenate([colours, np.zeros_like(colours[:1])]).take(self.cell_of, axis=0)

    def to_json(self) -> str:
        table = {"format": 1, "width": self.width, "map": self.cells.ravel().tolist()}
        more = {"format": FORMAT, "sharing": self.sharing} if self.sharing else {}
        return json.dumps(table | more, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str, pixels: int) -> "Layout":
        try:
            table = json.loads(text)
            if table["format"] > FORMAT:
                raise PixelwireError("The Pico's layout was stored by a newer pixelwire. Upgrade this one.")
            cells = np.array(table["map"], np.int64).reshape(-1, table["width"])
            pairs = table.get("sharing", ())
            sharing = tuple((pixel, cell) for pixel, cell in pairs if 0 <= pixel < pixels and 0 <= cell < cells.size)
        except (ValueError, KeyError, TypeError):
            raise PixelwireError("The layout on the Pico is damaged. Run `pixelwire flash` again.") from None
        return cls(np.where((cells >= 0) & (cells < pixels), cells, GAP), pixels, sharing)


def joined(layouts: list[Layout], stacked: bool) -> Layout:
    """Several Picos' layouts as one: left to right, or top to bottom."""
    widths, heights = [each.width for each in layouts], [each.height for each in layouts]
    width, height = (max(widths), sum(heights)) if stacked else (sum(widths), max(heights))
    parts, corner = [], 0
    for each in layouts:
        rows, columns = np.divmod(each.cell_of, each.width)
        parts.append(np.where(each.cell_of == GAP, GAP, corner + rows * width + columns))
        corner += each.height * width if stacked else each.width
    return Layout.sampling(np.concatenate(parts), width, height)
