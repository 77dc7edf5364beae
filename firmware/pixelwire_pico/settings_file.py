"""Checks, loads and saves the settings. It is on the heap only at a start, and once a PC has changed something."""

import json
import os

from .hints import Any, Mapping, Settings
from .settings import FORMAT, MOST_OUTPUTS, MOST_PIXELS, PATH, chip_of, scenes_of
from .state import name_of


class NewerFormatError(ValueError):
    pass


def _within(table: Mapping[str, object], key: str, least: float, most: float, *, integer: bool = False) -> None:
    value = table.get(key, least)
    if not (isinstance(value, int if integer else (int, float)) and least <= value <= most):
        raise ValueError(f"{key} is out of range")


def check(settings: Any, *more_scenes: Any) -> None:
    """Refuse what the kernels, which check no bounds, could not survive. Finer checks are the PC's."""
    try:
        if settings["format"] > FORMAT:
            raise NewerFormatError(f"the settings have format {settings['format']}; this firmware reads {FORMAT}")
        if not (0 < len(settings["outputs"]) <= MOST_OUTPUTS and settings["standalone"]["playlist"]):
            raise ValueError("the outputs or the playlist are missing")
        _within(settings, "max_milliamps", 1, 10_000_000)
        _within(settings, "power_pin", 0, 29, integer=True)
        for key, least, most in (
            ("timeout", 0, 86_400),
            ("crossfade", 0, 30),
            ("fps", 1, 1000),
            ("daily_hours", 0, 24),
        ):
            _within(settings["standalone"], key, least, most)
        _within(settings["standalone"], "entry", 0, 1000, integer=True)
        for scene in scenes_of(settings) + list(more_scenes):
            name_of(scene)
            _within(scene, "speed", 0, 16)
            _within(scene, "seconds", 0, 86_400)
        for spec in settings["outputs"]:
            if chip_of(settings, spec).bits not in (5, 7, 8, 12, 16):
                raise ValueError("bits is out of range")
            _within({"pixels": spec["pixels"]}, "pixels", 1, MOST_PIXELS, integer=True)
            _within({"pin": spec["pin"]}, "pin", 0, 29, integer=True)
            red, green, blue = spec.get("white_tint", (1, 1, 1))
            _within({"white_tint": min(red, green, blue)}, "white_tint", 1, 255, integer=True)
            _within(spec, "gamma", 0.2, 5)
            _within(spec, "brightness", 0, 1)
            _within(spec, "max_milliamps", 1, 10_000_000)
            red, green, blue = spec.get("white_balance", (1, 1, 1))
            for gain in (red, green, blue):
                _within({"white_balance": gain}, "white_balance", 0, 1)
        pixels = sum(spec["pixels"] for spec in settings["outputs"])
        for spec in settings.get("zones", ()):
            _within({"first": spec["first"]}, "first", 0, pixels, integer=True)
            _within({"count": spec["count"]}, "count", 1, pixels - spec["first"], integer=True)
            _within(spec, "brightness", 0, 1)
    except (AttributeError, KeyError, TypeError) as error:
        raise ValueError(f"the settings are damaged: {error!r}")


def load() -> Settings:
    with open(PATH) as file:
        settings: Settings = json.load(file)
    check(settings)
    return settings


def buffer_bytes() -> int:
    """A rough guess from the saved settings, made before the rest of the code is loaded."""
    try:
        with open(PATH) as file:
            settings = json.loads(file.read())
        a_pixel = 25 if settings.get("dither") or settings.get("blend") else 9
        return int(a_pixel * sum(spec["pixels"] for spec in settings["outputs"]))
    except Exception:  # `load` reports it
        return 0


def save(settings: Settings) -> None:
    """Replace the file in one step, so that a power cut leaves the old settings or the new."""
    check(settings)
    try:
        load()
    except NewerFormatError:
        raise
    except (OSError, ValueError):
        pass
    with open(PATH + ".part", "w") as file:
        file.write(json.dumps(settings))
    os.rename(PATH + ".part", PATH)
