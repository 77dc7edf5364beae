"""Keeps scenes open and moving: one for each output or zone that has its own, and one that the rest share."""

from time import ticks_diff, ticks_us

from ..draw.output import RGBW, Output, Source
from ..hints import TYPE_CHECKING, Callable, SceneSpec, Settings
from ..native import ROOMY_PIXELS, bind, const, is_short_of_heap, pack_heap, unload
from ..settings import SAFE
from ..state import name_of
from .scene import BLACK, CROSSFADE, SHARED, Scene

if TYPE_CHECKING:
    from .crossfade import Crossfade
    from .zones import Zones

_FPS = const(300)
_LONGEST_WAIT_US = const(1_000_000)  # so that the tick counter cannot lap
_NO_CONTROLS: SceneSpec = {"controls": {}}


class Player(Source):
    def __init__(self, feed_watchdog: Callable[[], None]) -> None:
        super().__init__()
        self._feed_watchdog = feed_watchdog
        self.scenes = {SHARED: BLACK}  # by slot
        self.fades: dict[int, Crossfade] = {}  # into those
        self._stepped_at = ticks_us()
        self._wait_us = self._least_lit = 0
        self.close()
        bind(self, "due_us", "advance", "for_output")

    def close(self) -> None:
        """The outputs are about to change."""
        self._shape = b""
        self.zones: Zones | None = None
        self.configure(SAFE, [])
        self.stop()

    def stop(self, name: str | None = None) -> None:
        """Close every scene, or those of this name."""
        for slot, scene in list(self.scenes.items()):
            if name is None or name == name_of(scene.spec):
                self._replace(slot, BLACK, 0)

    def configure(self, settings: Settings, outputs: list[Output]) -> None:
        """A scene whose colours are too dark to give any light at this brightness has them lifted until they do."""
        self._settings, self._outputs = settings, outputs
        before, self._least_lit = self._least_lit, min((output.grade.least_lit for output in outputs), default=0)
        for scene in self.scenes.values():
            if before != self._least_lit and scene.peak and scene.peak < max(before, self._least_lit):
                scene.spec, scene.is_outdated = scene.spec.copy(), True
        self._period_us = int(1_000_000 / settings["standalone"].get("fps", _FPS))
        self.fade_us = int(1_000_000 * settings["standalone"].get("crossfade", 1))
        self._arrange()

    def _arrange(self) -> None:
        """Work out now what each frame needs to know."""
        self.showing = showing = self.scenes | self.fades
        self._sources = [showing.get(output.number, showing[SHARED]) for output in self._outputs]
        self._moving = list(showing.values())
        if self.zones is not None:
            self._sources = self.zones.laid_over(self._sources, showing, self._moving)
        self.allocates = any(scene.allocates for scene in self._moving)

    def parts_of(self, slot: int) -> list[Output]:
        if self.zones is not None and slot >= len(self._outputs):
            return self.zones.pieces_of(slot)
        return self._outputs if slot == SHARED else [self._outputs[slot]]

    def play(self, slot: int, spec: SceneSpec | None, *, afresh: bool, fade: int) -> None:
        """With no spec, the slot shows the shared scene. If the scene cannot be opened, this raises.

        Unless it is to start `afresh`, a new style of the same scene goes on from where that has got to.
        """
        old, fade = self.scenes.get(slot, BLACK), fade if fade != CROSSFADE or self.fade_us else 0
        if spec is None:
            if slot in self.scenes:
                self._replace(slot, None, fade)
        elif afresh or old is BLACK or name_of(spec) != name_of(old.spec) or spec.get("ink") != old.spec.get("ink"):
            try:
                self._replace(slot, self._open(slot, spec, BLACK), fade)
            except MemoryError:  # there is no room for both scenes, so cut to the new one
                old = BLACK
                self._replace(slot, BLACK, 0)
                self._replace(slot, self._open(slot, spec, BLACK), 0)
        elif "show" in spec:
            old.set_speed(spec)
        elif spec is old.spec:
            pass
        elif old.is_outdated or (spec != old.spec if fade else spec | _NO_CONTROLS != old.spec | _NO_CONTROLS):
            self._replace(slot, self._open(slot, spec, old), fade, is_a_style=True)
        elif "controls" in spec or "controls" in old.spec:
            from .controls import set_controls

            set_controls(old, spec)
        else:
            old.spec = spec

    def _open(self, slot: int, spec: SceneSpec, old: Scene) -> Scene:
        """Unless the `old` scene is BLACK, the new one goes on from where that has got to."""
        if sum(output.pixels for output in self._outputs) > ROOMY_PIXELS:
            pack_heap()
        if "kelvin" in spec and any(output.encoder.channels == RGBW for output in self._outputs):
            from ..draw.warm_white import fit

            fit(self._outputs, self._settings["outputs"])
        if "show" in spec:
            from .show import Show

            return Show(spec, sum(output.pixels for output in self._outputs))
        if spec["pattern"] == "off":
            return Scene(spec)
        self._feed_watchdog()  # on a heap that is nearly full, loading this code takes seconds
        from . import shader  # noqa: F401  # first, since loading it takes room for a moment that the rest then needs
        from .library import open_pattern
        from .shape import shape_of

        self._shape = self._shape or shape_of(self._settings)
        try:
            scene = open_pattern(spec, self._settings, self._shape, self.parts_of(slot), old, self._least_lit)
        finally:
            is_soon_needed = len(self._settings["standalone"]["playlist"]) > 1 or self.zones is not None
            if not is_soon_needed or is_short_of_heap():
                unload("play.library", "play.palettes", "play.program_format", "play.shape")
        if scene is None:
            from .code_pattern import CodePattern

            start_ms = spec.get("start_ms", 0) if old is BLACK else old.clock_ms()
            return CodePattern(spec, start_ms, self._least_lit, self._feed_watchdog)
        return scene

    def _replace(self, slot: int, scene: Scene | None, fade: int, *, is_a_style: bool = False) -> None:
        if fade or slot in self.fades:
            from .crossfade import give_way

            give_way(self, slot, scene, fade, is_a_style=is_a_style)
        else:
            self.scenes.get(slot, BLACK).close()
        if scene is None:
            del self.scenes[slot]
        else:
            self.scenes[slot] = scene
        self._arrange()

    def tidy(self) -> list[Scene]:
        """Close the fades that are over. Returns the scenes that have failed as they played."""
        for slot in [slot for slot in self.fades if not self.fades[slot].left_us]:
            self.fades.pop(slot).outgoing.close()
            self._arrange()
            if not self.fades and is_short_of_heap():
                unload("play.crossfade")
        return [scene for scene in self.scenes.values() if scene.failure]

    def pause(self) -> None:
        """Let the time since the last step pass the scenes by."""
        self._stepped_at = ticks_us()

    def due_us(self) -> int:
        return self._wait_us - ticks_diff(ticks_us(), self._stepped_at)

    def advance(self) -> bool:
        """Bring the scenes up to the present, and say whether there is something new to draw."""
        now = ticks_us()
        elapsed_us, self._stepped_at = ticks_diff(now, self._stepped_at), now
        moved, wait_us = False, _LONGEST_WAIT_US
        for scene in self._moving:
            moved |= scene.advance(elapsed_us if scene.has_begun else 0)
            scene.has_begun = True
            if scene.wait_us < wait_us:
                wait_us = scene.wait_us
        self._wait_us = wait_us if wait_us > self._period_us else self._period_us
        return moved

    def for_output(self, output: Output) -> Source:
        return self._sources[output.number]
