"""The main loop, and starting, changing and stopping what it runs."""

import gc
from time import ticks_diff, ticks_ms, ticks_us

from micropython import heap_lock, heap_unlock, kbd_intr

from . import guard, memory, protocol, requests, settings
from .console import Console
from .display import Display
from .link import SMALL_FRAME, Link
from .native import const
from .player import Player
from .protocol import COUNTER_MASK
from .sleeper import Sleeper
from .usb_port import UsbPort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_CHORES_MS = const(20)
_WAKING_US = const(500)  # to fall asleep, wake and reach the wire again


def _unlocked(work: "Callable[[Any], Any]", subject: object) -> "Any":
    heap_unlock()
    try:
        return work(subject)
    finally:
        heap_lock()


class Controller:
    def __init__(self, watchdog: guard.Guard) -> None:
        self.guard = watchdog
        self.settings = self._load()
        self.console = Console()
        self.shares_repl = self.settings.get("frame_port") == "repl"
        if self.shares_repl:
            from .repl_port import ReplPort
        self._sleeper = Sleeper()
        self.link = Link(ReplPort(self.console) if self.shares_repl else UsbPort(self._sleeper.bell))
        self.display = Display()
        self.player = Player(settings.SAFE, watchdog.feed)
        self.redraw = False  # the frame on show needs drawing again, with new settings
        self.upload: Any = None
        self.leaving = False
        self.uptime_s = self._uptime_ms = self.slept_us = 0
        self._chores_at = ticks_ms()

    def run(self) -> None:
        """The heap stays locked on a frame's way: nothing may allocate there, and calls are five times as quick."""
        link, display, feed = self.link, self.display, self.guard.feed
        heap_lock()
        try:
            while not self.leaving:
                feed()
                display.send()
                link.poll()  # USB -> parser
                if link.frame is not None:
                    if display.has_room(True):
                        self._draw_frame()  # colour -> encoder
                elif link.request is not None:
                    _unlocked(requests.answer, self)
                elif display.has_room(False):
                    self._draw_own()  # patterns, shows, dithering
                display.send()  # DMA -> PIO -> strips
                if ticks_diff(ticks_ms(), self._chores_at) >= _CHORES_MS:
                    _unlocked(Controller._do_chores, self)
                self._sleep()
        finally:
            heap_unlock()

    def _draw_frame(self) -> None:
        if self.link.frame.size > SMALL_FRAME:  # type: ignore[union-attr]
            self.link.poll()  # the next frame's header is in by now, so its body can arrive during the work
        began = ticks_us()
        frame = self.link.take_frame()
        if frame is not None:
            self.display.draw(frame, True, frame.flags & protocol.HOLD != 0, began)
            self.display.send()
            self.player.give_way(frame.flags & protocol.STAY != 0)

    def _draw_own(self) -> None:
        frame, self.redraw = self.link.last_frame if self.redraw else None, False
        player, display = self.player, self.display
        if player.due_us() <= 0 and _unlocked(Player.advance, player):
            if player.allocates:
                _unlocked(Controller._draw_player, self)
            else:
                self._draw_player()
        elif frame is not None and frame.whole and player.streaming:
            display.draw(frame)
        elif display.wants_refresh():
            display.refresh()

    def _draw_player(self) -> None:
        self.display.draw(self.player)

    def _do_chores(self) -> None:
        now = ticks_ms()
        elapsed, self._chores_at = ticks_diff(now, self._chores_at), now
        self._uptime_ms += elapsed
        self.uptime_s += self._uptime_ms // 1000
        self._uptime_ms %= 1000
        self.guard.tick(elapsed)
        self.player.tick(elapsed)
        if not self.player.streaming:
            self.display.held = False
        if not self.shares_repl and self.console.heard(protocol.STATUS_QUERY[0]):
            self.console.write_from(requests.status_line(self), 0)

    def _sleep(self) -> None:
        link, display = self.link, self.display
        link.port.flush()
        if link.frame is not None:
            most = 0 if display.has_room(True) else display.wire.wait_us()
        elif link.request is not None:
            most = 0 if link.request.kind != protocol.WAIT or display.settled() else display.wire.wait_us()
        else:
            most = link.due_us(display.due_us(0 if self.redraw else self.player.due_us()))
        if most > _WAKING_US + 200:
            began = ticks_us()
            self._sleeper.sleep(min(most - _WAKING_US, 1000 * _CHORES_MS), link.port)
            self.slept_us = (self.slept_us + ticks_diff(ticks_us(), began)) & COUNTER_MASK

    def _load(self) -> "dict[str, Any]":
        try:
            return settings.load()
        except OSError as error:
            self.guard.record(error, guard.NO_SETTINGS)
        except settings.NewerFormatError as error:
            self.guard.record(error, guard.NEWER_SETTINGS)
        except (ValueError, MemoryError) as error:
            self.guard.record(error, guard.DAMAGED_SETTINGS)
        return settings.SAFE

    def _build(self, chosen: "dict[str, Any]") -> None:
        self.display.close()
        self.player.close()
        pixels = max(1, sum(spec["pixels"] for spec in chosen["outputs"]))
        if chosen is self.settings and pixels == self.link.pixels > 1:
            self.link.forget()  # after a crash, USB still holds the old memory, so use it again
        else:
            self.link.resize(1, 3)  # frees the old memory
            gc.collect()
            try:
                self.link.resize(pixels, memory.for_frames(chosen, gc.mem_free()))
            except MemoryError:  # there is enough, but not in one piece
                self.link.resize(pixels, 3)
        self.settings = chosen
        gc.collect()
        self.display.open(chosen)
        self.replay()

    def replay(self) -> None:
        """Start standalone playback afresh."""
        self.player.close()
        self.player = Player(self.settings, self.guard.feed)

    def start(self) -> None:
        """Run the settings; or, if they cannot run, nothing but the port and the fault code."""
        if self.guard.keeps_failing() and not self.guard.fault:
            self.guard.fault = guard.KEEPS_FAILING
        if not self.guard.fault:
            try:
                return self._build(self.settings)
            except MemoryError as error:
                self.guard.record(error, guard.NO_MEMORY)
            except Exception as error:
                self.guard.record(error, guard.DAMAGED_SETTINGS)
        self._build(settings.SAFE)

    def apply(self, chosen: "dict[str, Any]", play: bool) -> None:
        """Change the settings while running. If they cannot run, the old ones come back."""
        settings.check(chosen)
        before = self.settings
        try:
            if settings.wiring_of(chosen) != settings.wiring_of(before):
                self._build(chosen)
            else:
                self.settings = chosen
                self.display.adjust(chosen)
                self.player.changed = self.redraw = True
                if play:
                    self.replay()
        except Exception:
            self.settings = chosen
            self._build(before)
            raise
        self.guard.clear()


def main() -> None:
    watchdog = guard.Guard()
    controller = None
    try:
        controller = Controller(watchdog)
        while not controller.leaving:
            try:
                controller.start()
                controller.run()
            except Exception as error:
                if watchdog.fault == guard.KEEPS_FAILING:
                    raise  # even the safe mode fails, so leave the REPL to the user
                watchdog.record(error, watchdog.fault and guard.KEEPS_FAILING)
    except KeyboardInterrupt:
        pass
    finally:
        watchdog.stop()
        kbd_intr(-1)  # a second Ctrl-C must not leave DMA running
        if controller:
            controller.display.close()
            controller.player.close()
        kbd_intr(3)
