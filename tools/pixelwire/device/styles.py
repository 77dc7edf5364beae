"""A scene's style: its colours, speed and controls, in a change's words and in the Pico's."""

from pathlib import Path
from typing import Any, cast

from pixelwire_pico.settings_types import SceneSpec
from pixelwire_pico.state import name_of

from ..config import loading, schema

# Each key of a change that styles a scene, and the keys of the settings that it replaces
STYLES = {
    "palette": ("palette", "colors", "kelvin"),
    "colors": ("palette", "colors", "kelvin"),
    "color_temp": ("palette", "colors", "kelvin"),
    "speed": ("speed",),
    "direction": ("reverse",),
    "text": ("text", "ink"),
    "controls": ("controls",),
}


def rounded(number: float) -> float:
    return float(f"{number:.6g}")  # the Pico's floats have no more digits


def entry_of(spec: SceneSpec) -> dict[str, Any]:
    return {
        "pattern": name_of(spec),
        "palette": spec.get("palette"),
        "colors": [f"#{colour:06x}" for colour in spec.get("colors", ())],
        "color_temp": spec.get("kelvin"),
        "speed": rounded(spec.get("speed", 1)),
        "direction": "reverse" if spec.get("reverse") else "forward",
        "text": spec.get("text"),
        "controls": {
            name: value if isinstance(value, str) else rounded(value)
            for name, value in spec.get("controls", {}).items()
        },
        "seconds": rounded(spec["seconds"]) if "seconds" in spec else None,
    }


def styled(spec: SceneSpec, style: schema.Scene) -> SceneSpec:
    """A key that the style gives as null goes back to the pattern's own. A show takes only a speed.

    Controls join those that are set already, unless the style also names a pattern.
    """
    if style.controls is not None and style.pattern is None:
        style = style.model_copy(update={"controls": spec.get("controls", {}) | style.controls})
    keys = [key for key in STYLES if key in style.model_fields_set and ("show" not in spec or key == "speed")]
    if "kelvin" not in spec and not style.color_temp and "color_temp" in keys:
        keys.remove("color_temp")  # null then has nothing to take away
    new = loading.scene_spec(style.model_copy(update={"pattern": "solid", "show": None}), Path(), {})
    replaced = {each for key in keys for each in STYLES[key]}
    kept = {key: value for key, value in spec.items() if key not in replaced and key != "start_ms"}
    return cast(SceneSpec, kept | {key: value for key, value in new.items() if key in replaced})


def in_the_style_of(old: SceneSpec, new: SceneSpec) -> SceneSpec:
    keys = ["speed"] if "show" in new else [key for each in STYLES.values() for key in each]
    keys = [key for key in keys if key != "controls" or name_of(old) == name_of(new)]
    return new | cast(SceneSpec, {key: value for key, value in old.items() if key in keys})


def are_alike(first: list[Any], second: list[Any]) -> bool:
    return [spec and entry_of(spec) for spec in first] == [spec and entry_of(spec) for spec in second]
