"""Changes a running Pico's settings."""

import copy
from collections.abc import Callable
from typing import Any

from .config import limits
from .config.boards import all_boards
from .errors import PixelwireError
from .pico import Pico

Settings = dict[str, Any]


def apply(pico: Pico, settings: Settings, play: bool = False) -> dict[str, str]:
    """Run these settings until the next restart. Returns the scenes that failed, and why."""
    skipped: dict[str, str] = pico._connection.ask("apply", settings=settings, play=play)["skipped"]
    pico._refresh()
    return skipped


def on_same_port(pico: Pico, settings: Settings) -> Settings:
    """New settings, with the Pico's own choice of frame port."""
    return settings | {key: value for key, value in pico._settings.items() if key == "frame_port"}


def change(pico: Pico, edit: Callable[[Settings], None], save: bool, play: bool = False) -> dict[str, str]:
    """Make one change. With `save` it is made to the stored settings too, which gain no other unsaved change."""

    def edited(settings: Settings) -> Settings:
        settings = copy.deepcopy(settings)
        edit(settings)
        limits.check(settings, all_boards().get(settings["board"], all_boards()["pico"]))
        return settings

    pico._require_outputs()
    stored = edited(pico._connection.ask("settings", saved=True)["settings"]) if save else None
    skipped = apply(pico, edited(pico._settings), play)
    if stored and not skipped:
        pico._connection.ask("save", settings=stored)
    return skipped


def chosen_outputs(settings: Settings, number: int | None) -> list[Settings]:
    outputs: list[Settings] = settings["outputs"]
    if number is not None and not 1 <= number <= len(outputs):
        raise PixelwireError(f"There is no output {number}. Choose from 1 to {len(outputs)}.")
    return outputs if number is None else [outputs[number - 1]]
