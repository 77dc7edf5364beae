"""Reads a configuration, and turns it into the settings that the Pico runs."""

import base64
import copy
import json
import re
import struct
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar, cast

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from pixelwire_pico import settings as firmware_settings
from pixelwire_pico.chip import OPEN, Chip
from pixelwire_pico.chips import CHIPS
from pixelwire_pico.draw.skips import marks_of
from pixelwire_pico.play.shape import along, check_of, lengths_of
from pixelwire_pico.play.show_format import path_of
from pixelwire_pico.settings_types import OutputSpec, SceneSpec, Settings, StandaloneSpec, ZoneSpec
from pixelwire_pico.zoning import spec_with

from .. import files
from ..errors import PixelwireError, nearest
from . import colours, font, layout, limits, patterns, placing, schema, shape, sharing, toml_file, zones
from .boards import Board, all_boards
from .shape import Places

ONLY_A_SPEED = "a show takes a speed, but no palette, colors, direction or text, and it has no controls."
_MOST_LISTED_SKIPS = 64
_LONGEST_CHECK = 2**30 - 1
_POWER_KEYS = ("power_pin", "power_active_low", "power_off_after", "power_settle")
_Table = TypeVar("_Table", bound=schema.Table)


@dataclass
class Config:
    board: Board
    settings: Settings
    layout: layout.Layout
    shape: bytes
    own_patterns: dict[str, Path] = field(default_factory=dict)
    skip_file: bytes = b""
    warnings: tuple[str, ...] = ()

    @property
    def pixels(self) -> int:
        return self.layout.pixels

    @property
    def lengths(self) -> list[int]:
        return [spec["pixels"] for spec in self.settings["outputs"]]

    @property
    def block_lengths(self) -> list[int]:
        """Of the shape's blocks: the outputs', and then the zones' pieces'."""
        return lengths_of(self.settings)

    @property
    def places(self) -> Places:
        return Places.of(self.shape, self.lengths)

    def slots(self) -> list[tuple[list[SceneSpec], Places]]:
        return shape.slots_of(self.settings, self.shape)

    def quiet(self) -> "Config":
        """The same strips, with nothing on the wire but what a PC sends."""
        settings = copy.deepcopy(self.settings)
        for spec in settings["outputs"]:
            spec.pop("standalone", None)
        settings.pop("zones", None)
        settings.pop("remember", None)
        settings.pop("power_pin", None)  # which would hold the first frames back
        settings |= {"standalone": {"playlist": [{"pattern": "off"}]}, "dither": False, "blend": False}
        return replace(self, settings=settings)

    def outputs(self) -> list[tuple[Chip, OutputSpec]]:
        return [(firmware_settings.chip_of(self.settings, spec), spec) for spec in self.settings["outputs"]]


def load(path: Path) -> Config:
    text = files.read_text(path)
    try:
        return from_table(toml_file.parse(text), path.parent)
    except PixelwireError as error:
        raise PixelwireError(f"{path}: {error}") from None


def _describe(error: ErrorDetails, a_table: str) -> str:
    place = " ".join(str(part + 1) if isinstance(part, int) else part for part in error["loc"])
    if error["type"] == "missing":
        return f"{place} is missing. Add it." if place != "output" else "there is no [[output]]. Add one."
    if error["type"] == "value_error":
        text = str(error["ctx"]["error"])
    elif error["type"] == "too_long":
        text = f"there are {error['ctx']['actual_length']}, and the most is {error['ctx']['max_length']}"
    elif error["type"] == "too_short":
        text = f"there are {error['ctx']['actual_length']}, and it takes at least {error['ctx']['min_length']}"
    elif error["type"] in ("model_type", "dict_type"):
        text = f"must be {a_table}"
    else:
        text = f"{error['msg'].replace('Input should', 'must').split(', unable')[0]}, not {error['input']!r:.40}"
    return f"{place and place + ': '}{text}{'' if text[-1] in '.?' else '.'}"


def validated(
    kind: type[_Table],
    table: dict[str, Any],
    a_table: str = "a table, with its name in [brackets] on a line of its own",
) -> _Table:
    """`a_table` is how its writer would know one."""
    try:
        return kind.model_validate(table)
    except ValidationError as error:
        raise PixelwireError("\n".join(_describe(each, a_table) for each in error.errors()[:8])) from None


def from_table(table: dict[str, Any], folder: Path = Path()) -> Config:
    """`folder` is where the files that the configuration names are."""
    if isinstance(table.get("format"), int) and table["format"] > schema.FORMAT:
        raise PixelwireError(f"this file has format {table['format']}, which needs a newer pixelwire. Upgrade it.")
    document = validated(schema.Document, table)
    board = _board(document.board)
    own_patterns: dict[str, Path] = {}
    copied = document.model_dump(
        include={*schema.Shared.model_fields, "cpu_mhz", "frame_port", "adalight_greeting", *_POWER_KEYS},
        exclude_none=True,
    )
    settings = cast(Settings, {"format": firmware_settings.FORMAT, "board": board.name} | copied)
    if document.power_pin is None and (given := [key for key in _POWER_KEYS if key in copied]):
        raise PixelwireError(f"{given[0]} means nothing without power_pin. Add that, or remove this.")
    if document.remember:
        settings["remember"] = _LONGEST_CHECK  # until the rest is known
    if document.chips:
        settings["chips"] = {name: _own_chip(name, row) for name, row in document.chips.items()}
    settings["outputs"] = []
    for number, output in enumerate(document.output, 1):
        spec = _output_spec(number, output, document)
        if output.milliamps and len(output.milliamps) == 1:
            spec["milliamps"] *= len(firmware_settings.chip_of(settings, spec).order)
        if output.white_temp:
            if "w" not in firmware_settings.chip_of(settings, spec).order:
                raise PixelwireError(f"output {number}: white_temp is for a strip with a white LED. Remove it.")
            spec["white_tint"] = [max(2, round(255 * light)) for light in colours.light_at(output.white_temp)]
        if output.standalone:
            spec["standalone"] = scene_spec(output.standalone, folder, own_patterns)
        settings["outputs"].append(spec)
    settings["standalone"] = _standalone(document.standalone, folder, own_patterns)
    if document.zone:
        settings["zones"] = [_zone_spec(zone, folder, own_patterns) for zone in document.zone]
        zones.check(settings["zones"], sum(output.pixels for output in document.output))
    placed = placing.from_document(document, folder)
    if not placed.layout.is_plain():
        settings["layout"] = True
    if document.layout and document.layout.senders:
        settings |= {"sender_cells": placed.layout.cells.size, "cells_bytes": len(shape.cells_of(placed.layout))}
    if own_patterns:
        settings["patterns"] = sorted(own_patterns)
    limits.check_wiring(settings, board)
    if lanes := sharing.lanes_for(settings, board):
        settings["lanes"] = lanes
    skip_file = _add_skips(settings, [sorted(set(output.skip)) for output in document.output])
    limits.check_resources(settings, board)
    for_patterns, too_large = _add_shape(settings, board, placed)
    if document.remember:
        settings["remember"] = check_of(json.dumps(settings, sort_keys=True).encode() + skip_file)
    config = Config(board, settings, placed.layout, for_patterns, own_patterns, skip_file)
    has_text = any(scene.get("pattern") == "text" for scene in firmware_settings.scenes_of(settings))
    slots = config.slots() if has_text else []
    texts = [places for scenes, places in slots if any(each.get("pattern") == "text" for each in scenes)]
    cut_off = "text" not in own_patterns and next(filter(None, map(Places.text_warning, texts)), None)
    warnings = _left_out(document, placed.layout) + too_large + limits.nearly_full(settings, board)
    return replace(config, warnings=warnings + ((cut_off,) if cut_off else ()))


def _add_shape(settings: Settings, board: Board, placed: placing.Placing) -> tuple[bytes, tuple[str, ...]]:
    """The shape that patterns get, and any warning. With no room for the layout's, all else still works."""
    plain = along(lengths_of(settings))
    if placed.steps is None and placed.layout.is_plain() and "zones" not in settings:
        return plain, ()
    with suppress(struct.error):  # too large for its own format
        own = shape.shape_of(placed, settings)
        with_own = settings | {"shape_bytes": len(own), "shape_check": check_of(own)}
        if own == plain and "zones" in settings:
            return plain, ()
        if limits.free_bytes(with_own, board) >= 0 and limits.fits_a_request(with_own):
            settings.update(with_own)
            return own, ()
    return plain, ("The Pico has no room for this layout's shape, so patterns will run along each output.",)


def _zone_spec(zone: schema.Zone, folder: Path, own_patterns: dict[str, Path]) -> ZoneSpec:
    """One with no key of a scene shows what its pixels would in no zone. One with only colours is a steady light."""
    scene = None
    if zone.model_fields_set & schema.Scene.model_fields.keys():
        is_steady = zone.colors and not (zone.pattern or zone.show or zone.text)
        scene = scene_spec(zone.model_copy(update={"pattern": "solid"}) if is_steady else zone, folder, own_patterns)
    place: ZoneSpec = {"name": zone.name, "first": zone.first, "count": zone.count}
    return spec_with(place, {"name": zone.name, "on": zone.on, "brightness": zone.brightness, "scene": scene})


def _output_spec(number: int, output: schema.Output, document: schema.Document) -> OutputSpec:
    if output.chip not in CHIPS and output.chip not in document.chips:
        advice = nearest(output.chip, [*CHIPS, *document.chips])
        raise PixelwireError(f"output {number}: unknown chip {output.chip!r}. {advice}")
    shared = document.model_dump(include=set(schema.Colour.model_fields), exclude_none=True)
    spec = cast(
        OutputSpec,
        shared | output.model_dump(exclude={"reverse", "skip", "standalone", "white_temp"}, exclude_none=True),
    )
    if "w" in spec.get("order", "") and f"{output.chip}-rgbw" in CHIPS:
        spec["chip"] += "-rgbw"
    return spec


def _left_out(document: schema.Document, arrangement: layout.Layout) -> tuple[str, ...]:
    in_use = sum(output.pixels - len(set(output.skip)) for output in document.output)
    placed = int((arrangement.cell_of != layout.GAP).sum())
    if placed == in_use:
        return ()
    what = "map" if document.layout and document.layout.map else "layout"
    return (f"The {what} leaves out {in_use - placed} of the {in_use} pixels, so pictures leave those dark.",)


def _add_skips(settings: Settings, skips: list[list[int]]) -> bytes:
    """List the skipped pixels in the settings; or, if they are too many for that, return a file of them."""
    pairs = list(zip(settings["outputs"], skips, strict=True))
    listed = [spec | {"skip": skip} if skip else spec for spec, skip in pairs]
    if not any(skips) or (
        sum(map(len, skips)) <= _MOST_LISTED_SKIPS and limits.fits_a_request(settings | {"outputs": listed})
    ):
        settings["outputs"] = listed
        return b""
    settings["skip_file"] = True
    return bytes([firmware_settings.SKIP_FORMAT]) + b"".join(marks_of(skip, spec["pixels"]) for spec, skip in pairs)


def _board(written: str) -> Board:
    boards = {re.sub("[^a-z0-9]", "", name): board for name, board in all_boards().items()}
    board = boards.get(re.sub("[^a-z0-9]", "", written))
    if board is None:
        raise PixelwireError(f"unknown board {written!r}. {nearest(written, all_boards())}")
    return board


def _standalone(table: schema.Standalone, folder: Path, own_patterns: dict[str, Path]) -> StandaloneSpec:
    if table.playlist and table.model_fields_set & set(schema.Scene.model_fields):
        raise PixelwireError("[standalone] has both a playlist and a pattern of its own. Move it into the playlist.")
    scenes: list[schema.Scene] = [*table.playlist] or [table]
    options = table.model_dump(exclude={"playlist", *schema.Scene.model_fields}, exclude_none=True)
    return cast(StandaloneSpec, options | {"playlist": [scene_spec(scene, folder, own_patterns) for scene in scenes]})


def scene_spec(scene: schema.Scene, folder: Path, own_patterns: dict[str, Path]) -> SceneSpec:
    """A scene as the firmware takes it. A pattern file that it names is added to `own_patterns`."""
    spec = cast(
        SceneSpec, scene.model_dump(include={"show", "speed", "palette", "colors", "seconds"}, exclude_none=True)
    )
    if scene.color_temp:
        spec["kelvin"] = scene.color_temp
    if scene.direction == "reverse":
        spec["reverse"] = True
    if controls := {name: value for name, value in (scene.controls or {}).items() if value is not None}:
        spec["controls"] = controls
    if scene.text is not None:
        spec |= {"text": scene.text, "ink": base64.b64encode(font.columns_of(scene.text)).decode()}
    if scene.show is None:
        usual = "text" if scene.text else "rainbow"
        return SceneSpec(pattern=patterns.resolve(scene.pattern or usual, folder, own_patterns)) | spec
    if spec.keys() & {"palette", "colors", "reverse", "text", "controls"}:
        raise PixelwireError(f"show {scene.show!r}: {ONLY_A_SPEED}")
    try:
        path_of(scene.show)
    except ValueError as error:
        raise PixelwireError(f"show {scene.show!r}: {error}. `pixelwire shows` lists them.") from None
    return spec


def _own_chip(name: str, row: schema.OwnChip) -> dict[str, object]:
    if name in CHIPS:
        raise PixelwireError(f"[chips.{name}]: pixelwire already has a chip of that name. Choose another.")
    facts = row.model_dump(exclude_none=True) | {"milliamps": [row.milliamps] * 4}
    for key in ("t0h", "t1h", "t0l", "t1l", "bit"):
        window = facts.get(key, [0])
        if window != sorted(window):
            raise PixelwireError(f"[chips.{name}]: {key} must run from the least to the most, not {window}.")
        if key in ("t0h", "t1h"):
            facts[key] = window if len(window) == 3 else [window[0], sum(window) // 2, window[1]]
        else:
            facts[key] = [*window, OPEN][:2]
    if sorted(row.order) not in (sorted("rgb"), sorted("rgbw")):
        raise PixelwireError(f"[chips.{name}]: order must be the letters of rgb or of rgbw, in any order.")
    if not (row.bit or (row.t0l and row.t1l)):
        raise PixelwireError(f"[chips.{name}]: nothing says how long a bit is. Give bit, or both t0l and t1l.")
    return facts
