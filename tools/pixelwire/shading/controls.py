"""A pattern's sliders and pickers, as they are read."""

import math
from typing import Any

from ..config.colours import colour_of
from . import arithmetic
from .compiled import PICKER_MOST, Control
from .graph import Node, RefusalError
from .values import is_known

MOST_CONTROLS = 12
_MOST_WORD = 1_000_000  # which the Pico's floats hold exactly, so that it rounds a value just as the PC does


class Controls:
    def __init__(self) -> None:
        self.listed: list[Control] = []

    def _added(self, reading: Any, unit: int, least: int, most: int, default: int) -> Node:
        name = reading.naming.lower()
        if not name or reading.drawing or any(control.name == name for control in self.listed):
            raise RefusalError("a control needs a name of its own, at the top of the file: SIZE = slider(0.5, 0, 1).")
        if len(self.listed) == MOST_CONTROLS or len(name.encode()) > 32:
            raise RefusalError(
                f"a pattern can have {MOST_CONTROLS} controls, with names of up to 32 letters. Use fewer."
            )
        self.listed.append(Control(name, unit, least, most, default))
        node: Node = reading.graph.make("control", (), len(self.listed) - 1, (least, most), whole=True)
        return node

    def slider(self, reading: Any, default: Any, least: Any = 0, most: Any = 1) -> Node:
        numbers = least, default, most
        if not (all(isinstance(each, int | float) for each in numbers) and least <= default <= most and least < most):
            raise RefusalError("a slider takes its default, and then its least and its most, as in slider(0.2, 0, 1).")
        if not 1e-3 <= (size := max(-least, most)) <= _MOST_WORD:
            raise RefusalError(f"a slider's range must reach from 0.001 to {_MOST_WORD:,}. Scale it afterwards.")
        unit = 10 ** math.floor(math.log10(_MOST_WORD / size))
        if round(least * unit) == round(most * unit):
            raise RefusalError("this slider's least and most are too close. Add the rest afterwards.")
        word = self._added(reading, unit, *(round(each * unit) for each in (least, most, default)))
        return word.graph.sealed(word.times(1 / unit))

    def picker(self, reading: Any, colour: Any = "white") -> tuple[Node, ...]:
        try:
            if isinstance(colour, tuple | list) and is_known(reading.graph, colour):
                colour = [round(each * (255 if max(colour) <= 1 else 1)) for each in colour]
            default = colour_of(colour if isinstance(colour, str | list) else "")
        except (ValueError, TypeError):
            raise RefusalError('a picker takes a colour, as in picker("red") or picker("#ff8000").') from None
        return channels_of(self._added(reading, 1, 0, PICKER_MOST, default))


def channels_of(word: Node) -> tuple[Node, ...]:
    """Of 0xRRGGBB, each from 0 to 1."""
    graph = word.graph
    upper, red = (arithmetic.floor_divide(word, graph.node(each)) for each in (256, 65536))
    levels = red, arithmetic.modulo(upper, graph.node(256)), arithmetic.modulo(word, graph.node(256))
    return tuple(graph.sealed(level.times(1 / 255)) for level in levels)
