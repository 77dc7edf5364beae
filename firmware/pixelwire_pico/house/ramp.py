"""A level of light that moves to a target at a pace that looks even: that of CIE 1976's lightness, L*."""

from ..native import const

_FIRST_STEP_MS = const(20)  # the request that began it may have taken much longer
_KNEE = 0.08  # under this lightness, light is in proportion to it
_SLOPE = 9.033


def _lightness_of(level: float) -> float:
    return float(1.16 * level ** (1 / 3) - 0.16 if level * _SLOPE > _KNEE else level * _SLOPE)


class Ramp:
    def __init__(self, level: float) -> None:
        self.target, self.left_ms, self._has_begun = level, 0, False
        self.start_from(level)

    def start_from(self, level: float) -> None:
        self.level, self._lightness = level, _lightness_of(level)

    def aim(self, target: float, ms: int) -> None:
        self.target, self.left_ms, self._has_begun = target, ms if target != self.level else 0, False
        if not self.left_ms:
            self.start_from(target)

    def step(self, elapsed_ms: int, most: float = 1) -> None:
        """A rise aims no higher than `most`, above which a power limit would let no more light through."""
        elapsed_ms = elapsed_ms if self._has_begun else min(elapsed_ms, _FIRST_STEP_MS)
        self._has_begun = True
        if elapsed_ms >= self.left_ms:
            return self.aim(self.target, 0)
        goal = _lightness_of(min(self.target, max(most, self.level)))
        self._lightness = lightness = self._lightness + (goal - self._lightness) * elapsed_ms / self.left_ms
        root = (lightness + 0.16) / 1.16
        self.level = root * root * root if lightness > _KNEE else lightness / _SLOPE
        self.left_ms -= elapsed_ms
