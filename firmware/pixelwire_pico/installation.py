"""The parts that a set of settings needs, and rebuilding them when the settings change."""

import gc

from .draw.display import Display
from .native import bind, const, unload
from .play.player import Player
from .receive.link import Link
from .receive.parser import ONE_FRAME
from .settings import SAFE, check, shows_open, wiring_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .settings_types import Settings

_TIGHT_THRESHOLD = const(4096)  # bytes allocated between collections


class Installation:
    def __init__(self, link: Link, feed_watchdog: "Callable[[], None]") -> None:
        self.settings = SAFE
        self.link = link
        self.display = Display()
        self.player = Player(SAFE, feed_watchdog)
        self.redraw = False  # the frame on show needs drawing again, with new settings
        self._feed_watchdog = feed_watchdog
        self._greets = False
        bind(self, "tick")

    def build(self, settings: "Settings") -> None:
        self.close()
        tight = True
        from . import memory

        link, wired = self.link, sum(spec["pixels"] for spec in settings["outputs"])
        link.arranger, cells = None, settings.get("sender_cells", 0)
        pixels = max(1, wired, cells)
        if settings is self.settings and pixels == link.parser.pixels > 1:
            link.forget()  # after a crash, USB still holds the old memory, so use it again
        else:
            link.resize(1, ONE_FRAME)  # frees the old memory
            gc.collect()
            left = gc.mem_free() - memory.needed(settings)
            share = memory.for_frames(settings, pixels, left)
            tight = memory.is_tight(pixels, share, left)
            try:
                link.resize(pixels, share)
            except MemoryError:  # there is enough, but not in one piece
                link.resize(pixels, ONE_FRAME)
        self.settings = settings
        self._greets = settings.get("adalight_greeting", False)
        gc.collect()
        try:
            # Frequent collections put small objects in the gaps, so that the last large pieces stay whole.
            gc.threshold(_TIGHT_THRESHOLD if tight else -1)
            self.display.open(settings, memory.reserve(settings))
            if cells:
                from .receive.arranging import Arranger

                link.arranger = Arranger(wired, cells)
            del memory
            unload("memory", "chips", "send.waveform", "send.pio_source")  # 6 kB that only a rebuild needs
            self.replay()
        finally:
            gc.threshold(-1)

    def apply(self, settings: "Settings", *, play: bool) -> None:
        """Change the settings while running. If they cannot run, the old ones come back."""
        check(settings)
        before = self.settings
        try:
            if wiring_of(settings) != wiring_of(before) or self._lacks_room_for_shows(settings):
                self.build(settings)
            else:
                self.settings = settings
                self.display.adjust(settings)
                self.player.changed = self.redraw = True
                if play:
                    self.replay()
        except Exception:
            self.settings = settings
            self.build(before)
            raise

    def _lacks_room_for_shows(self, settings: "Settings") -> bool:
        """Then a rebuild takes the room from the buffers that only add speed."""
        if shows_open(settings) <= shows_open(self.settings):
            return False
        from .memory import for_a_show

        gc.collect()
        return gc.mem_free() < for_a_show(settings)

    def replay(self) -> None:
        """Start standalone playback afresh."""
        self.player.close()
        self.player = Player(self.settings, self._feed_watchdog)

    def tick(self, elapsed_ms: int) -> None:
        self.player.tick(elapsed_ms)
        self.display.tick(elapsed_ms)
        if not self.player.streaming:
            self.display.held = False
        if self._greets:
            self.link.greet(elapsed_ms)

    def close(self) -> None:
        self.display.close()
        self.player.close()
