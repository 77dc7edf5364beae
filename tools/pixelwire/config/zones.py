"""Zones: their names, and which pixels they may have."""

import itertools
import unicodedata
from collections.abc import Sequence

from pixelwire_pico.settings_types import Settings, ZoneSpec

from ..errors import PixelwireError, nearest


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", " ".join(name.split())).casefold()


def names_in(settings: Settings) -> list[str]:
    return [spec["name"] for spec in settings.get("zones", ())]


def number_of(written: str, names: Sequence[str]) -> int:
    """In any letter case."""
    folded = [_folded(name) for name in names]
    if _folded(written) not in folded:
        advice = nearest(_folded(written), folded) if names else "Add [[zone]] to the configuration, and flash it."
        raise PixelwireError(f"The Pico has no zone called {written[:40]!r}. {advice}")
    return folded.index(_folded(written))


def _last_of(spec: ZoneSpec) -> int:
    return spec["first"] + spec["count"] - 1


def _described(spec: ZoneSpec) -> str:
    return f"zone {spec['name']!r} (pixels {spec['first']} to {_last_of(spec)})"


def check(specs: list[ZoneSpec], pixels: int) -> None:
    for spec in specs:
        if _last_of(spec) >= pixels:
            fix = f"Lower its count to {pixels - spec['first']}" if spec["first"] < pixels else "Lower its first"
            raise PixelwireError(f"{_described(spec)} goes past the last pixel, {pixels - 1}, counting from 0. {fix}.")
    for first, second in itertools.combinations(sorted(specs, key=lambda spec: spec["first"]), 2):
        if _folded(first["name"]) == _folded(second["name"]):
            raise PixelwireError(f"two zones have the name {second['name']!r}. Rename one.")
        if second["first"] <= _last_of(first):
            raise PixelwireError(
                f"{_described(second)} overlaps {_described(first)}. A pixel can be in only one: move or shorten one."
            )
