"""Patterns that were stored on the Pico as they played outlast a flash, as shows do."""

import json
import struct
from collections.abc import Callable

from pixelwire_pico.play import program_format
from pixelwire_pico.play.shape import check_of
from pixelwire_pico.settings_types import Settings

from ..config import limits
from ..config.loading import Config
from ..device.live_patterns import with_kept
from .build import PATTERNS


def path_of(name: str) -> str:
    return f"{PATTERNS}/{name}{program_format.SUFFIX}"


def _names_in(stored: bytes | None) -> list[str]:
    try:
        return [name for name in json.loads(stored or b"")["kept_patterns"] if isinstance(name, str)]
    except (ValueError, KeyError, TypeError):
        return []


def carried_over(
    config: Config, stored: bytes | None, start_of: Callable[[str, int], bytes | None], say: Callable[[str], None]
) -> Settings:
    """The configuration's settings, with those patterns from the `stored` settings that can still play."""
    settings, made_for = config.settings, struct.pack("<I", check_of(config.shape))
    wanted = program_format.MAGIC + made_for, program_format.COVERED_MAGIC + made_for
    for name in _names_in(stored):
        if name in config.own_patterns or (start := start_of(path_of(name), len(wanted[0]))) is None:
            continue
        with_it = with_kept(settings, [name])
        if start in wanted and limits.fits_a_request(with_it):
            settings = with_it
        else:
            cause = "the settings have no room for it" if start in wanted else "it was made for other strips"
            say(f"The pattern {name} is removed, since {cause}. Store it again with `pixelwire play FILE --save`.")
    return settings
