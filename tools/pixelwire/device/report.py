"""What a Pico says of its light (docs/protocol.md)."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from pixelwire_pico.changes import is_lit
from pixelwire_pico.settings_types import State


@dataclass(frozen=True)
class Report:
    light: State
    skipped: dict[str, str]  # scenes that have failed, and why
    takes_colours: bool  # the scene that plays is coloured by a palette
    last_playlist: int  # the entries in the latest playlist that had several
    live: list[str]  # patterns that are only in its memory
    library_changes: int  # differs once a show or a pattern has been stored or removed
    light_check: int | None  # differs once anything else here does
    zones_take_colours: Sequence[bool] = ()

    @classmethod
    def of(cls, reply: dict[str, Any]) -> "Report":
        return cls(*(reply[field.name] for field in fields(cls) if field.name in reply))

    @property
    def lit(self) -> bool:
        return is_lit(self.light, self.skipped)

    @property
    def zone_names(self) -> list[str]:
        return [zone["name"] for zone in self.light.get("zones", ())]

    def is_zone_lit(self, number: int) -> bool:
        return is_lit(self.light | {"zones": [self.light["zones"][number]], "all_zoned": True}, self.skipped)

    @property
    def is_from_older_firmware(self) -> bool:
        return self.light_check is None
