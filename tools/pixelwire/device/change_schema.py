"""What a change may say (docs/panel.md)."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, StrictBool

from ..config import loading, schema
from ..errors import PixelwireError
from .report import Report

MOST_TRANSITION = 3600


def _no_empty_colours(table: Any) -> Any:
    """The state gives no colours as an empty list, and that may be sent back."""
    return table | {"colors": None} if isinstance(table, dict) and table.get("colors") == [] else table


_Entry = Annotated[schema.Entry, BeforeValidator(_no_empty_colours)]


class OutputChange(schema.Table):
    brightness: schema.Share | None = None
    scene: _Entry | None = None  # null gives the output the shared scene


class ZoneChange(schema.Scene):
    """In a zone, a pattern of null gives it the shared scene."""

    on: StrictBool | None = None
    brightness: schema.Share | None = None

    @property
    def name(self) -> str | None:
        return self.show if self.pattern is None else self.pattern


class Change(ZoneChange):
    playlist: Annotated[list[_Entry], Field(min_length=1, max_length=32)] | None = None
    entry: Annotated[schema.Whole, Field(ge=0)] | None = None
    resume: Literal[True] | None = None  # the last playlist
    output: list[OutputChange] | None = None  # written `outputs`
    zone: dict[str, Annotated[ZoneChange, BeforeValidator(_no_empty_colours)]] | None = None  # written `zones`
    transition: Annotated[schema.Real, Field(ge=0, le=MOST_TRANSITION)] | None = None  # seconds
    streaming: StrictBool | None = None  # true, in a state that is sent back, leaves the strips to the stream


Wanted = Change | Callable[[Report], Change]  # the second works the change out from the state


def in_zone(zone: str | None, table: dict[str, Any]) -> dict[str, Any]:
    """The same keys, for that zone if there is one."""
    return table if zone is None else {"zones": {zone: table}}


def parsed(table: Any) -> Change:
    if not isinstance(table, dict):
        raise PixelwireError('Send a JSON object, such as {"on": true}.')
    change = loading.validated(Change, _no_empty_colours(table), "a JSON object, in {braces}")
    if any(each.name is not None and not each.name.strip() for each in (change, *(change.zone or {}).values())):
        raise PixelwireError("pattern is empty. Give a name, or leave it out.")
    if change.resume and (change.name or change.playlist or change.entry is not None):
        raise PixelwireError("resume chooses what plays. Leave pattern, playlist and entry out.")
    return change
