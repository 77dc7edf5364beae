"""Lays the zones' scenes over what their outputs play. A scene takes each piece of its zone for an output."""

from array import array

from ..draw.colour import LINEAR, Grade
from ..draw.output import RGB, Output, Source
from ..draw.zone_mask import FULL, ZoneMask, window
from ..hints import Any, Settings
from ..native import bind
from ..system.kernels import dim
from ..zoning import pieces_of
from .scene import OFF, SHARED, Scene


class _Zone:
    def __init__(self, switch: "array[int]", source: Scene) -> None:
        self.switch = switch  # gains, which the mask applies
        self.dimmer = array("I", [FULL] * 4)
        self.source = source
        self.pieces: list[Piece] = []


class Piece:
    def __init__(self, zone: _Zone, number: int, output: Output, start: int, pixels: int) -> None:
        """`number` is that of its block in the shape, and `start` is its first pixel in the output."""
        self.zone, self.number, self.output, self.start, self.pixels = zone, number, output, start, pixels
        self.offset = output.offset + start
        self.span = 0, pixels  # its zone's pixels before it, and in all

    @property
    def grade(self) -> Grade:
        return self.output.grade


class _Beneath(Scene):
    """What a piece would show in no zone. The player moves that on."""

    def __init__(self) -> None:
        super().__init__(OFF)
        self.sources: list[Scene] = []  # for each output

    def fill(self, levels: bytearray, piece: Any, first: int, count: int) -> None:
        source = self.sources[piece.output.number]
        if piece.start and not first:
            source.fill(levels, piece.output, 0, 1)  # a scene gets ready for an output at its first pixel
        source.fill(levels, piece.output, piece.start + first, count)
        self.tone, self.warmth = source.tone, source.warmth


class Zones(Source):
    def __init__(self, settings: Settings, outputs: list[Output], mask: ZoneMask) -> None:
        super().__init__()
        self.tone, self.warmth, self.beneath = LINEAR, -1, _Beneath()
        self._mask = mask
        self._zones = [_Zone(gains, self.beneath) for gains in mask.gains]
        self._no_zone = _Zone(array("I", [FULL]), self.beneath)
        self._pieces: list[list[Piece]] = [[] for _ in outputs]  # all of each one's pixels, if it has a zone
        for number, (zone, at, start, pixels) in enumerate(pieces_of(settings), len(outputs)):
            piece, spec = Piece(self._zones[zone], number, outputs[at], start, pixels), settings["zones"][zone]
            piece.span = piece.offset - spec["first"], spec["count"]
            piece.zone.pieces.append(piece)
            self._pieces[at].append(piece)
        for output, pieces in zip(outputs, self._pieces):
            starts, ends = (sorted(each.start + each.pixels * at_end for each in pieces) for at_end in (0, 1))
            gaps = [(start, end) for start, end in zip([0] + ends, starts + [output.pixels]) if start < end]
            self._no_zone.pieces += [Piece(self._no_zone, 0, output, start, end - start) for start, end in gaps]
            pieces += [each for each in self._no_zone.pieces if pieces and each.output is output]
        bind(self, "fill", "_fill_piece")

    def pieces_of(self, slot: int) -> list[Any]:
        return self._zones[slot - len(self._pieces)].pieces

    def laid_over(self, sources: list[Scene], showing: dict[int, Scene], moving: list[Scene]) -> list[Any]:
        """What to draw on each output, in place of its source. A shared scene that is hidden stops `moving`."""
        self.beneath.sources = sources
        for slot, zone in enumerate(self._zones, len(sources)):
            zone.source = showing.get(slot, self.beneath)
        on_top = [showing[SHARED]] + [zone.source for zone in self._zones]
        if not self._no_zone.pieces and all(each.spec is not OFF for each in on_top):  # OFF is also a fade's spec
            moving.remove(showing[SHARED])
        return [self if pieces else source for source, pieces in zip(sources, self._pieces)]

    def dim(self, number: int, switch: float, brightness: float) -> bool:
        """Says whether that changed the zone."""
        zone, was = self._zones[number], (self._zones[number].switch[0], self._zones[number].dimmer[0])
        if was[0] != round(FULL * switch):
            self._mask.switch(number, round(FULL * switch))
        for channel in range(RGB):
            zone.dimmer[channel] = round(FULL * brightness)
        return was != (zone.switch[0], zone.dimmer[0])

    def fill(self, levels: bytearray, output: Output, first: int, count: int) -> None:
        """`levels` is the working levels. A zone that is off is left for the mask to darken."""
        for piece in self._pieces[output.number]:
            start = piece.start
            if start < first + count and first < start + piece.pixels and piece.zone.switch[0]:
                at = start - first if start > first else 0
                pixels = min(start + piece.pixels - first, count) - at
                self._fill_piece(window.at(8 * at, 8 * pixels), piece, first + at - start, pixels)

    def _fill_piece(self, levels: Any, piece: Any, first: int, count: int) -> None:
        zone = piece.zone
        zone.source.fill(levels, piece, first, count)
        piece.output.grade.make_linear(levels, count, zone.source.tone)
        if zone.dimmer[0] < FULL:
            dim(levels, count, zone.dimmer, RGB)
        if piece.output.warm_white is not None:
            piece.output.warm_white.mark(levels, count, zone.source.warmth)
