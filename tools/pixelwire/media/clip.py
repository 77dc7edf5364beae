"""What every kind of file becomes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import NDArray

Colours = NDArray[Any]  # (pixels, 3) in the wire's order, uint8 or uint16
Frames = Iterator[tuple[Colours, float]]  # each with its seconds
_ROUNDING = 1e-6  # seconds


@dataclass(frozen=True)
class Clip:
    frames: Callable[[], Frames]  # each call starts from the beginning, and holds only one frame at a time
    picture: bool  # the colours are as a screen shows them
    count: int | None = None
    repeatable: bool = True

    def at_most(self, fps: float) -> "Clip":
        """As long, but a frame that starts in the same 1/fps of a second as the one before it is left out."""

        def frames() -> Frames:
            held, began, now, slot = None, 0.0, 0.0, -1
            for colours, seconds in self.frames():
                if slot < (slot := int((now + _ROUNDING) * fps)):
                    if held is not None:
                        yield held, now - began
                    held, began = colours.copy(), now
                now += seconds
            if held is not None:
                yield held, now - began

        return replace(self, frames=frames, count=None)

    def cut_to(self, most_seconds: float) -> "Clip":
        def frames() -> Frames:
            left = most_seconds
            for colours, seconds in self.frames():
                yield colours, min(seconds, left)
                if (left := left - seconds) < _ROUNDING:
                    return

        return replace(self, frames=frames, count=None)
