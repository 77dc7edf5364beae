"""Writes a commented configuration."""

import json
from typing import Any

from .boards import all_boards
from .schema import FORMAT

_COMMENTS = {
    "chip": "`pixelwire chips` lists them",
    "pin": "the GPIO number, not the number of the header's pin",
    "clock_pin": "the GPIO for the clock line",
    "pixels": "how many the strip has",
    "order": "the colours' order on the wire",
    "invert": "the LEDs light when the chip's output is off",
}


def _line(key: str, value: object, comment: str) -> str:
    return f"{f'{key} = {json.dumps(value)}':<26} # {comment}"


def config_text(board: str, max_milliamps: int, outputs: list[dict[str, Any]]) -> str:
    lines = [
        "# Install with `pixelwire flash FILE`. docs/configuration.md describes every key.",
        f"format = {FORMAT}",
        _line("board", board, all_boards()[board].title),
        _line("max_milliamps", max_milliamps, "bright frames are dimmed to stay within this"),
        _line("remember", value=True, comment="after a power cut, the light is as it was left"),
    ]
    for output in outputs:
        lines += [
            "",
            "[[output]]",
            *(_line(key, output[key], text) for key, text in _COMMENTS.items() if key in output),
        ]
    lines += [
        "",
        "[standalone]",
        _line("pattern", "rainbow", "plays when no PC sends; `pixelwire patterns` lists them"),
    ]
    used = [output.get(key) for output in outputs for key in ("pin", "clock_pin")]
    if buttons := [pin for pin in all_boards()[board].buttons if pin not in used]:
        lines.append(_line("button", buttons[0], "the board's own: press for the next pattern, hold for off"))
    return "\n".join(lines) + "\n"
