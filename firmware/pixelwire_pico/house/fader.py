"""Fades the whole light's switch and brightness. It moves each grade's gains, so every step of the chip is used."""

from array import array

from ..draw.colour import DITHER_STEPS, FAINT, Grade
from ..hints import OutputSpec, State
from ..light import SWITCH_MS, Light
from ..native import const
from ..state import DARK, STREAM
from ..system.kernels import UNITY
from .headroom import headroom_of
from .ramp import Ramp

_FLOWING_MS = const(100)  # while frames come more often than this, none needs drawing again


class Fader:
    def __init__(self, light: Light) -> None:
        """Before the change, to note what shows. Nothing happens until `aim`."""
        self._light, self._installation = light, light.installation
        share = 0 if light.state["source"] == DARK else light.installation.display.canvas.level / UNITY
        self._ramps = [Ramp(share * level) for level in self._levels_in(light.state)]
        self._note_limits(light.installation.display.canvas.level)
        self._moved: list[Ramp] = []  # those whose targets the last change altered
        self._all_rise = False
        self._shown = self._quiet_ms = 0

    def _levels_in(self, state: State) -> list[float]:
        """As in a grade, a brightness above 0 gives at least the chip's first step."""
        outputs = zip(self._installation.display.canvas.outputs, state["brightness"])
        steps = DITHER_STEPS if self._installation.settings.get("dither") else 1
        return [max(level, 1 / steps / output.encoder.top) if level >= FAINT else 0 for output, level in outputs]

    def _targets(self) -> list[float]:
        return [level * self._light.state["on"] for level in self._levels_in(self._light.state)]

    def aim(self, ms: int, *, switches: bool = False) -> None:
        """At what the state now says. Unless the change `switches`, outputs that it left alone keep their pace.

        A fall starts from what a power limit lets through, and a rise ends there. That does not hold if only some
        outputs move, since the others would take up the slack.
        """
        light, pairs = self._light, list(zip(self._ramps, self._targets()))
        all_fall = all(target < ramp.level or not ramp.level for ramp, target in pairs)
        for (ramp, target), most in zip(pairs, self._mosts):
            if self._moved and ramp not in self._moved and not switches:
                continue
            if all_fall and ramp.level > most:
                ramp.start_from(max(target, most))
            ramp.aim(target, ms)
        self._all_rise = all(target > ramp.level or not target for ramp, target in pairs)
        light.followers = light.followers | {"fade": self}  # a new one, since a loop may be reading the old
        light.switch_ms = SWITCH_MS
        light.dim()
        self._take_grades()

    def follow(self) -> None:
        targets = self._targets()
        if len(targets) != len(self._ramps):
            return self._finish()
        self._moved = [ramp for ramp, target in zip(self._ramps, targets) if ramp.target != target]
        self.aim(SWITCH_MS) if self._moved else self._take_grades()

    def _take_grades(self) -> None:
        canvas, levels = self._installation.display.canvas, [ramp.level for ramp in self._ramps]
        grades = [output.grade for output in canvas.outputs]
        if len(set(zip(grades, levels))) > len(set(grades)):
            from ..draw.adjusting import adjust

            adjust(canvas, self._installation.settings, levels)
        self._show()

    def _note_limits(self, scale: int) -> None:
        """For each output, the level at which the last frame would just have met a power limit."""
        factors = headroom_of(self._installation.display.canvas, scale)
        self._mosts = [ramp.level * factors[at] if at in factors else 1 for at, ramp in enumerate(self._ramps)]

    def tick(self, elapsed_ms: int) -> None:
        shown = self._installation.display.shown
        self._shown, self._quiet_ms = shown, self._quiet_ms + elapsed_ms if shown == self._shown else 0
        self._note_limits(UNITY)
        for ramp, most in zip(self._ramps, self._mosts):
            ramp.step(elapsed_ms, most if self._all_rise else 1)
        self._show()

    def _show(self) -> None:
        if not any(ramp.left_ms for ramp in self._ramps):
            return self._finish()
        canvas = self._installation.display.canvas
        outputs = zip(canvas.outputs, self._installation.settings["outputs"], self._ramps)
        if sum(_dim(output.grade, spec, ramp.level) for output, spec, ramp in outputs):
            (canvas.smoothing or canvas).brush.tone = None
            canvas.stale |= self._light.state["source"] != STREAM or self._quiet_ms > _FLOWING_MS

    def _finish(self) -> None:
        from ..draw.adjusting import adjust

        light = self._light
        light.followers = {name: each for name, each in light.followers.items() if each is not self}
        adjust(self._installation.display.canvas, self._installation.settings)
        light.switch_ms = SWITCH_MS * light.state["on"]
        light.dim()


def _dim(grade: Grade, spec: OutputSpec, level: float) -> bool:
    """Says whether that changed it."""
    red, green, blue = spec.get("white_balance", (1, 1, 1))
    before, full = grade.gains, 65536 * level
    grade.gains, grade.dims = (
        array("I", (round(full * red), round(full * green), round(full * blue), round(full))),
        True,
    )
    return grade.gains != before
