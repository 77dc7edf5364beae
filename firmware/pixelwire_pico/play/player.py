"""Keeps scenes open and moving: one for each output that has its own, and one that the rest share."""

from time import ticks_diff, ticks_us

from ..draw.output import Output, Source
from ..hints import TYPE_CHECKING, Callable, SceneSpec, Settings
from ..native import bind, const, is_short_of_heap, unload
from ..settings import SAFE
from ..state import name_of
from .scene import BLACK, SHARED, Scene

if TYPE_CHECKING:
    from .crossfade import Crossfade

_FPS = const(300)
_LONGEST_WAIT_US = const(1_000_000)  # so that the tick counter cannot lap
_NO_CONTROLS: SceneSpec = {"controls": {}}


class Player(Source):
    def __init__(self, feed_watchdog: Callable[[], None]) -> None:
        super().__init__()
        self._feed_watchdog = feed_watchdog
        self.scenes = {SHARED: BLACK}  # by slot
        self._fade: Crossfade | None = None  # into the shared scene
        self._stepped_at = ticks_us()
        self._wait_us = self._least_lit = 0
        self.close()
        bind(self, "due_us", "advance", "for_output")

    def close(self) -> None:
        """The outputs are about to change."""
        self._shape = b""
        self.configure(SAFE, [])
        self.stop()

    def stop(self, name: str | None = None) -> None:
        """Close every scene, or those of this name."""
        for slot, scene in list(self.scenes.items()):
            if name is None or name == name_of(scene.spec):
                self._replace(slot, BLACK, ends_fade=True)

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
        shared = self._fade or self.scenes[SHARED]
        self._sources = [self.scenes.get(output.number, shared) for output in self._outputs]
        self._moving = [shared if slot == SHARED else scene for slot, scene in self.scenes.items()]
        self.allocates = self._fade is not None or any(scene.allocates for scene in self._moving)

    def play(self, slot: int, spec: SceneSpec | None, *, afresh: bool, fade: bool) -> None:
        """With no spec, an output plays the shared scene. If the scene cannot be opened, this raises.

        Unless it is to start `afresh`, a new style of the same scene goes on from where that has got to.
        """
        old, fade = self.scenes.get(slot, BLACK), fade and self.fade_us > 0
        if spec is None:
            if slot in self.scenes:
                self.scenes.pop(slot).close()
                self._arrange()
        elif afresh or old is BLACK or name_of(spec) != name_of(old.spec) or spec.get("ink") != old.spec.get("ink"):
            try:
                self._replace(slot, self._open(slot, spec, BLACK), fades=fade, ends_fade=True)
            except MemoryError:  # there is no room for both scenes, so cut to the new one
                old = BLACK
                self._replace(slot, BLACK, ends_fade=True)
                self._replace(slot, self._open(slot, spec, BLACK))
        elif "show" in spec:
            old.set_speed(spec)
        elif (old.is_outdated and spec is not old.spec) or spec | _NO_CONTROLS != old.spec | _NO_CONTROLS:
            self._replace(slot, self._open(slot, spec, old))
        elif "controls" in spec or "controls" in old.spec:
            from .controls import set_controls

            set_controls(old, spec)
        else:
            old.spec = spec

    def _open(self, slot: int, spec: SceneSpec, old: Scene) -> Scene:
        """Unless the `old` scene is BLACK, the new one goes on from where that has got to."""
        if "show" in spec:
            from .show import Show

            return Show(spec, sum(output.pixels for output in self._outputs))
        if spec["pattern"] == "off":
            return Scene(spec)
        self._feed_watchdog()  # on a heap that is nearly full, loading this code takes seconds
        from .library import open_pattern
        from .shape import shape_of

        self._shape = self._shape or shape_of(self._settings)
        outputs = self._outputs if slot == SHARED else [self._outputs[slot]]
        try:
            scene = open_pattern(spec, self._settings, self._shape, outputs, old, self._least_lit)
        finally:
            if len(self._settings["standalone"]["playlist"]) == 1 or is_short_of_heap():  # else they are soon needed
                unload("play.library", "play.palettes", "play.program_format", "play.shape")
        if scene is None:
            from .code_pattern import CodePattern

            start_ms = spec.get("start_ms", 0) if old is BLACK else old.clock_ms()
            return CodePattern(spec, start_ms, self._least_lit, self._feed_watchdog)
        return scene

    def _replace(self, slot: int, scene: Scene, *, fades: bool = False, ends_fade: bool = False) -> None:
        old = self.scenes.get(slot, BLACK)
        if fades:
            from .crossfade import Crossfade

            self._fade = Crossfade(self._fade.cut_short(self._outputs) if self._fade else old, scene, self.fade_us)
        else:
            old.close()
            if slot == SHARED and self._fade:
                self._fade.incoming = scene
                if ends_fade:
                    self._end_fade()
        self.scenes[slot] = scene
        self._arrange()

    def _end_fade(self) -> None:
        if self._fade is not None:
            self._fade.outgoing.close()
        self._fade = None

    def tidy(self) -> list[Scene]:
        """Close a fade that is over. Returns the scenes that have failed as they played."""
        if self._fade is not None and not self._fade.left_us:
            self._end_fade()
            self._arrange()
            if is_short_of_heap():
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
