"""What a Pico says of its light (docs/protocol.md)."""

from dataclasses import dataclass, fields
from typing import Any

from pixelwire_pico.settings_types import State
from pixelwire_pico.state import is_lit


@dataclass(frozen=True)
class Report:
    light: State
    skipped: dict[str, str]  # scenes that have failed, and why
    takes_colours: bool  # the scene that plays is coloured by a palette
    last_playlist: int  # the entries in the latest playlist that had several
    live: list[str]  # patterns that are only in its memory
    library_changes: int  # differs once a show or a pattern has been stored or removed
    light_check: int | None  # differs once anything above does

    @classmethod
    def of(cls, reply: dict[str, Any]) -> "Report":
        return cls(*(reply[field.name] for field in fields(cls)))

    @property
    def lit(self) -> bool:
        return is_lit(self.light, self.skipped)

    @property
    def is_from_older_firmware(self) -> bool:
        return self.light_check is None
