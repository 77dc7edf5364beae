"""Gives a pattern's controls their values, as it plays. The PC uses this module too."""

import struct

from ..hints import Any, SceneSpec
from .program_format import CONTROL, CONTROL_BYTES, STEPS_END


def words_for(table: bytes, spec: SceneSpec) -> list[int]:
    """A value of the wrong kind, as after the pattern has been edited, leaves the default."""
    words = []
    for at in range(0, len(table), CONTROL_BYTES):
        name, unit, least, most, word = struct.unpack_from(CONTROL, table, at)
        value = spec.get("controls", {}).get(name.rstrip(b"\0").decode())
        if value is not None and isinstance(value, str) == (most == 0xFFFFFF):
            word = int(value[1:], 16) if isinstance(value, str) else round(value * unit)
        words.append(max(least, min(word, most)) & 0xFFFFFFFF)
    return words


def set_controls(scene: Any, spec: SceneSpec) -> None:
    for program, table in scene.controls:
        for at, word in enumerate(words_for(table, spec), program[STEPS_END] // 4):
            program[at] = word
    scene.spec = spec
