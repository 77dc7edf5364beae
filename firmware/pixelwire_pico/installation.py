"""The parts that a set of settings needs, and rebuilding them when the settings change."""

import gc

from .draw.display import Display
from .hints import TYPE_CHECKING, Callable, Settings
from .native import bind, is_short_of_heap, unload
from .play.player import Player
from .receive.link import Link
from .settings import SAFE, shows_open, wiring_of

if TYPE_CHECKING:
    from .draw.supply import Supply
    from .play.button import Button
    from .receive.greeter import Greeter
    from .system.fast_clock import FastClock


class Installation:
    def __init__(self, link: Link, feed_watchdog: Callable[[], None]) -> None:
        self.settings = SAFE
        self.link = link
        self._feed_watchdog = feed_watchdog
        self.display = Display()
        self.player = Player(feed_watchdog)
        self.supply: Supply | None = None
        self._greeter: Greeter | None = None
        self.button: Button | None = None
        self._gap: bytearray | None = None
        self._clock: FastClock | None = None
        bind(self, "tick")

    def build(self, settings: Settings) -> None:
        """The player is left with no scenes."""
        self.close()
        from . import building

        self._clock = building.open_clock(settings)
        self._gap = building.size_link(self.link, settings, unchanged=settings == self.settings)
        self.settings = settings
        self.supply = building.open_supply(self.display, settings)
        building.open_display(self.display, settings)
        if self.supply is not None:
            self.supply.watch()
        self._greeter = building.open_link(self.link, settings)
        self.button = building.open_button(settings)
        self.player.zones = building.open_zones(self.display, settings)
        self.player.configure(settings, self.display.canvas.outputs)
        self._feed_watchdog()  # on a heap that is nearly full, all this takes seconds
        unload("building", "chips", "draw.adjusting", "draw.currents")

    def apply(self, settings: Settings) -> None:
        """Change the settings while running. If they cannot run, the old ones come back."""
        before = self.settings
        if settings == before:
            return
        take = self.build if self._needs_rebuild(settings) else self._adjust
        try:
            take(settings)
        except Exception:
            self.settings = settings
            take(before)
            raise

    def _adjust(self, settings: Settings) -> None:
        before, self.settings = self.settings, settings
        if any(before.get(key) != settings.get(key) for key in ("outputs", "max_milliamps", "dither", "blend")):
            from .draw.adjusting import adjust

            adjust(self.display.canvas, settings)
            if is_short_of_heap():
                unload("draw.adjusting", "draw.currents")
        self.player.configure(settings, self.display.canvas.outputs)

    def _needs_rebuild(self, settings: Settings) -> bool:
        if wiring_of(settings) == wiring_of(self.settings) and shows_open(settings) <= shows_open(self.settings):
            return False
        from .memory import needs_rebuild

        gc.collect()
        answer = needs_rebuild(self.settings, settings, gc.mem_free())
        unload("memory")
        return answer

    def tick(self, elapsed_ms: int) -> None:
        self._gap = None
        if self.supply is not None:
            self.supply.tick(elapsed_ms)
        self.display.tick(elapsed_ms)
        if self._greeter is not None:
            self._greeter.tick(elapsed_ms)

    def close(self) -> None:
        if self.supply is not None:
            self.supply.cut()
        self.supply = self._greeter = self._gap = None
        self.display.close()
        self.player.close()
        if self._clock is not None:
            self._clock.close()
        self._clock = None
