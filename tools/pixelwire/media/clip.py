"""What every kind of file becomes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

Colours = NDArray[Any]  # (pixels, 3) in the wire's order, uint8 or uint16
Frames = Iterator[tuple[Colours, float]]  # each with its seconds


@dataclass(frozen=True)
class Clip:
    frames: Callable[[], Frames]  # each call starts from the beginning, and holds only one frame at a time
    picture: bool  # the colours are as a screen shows them
    count: int | None = None
    repeatable: bool = True
