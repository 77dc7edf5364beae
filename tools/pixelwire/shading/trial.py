"""Runs a program beside the graph's own meaning, at many pixels and moments, and says where the two differ."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .compiled import Control
from .fitting import Horizon
from .graph import Node, Suspicion
from .lowering import Lowering
from .meaning import MEMORY_UNIT, World
from .sampling import HOURS, TIMES, Values, all_hold, divides_by_zero, meanings, needed_by, world_of
from .simulator import run

_VISIBLE = 3 / 255  # as a screen's level, or as light
_MOST_PIXELS, _MOST_SAMPLES = 768, 4_000_000
_MOST_IN_DOUBT = 0.02  # of the samples, that may differ because they are right on an edge
_MOST_WRONG = 0.004  # of those that show anything
_MANY_TIMES = np.sort(np.random.default_rng(0).uniform(0, [[20], [400], [3600 * HOURS]], (3, 1500)), None).round(6)
_HORIZONS = (16, 128, 1024, 16_384, 131_072)  # seconds
_LATE_TIMES = np.geomspace(17, 3e6, 16).round(3)


@dataclass(frozen=True, order=True)
class Caution:
    """A warning."""

    line: int
    text: str


@dataclass(frozen=True)
class Verdict:
    wrong: float  # the share of the samples
    caution: Caution | None


class Trial:
    def __init__(self, roots: list[Node], world: World, controls: Sequence[Control], line: int) -> None:
        """`world` has all of the pixels. `line` is blamed if no other stands out."""
        self._roots, self._line, self._everywhere, self._controls = roots, line, world, controls
        self._nodes = needed_by(roots)
        self._world = self._sampled(len(self._nodes), TIMES)
        self.values = meanings(roots, self._world)
        if rare := self._rare_moments():
            self._world = self._sampled(len(self._nodes), np.sort(np.append(TIMES, rare)))
            self.values = meanings(roots, self._world)
        self._meant = self._stacked(self.values, self._world)

    def _sampled(self, nodes: int, times: Any, most: int = _MOST_PIXELS) -> World:
        pixels = max(2, min(most, _MOST_SAMPLES // (nodes * (len(times) + 14 * bool(self._controls)) + 1)))
        world = world_of(self._everywhere.places, pixels, times, self._controls)
        return replace(world, colours=self._everywhere.colours, ink=self._everywhere.ink)

    def _stacked(self, values: Values, world: World) -> Any:
        shape = len(world.seconds), world.places.steps.shape[1]
        return np.stack([np.broadcast_to(values[root], shape) for root in self._roots], axis=-1)

    def _rare_moments(self) -> list[float]:
        """Times at which a test comes out in a way that it did at none of the usual ones."""
        tests = (node for node in self._nodes if node.kind in ("negative", "both") and node.samples is None)
        steady = [node for node in tests if not np.ptp(self.values[node])][:20]
        if not steady or (count := len(needed_by(steady))) > 200:
            return []
        few = self._sampled(count, _MANY_TIMES, 8)
        found, others = [], meanings(steady, few)
        for node in steady:
            differs = others[node] != np.max(self.values[node])
            rows: Any = np.broadcast_to(differs, (len(few.seconds), few.places.steps.shape[1])).any(axis=1)
            times = _MANY_TIMES[rows[: len(_MANY_TIMES)]]
            found += times[:: len(times) // 3 + 1].tolist()
        return found

    def horizon(self) -> tuple[Horizon, list[Caution]]:
        """t can stop once the picture no longer depends on it. If that never comes, it has to start again."""
        clocks = [node for node in self._nodes if node.kind == "seconds"]
        if clocks:
            world = self._sampled(6 * len(self._nodes), _LATE_TIMES, 64)
            meant = self._stacked(meanings(self._roots, world), world).clip(0, 1)
            for seconds in _HORIZONS if len(self._nodes) < 1000 else _HORIZONS[-2:-1]:
                held = self._stacked(meanings(self._roots, replace(world, horizon=seconds)), world).clip(0, 1)
                if (np.abs(held - meant) > _VISIBLE / 2).mean() < 0.002:
                    return Horizon(seconds, repeats=False), []
        text = "this needs t itself, which the Pico cannot count for ever. So here it starts again every 4.5 hours."
        return Horizon(16_384, repeats=True), [Caution(each.line, text) for each in clocks]

    def suspicions(self, suspicions: list[Suspicion]) -> list[Caution]:
        """Those that turn out to be founded."""
        suspicions = suspicions[:60]
        world = self._sampled(len(needed_by(test for each in suspicions for test in each.tests)), TIMES)
        values = meanings((test for each in suspicions for test in each.tests), world)
        return [Caution(each.line, each.text) for each in suspicions if all_hold(each.tests, values).any()]

    def range_caution(self, unclamped: list[Node], what: str) -> list[Caution]:
        """Of numbers that are meant to run from 0 to 255. One that soars only near a point is meant to be bright."""
        levels = np.stack([np.broadcast_to(self.values[each], self._meant.shape[:2]) for each in unclamped])
        levels = levels[:, self._world.seconds[:, 0] < 30]  # later, a dawn may have grown as far
        lit = levels[levels > 0.01]
        is_bounded = max(each.high for each in unclamped) < 1000
        if lit.size and 16 < lit.max() < 1000 and (lit > 4).mean() > (0.1 if is_bounded else 0.6):
            scale = 100 if 99 < lit.max() <= 100 else 255
            return [
                Caution(self._line, f"{what} from 0 to 1, and these reach {lit.max():.0f}. Divide them by {scale}.")
            ]
        return []

    def _on_an_edge(self, lowering: Lowering) -> Any:
        """Where rounding alone could put a number on the other side of a comparison, or of a whole number."""
        found = np.False_
        doubtful = [node for node in lowering.doubts if node.operands[0] in self.values or len(self._nodes) < 1000]
        values = meanings((node.operands[0] for node in doubtful), self._world, dict(self.values))
        for node in doubtful:
            value = values[node.operands[0]]
            distance = np.abs(value if node.kind in ("negative", "angle") else value - np.rint(value))
            found = found | ((distance > 1e-9) & (distance < lowering.doubts[node]))
        return found

    def verdict(self, program: bytes, lowering: Lowering) -> Verdict:
        outcome, meant = run(program, self._world), self._meant.clip(0, 1)
        stored = [np.broadcast_to(half_words, meant.shape[:2]) / MEMORY_UNIT for _, half_words in outcome.stored]
        shown = np.stack(stored, axis=-1) if stored else outcome.levels / 65535
        with np.errstate(invalid="ignore"):  # where Python has no number, there is nothing to differ from
            errors = np.nan_to_num(np.maximum(np.abs(shown - meant), np.abs(shown**2.2 - meant**2.2)).max(axis=-1))
            wrong = (errors := errors * ~divides_by_zero(self._nodes, self.values)) > _VISIBLE
            if not wrong.any():
                return Verdict(0, None)
            clearly = wrong & ~self._on_an_edge(lowering)
            showing = (np.abs(meant - np.median(np.nan_to_num(meant), axis=(0, 1))).max(axis=-1) > _VISIBLE).sum()
        if clearly.sum() <= _MOST_WRONG * showing and wrong.mean() <= _MOST_IN_DOUBT:
            return Verdict(0, None)
        return Verdict(wrong.mean(), self._caution(errors, lowering))

    def _caution(self, errors: Any, lowering: Lowering) -> Caution:
        rough = [node for node, error in lowering.errors.items() if error > _VISIBLE and node.line]
        line = min(rough, key=lambda node: node.number).line if rough else self._line
        wrong = errors > _VISIBLE
        seconds = self._world.seconds[wrong.mean(axis=1) >= wrong.mean() / 4].min()
        text = f"this differs from Python's result by up to {255 * errors.max():.0f} of 255, "
        text += f"at {max(100 * wrong.mean(), 0.1):.2g}% of the pixels and moments that were tried".replace(
            "1e+02", "100"
        )
        rates = [node.operands[0] for node in self._nodes if node.kind == "timed" and node.operands[0].terms]
        if seconds > 10 and rates:
            advice = "Only its timing drifts, and the motion stays as smooth."
            if any(node.kind == "timed" for node in needed_by(rates)):
                advice = "For a speed that varies, add a wave to t, as in t * 2 + sin(t), and do not multiply t by one."
            return Caution(line, f"{text}, from about {seconds:,.0f} s on. {advice}")
        return Caution(line, f"{text}. It magnifies the Pico's rounding. If it is for chance, use random(index).")
