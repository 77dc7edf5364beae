"""Something that plays: black, or a pattern with its palette, speed and direction (docs/standalone.md)."""

from array import array

from ..draw.colour import CHUNK
from ..draw.output import Output, Source
from ..native import NEVER, clear, const, micropython, ptr16
from ..system import kernels
from .palettes import PALETTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_CLOCK = const((1 << 24) - 1)  # a pattern's time, in ms at speed 1, wraps here

_field = array("H", range(2 * CHUNK))  # for each pixel: its place in the palette, and its brightness


class Scene(Source):
    """Black."""

    def __init__(self, name: str, speed: float = 1) -> None:
        super().__init__(bytearray())
        self.picture = True
        self.failed = False
        self.error: BaseException | None = None  # why, until the player has taken note
        self.allocates = False  # its `fill` may, as a user's pattern's does
        self.seconds = 0.0  # its own length, if it has one
        self.wait_us = NEVER  # until it changes
        self.name = name
        self._speed = round(256 * speed)
        self._rest = 0

    def scaled(self, elapsed_us: int) -> int:
        """Elapsed time at this scene's speed. Nothing is lost to rounding, so it cannot drift."""
        self._rest += (elapsed_us & 255) * self._speed
        whole = (elapsed_us >> 8) * self._speed + (self._rest >> 8)
        self._rest &= 255
        return whole

    def advance(self, elapsed_us: int) -> bool:
        """Move on, and say whether the picture changed."""
        return False

    def fill(self, levels: bytearray, output: Output, first: int, count: int) -> None:
        clear(0, 8 * count, levels)

    def close(self) -> None:
        pass


class Pattern(Scene):
    def __init__(self, name: str, spec: "dict[str, Any]", own: bool = False) -> None:
        super().__init__(name, spec.get("speed", 1))
        module = __import__("pixelwire_pico.patterns." + name, None, None, ("_",))
        self._render = getattr(module, "render", None)
        self._pixel: Any = None if self._render else module.pixel
        self._reverse: bool = spec.get("reverse", False)
        colours = spec.get("colors") or PALETTES[spec.get("palette") or getattr(module, "PALETTE", "rainbow")]
        spans = len(colours) - (0 if getattr(module, "WRAPS", True) else 1)
        stops = list(colours) + [colours[0]]
        levels = [(stop >> shift & 255) * 257 for stop in stops for shift in (16, 8, 0)]
        self._palette = array("H", [spans, self._reverse] + levels)
        self.allocates = own or self._render is None
        self._still = not self._speed or (getattr(module, "STILL_IN_ONE_COLOUR", False) and len(colours) == 1)
        self.wait_us = NEVER if self._still else 0
        self._ms = self._us = 0

    def advance(self, elapsed_us: int) -> bool:
        self._us += self.scaled(elapsed_us)
        self._ms = (self._ms + self._us // 1000) & _CLOCK
        self._us %= 1000
        return not self._still

    def fill(self, levels: bytearray, output: Output, first: int, count: int) -> None:
        total = output.pixels
        if self._reverse:
            first = total - first - count
        if self._render is not None:
            self._render(_field, first, count, total, self._ms)
            kernels.paint(_field, levels, count, self._palette)
            return
        seconds = self._ms / 1000
        for i in range(count):
            red, green, blue = self._pixel(first + i, total, seconds)
            at = 4 * (count - 1 - i if self._reverse else i)
            _put(at, levels, int(red * 257), int(green * 257), int(blue * 257))


@micropython.viper
def _put(at: int, levels: ptr16, red: int, green: int, blue: int) -> object:
    levels[at] = 0 if red < 0 else 65535 if red > 65535 else red
    levels[at + 1] = 0 if green < 0 else 65535 if green > 65535 else green
    levels[at + 2] = 0 if blue < 0 else 65535 if blue > 65535 else blue
