"""Layouts whose pixels lie anywhere: rings, and files of coordinates.

Each gives x, y and z for each pixel of the chain, with y growing downwards, and NaN for a pixel that has no place.

A CSV file may use commas, semicolons, tabs or spaces.
"""

import csv
import json
import math
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import files
from ..errors import PixelwireError
from . import schema

Points = NDArray[np.float64]
_Row = tuple[str, dict[str, Any]]  # where it stands in the file, and its fields by their names
_NAMES = {"u": "x", "v": "y"} | dict.fromkeys(
    ("i", "id", "led", "pixel", "n", "no", "number", "idx", "ledindex", "pixelindex"), "index"
)
_EXAMPLE = "Give each pixel a line such as 12.5, 3 or 12.5, 3, 8"


def rings(table: list[schema.Ring], pixels: int) -> tuple[Points, Points]:
    """The points, and two opposite corners of the box around their circles."""
    total = sum(ring.pixels for ring in table)
    if total > pixels:
        raise PixelwireError(
            f"the rings have {total} pixels, but the outputs have {pixels} in use. Correct one or the other."
        )
    points, corners = [], []
    for ring in table:
        fellows = sorted((other for other in table if (other.x, other.y) == (ring.x, ring.y)), key=lambda r: r.pixels)
        rank = next(number for number, other in enumerate(fellows) if other is ring) + (fellows[0].pixels > 1)
        radius = rank if ring.radius is None else ring.radius
        turns = np.arange(ring.pixels) / ring.pixels * (1 if ring.direction == "clockwise" else -1) + ring.start / 360
        across, down = np.sin(math.tau * turns), -np.cos(math.tau * turns)
        points.append(np.stack([ring.x + radius * across, ring.y + radius * down, 0 * turns], axis=1))
        corners += [(ring.x + side * radius, ring.y + side * radius, 0) for side in (-1, 1)]
    return np.concatenate([*points, np.full((pixels - total, 3), np.nan)]), np.array(corners, float)


def _json_rows(text: str) -> list[_Row]:
    """Pixelblaze reads its map as JavaScript, so comments and a last comma are usual."""
    text = re.sub(r"//.*|/\*(?s:.*?)(\*/|\Z)", "", text).strip().rstrip(";")
    listed = json.loads(re.sub(r"(?<![\d.])\.(?=\d)", "0.", re.sub(r",\s*(?=[\]}])", "", text)))
    if not isinstance(listed, list) or not all(isinstance(point, list | dict) for point in listed):
        raise ValueError("it should be a list of points, such as [[0, 0], [1, 0]]")
    return [_row(f"point {number}", point) for number, point in enumerate(listed, 1)]


def _row(where: str, point: list[Any] | dict[str, Any]) -> _Row:
    if isinstance(point, dict):
        names = (re.sub(r"\(.*|\[.*|[^a-z]", "", name.lower()) for name in point)  # as in "X (mm)"
        fields = dict(zip(names, point.values(), strict=True))
        return where, {_NAMES[name]: value for name, value in fields.items() if name in _NAMES} | fields
    if len(point) not in (2, 3):
        raise ValueError(
            f"{where} has {len(point)} numbers. {_EXAMPLE}, or name the columns x, y and z in a first line"
        )
    return where, dict(zip("xyz", point, strict=False))


def _csv_rows(text: str) -> list[_Row]:
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1)]
    lines = [(number, line) for number, line in lines if not re.fullmatch(r'[,;\s"]*|"?(#|//|sep=).*', line, re.I)]
    delimiter = next((mark for mark in ";\t,|" if lines and mark in lines[-1][1]), " ")
    rows: list[_Row] = []
    names = None
    for number, line in lines:
        line = re.sub(r"^[(\[]([^()]*)[)\]],?$", r"\1", line)  # as Python prints a point
        cells = [cell.strip() for cell in next(csv.reader([line or " "], delimiter=delimiter, skipinitialspace=True))]
        while not cells[-1] and len(cells) > 1:
            cells.pop()
        if not rows and names is None and {"x", "y"} <= _row("", dict.fromkeys(cells))[1].keys():
            names = cells
        elif names and len(cells) > len(names):
            raise ValueError(f"line {number} has more cells than the first names. Put decimal commas in quotes")
        elif rows or names or len(cells) > 1 or not any(letter.isalpha() for letter in line):  # else it is a title
            rows.append(_row(f"line {number}", dict(zip(names, cells, strict=False)) if names else cells))
    return rows


def _number(row: _Row, name: str) -> float:
    where, fields = row
    written = fields.get(name, 0 if name == "z" else "")
    try:
        value = float(str(written).replace(",", ".").replace("\u2212", "-").strip())
    except ValueError:
        value = math.nan
    if not abs(value) < 1e12:
        raise ValueError(f"{where} has {written!r:.30} for {name}, which is not a number. {_EXAMPLE}")
    return value


def _pixel_numbers(rows: list[_Row], pixels: int) -> list[int]:
    """A column of them may leave some out. It counts from 0, unless it could only be from 1."""
    if "index" not in rows[0][1]:
        return list(range(len(rows)))
    numbers = [_number(row, "index") for row in rows]
    if len(set(numbers)) < len(numbers) or any(number < 0 or number % 1 for number in numbers):
        raise ValueError("the pixels' numbers must be whole, from 0 or 1, and each used once")
    from_one = min(numbers) > 0 and max(numbers) == pixels
    return [int(number) - from_one for number in numbers]


def is_program(text: str) -> bool:
    """Pixelblaze also takes a map as a JavaScript function."""
    return bool(re.search(r"^[ \t]{0,99}function\b", text, re.M))


def from_file(path: Path, up: str | None, pixels: int) -> Points:
    text = files.read_text(path, 4 << 20)
    try:
        if is_program(text):
            raise ValueError("it is a program. Run it, and save the list that it returns")
        if text.lstrip().startswith("<"):
            raise ValueError("it is XML. If it is an xLights model, name it as map, and not as points")
        rows = _json_rows(text) if re.search(r"^\s*(\[\s*([\[{\]/]|$)|\{)", text, re.M) else _csv_rows(text)
        if not rows:
            raise ValueError(f"it has no points. {_EXAMPLE}")
        if odd := next((row for row in rows if ("z" in row[1]) != ("z" in rows[0][1])), None):
            raise ValueError(f"{odd[0]} has {2 + ('z' in odd[1])} numbers, unlike the first. Give all a z, or none")
        numbers = _pixel_numbers(rows, pixels)
        if max(numbers) >= pixels:
            raise ValueError(f"it is for {max(numbers) + 1} pixels, but the outputs have {pixels} in use. Correct one")
        points = np.full((pixels, 3), np.nan)
        points[numbers] = [[_number(row, name) for name in "xyz"] for row in rows]
    except json.JSONDecodeError as error:
        raise PixelwireError(f"{path}, line {error.lineno}: {error.msg}. Write [[x, y], [x, y], ...].") from None
    except (ValueError, RecursionError, csv.Error) as error:
        raise PixelwireError(f"{path}: {error}.") from None
    x, y, z = points.T
    return np.stack((x, -z, y) if up == "z" else (x, -y, z) if up == "y" else (x, y, z), axis=1)
