"""The parts that a set of settings needs, and rebuilding them when the settings change."""

from .draw.display import Display
from .hints import TYPE_CHECKING, Callable, Settings
from .native import bind, is_short_of_heap, unload
from .play.player import Player
from .receive.link import Link
from .settings import SAFE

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

        try:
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
        finally:
            unload("building", "memory", "wiring", "chips", "draw.adjusting", "draw.currents")

    def apply(self, settings: Settings) -> None:
        """Change the settings while running. If they cannot run, the old ones come back."""
        if settings != self.settings:
            from .applying import apply

            try:
                apply(settings, self)
            finally:
                if is_short_of_heap():
                    unload("applying", "wiring")

    def free_room(self) -> bool:
        """Give up memory that is only held in reserve, or for speed. Says whether there was any."""
        gap, self._gap = self._gap, None
        return gap is not None or self.link.parser.free_second_place()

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
