"""What the commands that change a running Pico share."""

import shlex
from typing import Annotated, Any

import typer

from ..config import zones
from ..device import state
from ..device.change_schema import MOST_TRANSITION
from ..device.device import Device
from ..errors import PixelwireError
from .common import say, tell


def _checked_fade(seconds: float | None) -> float | None:
    if seconds is not None and not 0 <= seconds <= MOST_TRANSITION:
        raise PixelwireError(f"--fade takes 0 to {MOST_TRANSITION} seconds, not {seconds:g}.")
    return seconds


Save = Annotated[bool, typer.Option("--save", help="Keep it after a restart.")]
Fade = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", callback=_checked_fade, help="Take this long, up to 3600. The Pico runs it."),
]
Zone = Annotated[str | None, typer.Option(metavar="NAME", help="Only this zone.")]
OutputNumber = Annotated[int | None, typer.Option(help="Only this output, counted from 1.")]


def given(**options: Any) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value is not None}


def report_change(pico: Device, save: bool, *, is_state: bool = True) -> None:
    """A Pico that remembers keeps its state, but not its other settings."""
    if is_state and "remember" in pico.settings and not save:
        return tell("Done.")
    tell("Done, and saved." if save else "Done, until the Pico restarts. Add --save to keep it.")


def check_one_part(zone: str | None, output: int | None) -> None:
    if zone is not None and output is not None:
        raise PixelwireError("Give --zone or --output, not both.")


def warn_if_dark(pico: Device, zone: str | None) -> None:
    report = state.report_of(pico)
    if not report.light["on"]:
        say("The strips are switched off. `pixelwire on` shows it.")
    if zone is not None and not report.light["zones"][zones.number_of(zone, report.zone_names)]["on"]:
        say(f"The zone is switched off. `pixelwire on --zone {shlex.quote(zone)}` shows it.")
