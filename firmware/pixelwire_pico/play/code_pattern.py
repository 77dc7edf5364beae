"""Plays a user's pattern that is MicroPython code: one with `pixel` or `render` (docs/patterns.md)."""

from array import array

from ..draw.colour import CHUNK
from ..draw.output import Output
from ..hints import Any, Callable, SceneSpec
from ..native import NEVER, const, micropython, ptr16
from .scene import Scene

_CLOCK = const((1 << 24) - 1)  # a pattern's time, in ms at speed 1, wraps here

_field = array("H", range(2 * CHUNK))  # for each pixel: its place in the palette, and its brightness


class CodePattern(Scene):
    def __init__(self, spec: SceneSpec, start_ms: int, least: int, feed_watchdog: Callable[[], None]) -> None:
        from .palettes import colours_of, lifted  # not at the top, since the player unloads it

        super().__init__(spec)
        self._feed_watchdog = feed_watchdog  # since the code may be slow
        module = __import__("pixelwire_pico.patterns." + spec["pattern"], None, None, ("_",))
        self._render = getattr(module, "render", None)
        self._pixel: Any = None if self._render else module.pixel
        self._reverse: bool = spec.get("reverse", False)
        colours, peak = lifted(colours_of(spec, getattr(module, "PALETTE", "rainbow")), least)
        spans = len(colours) - (0 if getattr(module, "WRAPS", True) else 1)
        stops = list(colours) + [colours[0]]
        levels = [(stop >> shift & 255) * 257 for stop in stops for shift in (16, 8, 0)]
        self._palette = array("H", [spans, self._reverse] + levels)
        self.allocates = True
        self.peak = peak if self._render else None
        self._still = not self._speed or (getattr(module, "STILL_IN_ONE_COLOUR", False) and len(colours) == 1)
        self.wait_us = NEVER if self._still else 0
        self._ms, self._us = start_ms & _CLOCK, 0

    def clock_ms(self) -> int:
        return self._ms

    def advance(self, elapsed_us: int) -> bool:
        self._us += self.scaled(elapsed_us)
        self._ms = (self._ms + self._us // 1000) & _CLOCK
        self._us %= 1000
        return not self._still

    def fill(self, levels: bytearray, output: Output, first: int, count: int) -> None:
        self._feed_watchdog()
        try:
            if self.failure is None:
                before, total = getattr(output, "span", (0, output.pixels))  # a zone's piece has one
                return self.run(levels, total, before + first, count)
        except (Exception, SystemExit) as error:
            self.failure = error
        super().fill(levels, output, first, count)

    def run(self, levels: bytearray, total: int, first: int, count: int) -> None:
        if self._reverse:
            first = total - first - count
        if self._render is not None:
            self._render(_field, first, count, total, self._ms)
            _paint(_field, levels, count, self._palette)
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


@micropython.viper
def _paint(field: ptr16, levels: ptr16, count: int, palette: ptr16) -> object:
    """`palette` is its count of spans; 1 to lay the pixels down from the last; and then each stop's RGB."""
    for pixel in range(count):
        place, light = field[2 * pixel] * palette[0] >> 1, field[2 * pixel + 1] + 1 >> 1
        stop, to = 2 + 3 * (place >> 15), 4 * (count - 1 - pixel if palette[1] else pixel)
        for at in range(stop, stop + 3):
            below = palette[at]
            levels[to] = (below + ((palette[at + 3] - below) * (place & 0x7FFF) >> 15)) * light >> 15
            to += 1
