"""What the commands that change a running Pico share."""

from typing import Annotated, Any

import typer

from .common import tell

Save = Annotated[bool, typer.Option("--save", help="Keep it after a restart. Nothing else writes to flash.")]
Fade = Annotated[float | None, typer.Option(metavar="SECONDS", help="Take this long, up to 3600. The Pico runs it.")]
OutputNumber = Annotated[int | None, typer.Option(help="Only this output, counted from 1.")]


def given(**options: Any) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value is not None}


def report_change(save: bool) -> None:
    tell("Done, and saved." if save else "Done, until the Pico restarts. Add --save to keep it.")
