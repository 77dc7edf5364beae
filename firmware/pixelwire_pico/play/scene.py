"""Something that plays, at a speed of its own."""

from ..draw.colour import PICTURE
from ..draw.output import Output, Source
from ..hints import Any, SceneSpec
from ..native import NEVER, clear, const
from ..system.kernels import UNITY

SHARED = const(-1)  # the slot of the scene that outputs share. Each output, and then each zone, has one from 0.
CROSSFADE = const(-1)  # as a fade: that between a playlist's entries. Any other is its length in ms, or 0 for none.
OFF: SceneSpec = {"pattern": "off"}

live: dict[str, bytes] = {}  # patterns' programs that the PC has sent, which are only in memory


class Scene(Source):
    """Black."""

    def __init__(self, spec: SceneSpec) -> None:
        super().__init__()
        self.tone = PICTURE
        self.warmth = UNITY * ("kelvin" in spec)
        self.allocates = False  # as it plays
        self.failure: Any = None  # `advance` and `fill` put here what they would raise
        self.seconds = 0.0  # its own length, if it has one
        self.wait_us = NEVER  # until it changes
        self.peak: int | None = None  # the highest level in its palette, if it is coloured by one
        self.controls: list[Any] = []  # each of a pattern's programs, and the table of its controls
        self.is_outdated = False  # so the next spec that it is given opens it again
        self.has_begun = False  # its clock starts with its first frame, however long it took to open
        self._rest = 0
        self.set_speed(spec)

    def set_speed(self, spec: SceneSpec) -> None:
        self.spec, self._speed = spec, round(256 * spec.get("speed", 1))

    def scaled(self, elapsed_us: int) -> int:
        """Elapsed time at this scene's speed. Nothing is lost to rounding, so it cannot drift."""
        self._rest += (elapsed_us & 255) * self._speed
        scaled_us = (elapsed_us >> 8) * self._speed + (self._rest >> 8)
        self._rest &= 255
        return scaled_us

    def clock_ms(self) -> int:
        """How far a pattern has got."""
        return 0

    def advance(self, elapsed_us: int) -> bool:
        """Move on, and say whether the picture changed."""
        return False

    def fill(self, levels: bytearray, output: Output, first: int, count: int) -> None:
        clear(0, 8 * count, levels)

    def close(self) -> None:
        pass


BLACK = Scene(OFF)
