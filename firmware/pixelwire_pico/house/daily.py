"""`daily_hours`: off that long after power-up or being switched on, and on again at that time the next day."""

from ..hints import TYPE_CHECKING, StateChange
from ..native import const

if TYPE_CHECKING:
    from ..light import Light

_HOUR_MS = const(3_600_000)
_DAY_MS = const(24 * _HOUR_MS)


class Daily:
    def __init__(self, light: "Light") -> None:
        self._light = light
        self._day_ms = self._lit_ms = 0
        self._was_on = True

    def follow(self) -> None:
        is_on, standalone = self._light.state["on"], self._light.installation.settings["standalone"]
        if is_on and not self._was_on:
            self._day_ms = 0
        self._was_on, self._lit_ms = is_on, max(1, round(_HOUR_MS * standalone.get("daily_hours", 24)))

    def tick(self, elapsed_ms: int) -> StateChange | None:
        before, self._day_ms = self._day_ms, self._day_ms + elapsed_ms
        if self._day_ms >= _DAY_MS:
            self._day_ms, self._was_on = self._day_ms - _DAY_MS, True  # so that the days do not creep later
            return {"on": True}
        return {"on": False} if before < self._lit_ms <= self._day_ms else None
