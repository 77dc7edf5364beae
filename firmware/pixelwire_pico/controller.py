"""The main loop, and starting, changing and stopping what it runs."""

import gc
from time import sleep_ms, ticks_diff, ticks_ms

from micropython import alloc_emergency_exception_buf, heap_lock, heap_unlock, kbd_intr

from . import memory, requests, settings
from .draw.display import Display
from .play.player import Player
from .receive import pxw
from .receive.link import Link
from .receive.pxw import HOLD, STAY
from .receive.usb_port import UsbPort
from .system import watchdog
from .system.console import Console
from .system.sleeper import Sleeper

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def _unlocked(work: "Callable[[Any], Any]", subject: object) -> "Any":
    heap_unlock()
    try:
        return work(subject)
    finally:
        heap_lock()


class Controller:
    def __init__(self, health: watchdog.Guard, sleeper: Sleeper) -> None:
        self.guard = health
        self.settings = self._load()
        self.console = Console()
        self.shares_repl = self.settings.get("frame_port") == "repl"
        if self.shares_repl:
            from .receive.repl_port import ReplPort
        self.sleeper = sleeper
        self.link = Link(ReplPort(self.console) if self.shares_repl else UsbPort(sleeper.bell))
        self.display = Display()
        self.player = Player(settings.SAFE, health.feed)
        self.redraw = False  # the frame on show needs drawing again, with new settings
        self.upload: Any = None
        self.leaving = self._greets = False
        self.uptime_s = self._uptime_ms = 0
        self._chores_at = ticks_ms()

    def run(self) -> None:
        """The heap stays locked on a frame's way: nothing may allocate there, and calls are five times as quick."""
        link, display, sleeper = self.link, self.display, self.sleeper
        poll, draw_frame, draw_own, send = link.poll, self._draw_frame, self._draw_own, display.send
        sleep, bell = sleeper.sleep, sleeper.bell
        heap_lock()
        try:
            while not self.leaving:
                bell[0] = 0
                if sleeper.ticked:
                    _unlocked(Controller._do_chores, self)
                if display.ready:
                    send()
                poll()  # USB -> parser
                if link.frame is not None:
                    due_us = draw_frame()  # colour -> encoder
                if link.frame is None:
                    due_us = draw_own() if link.request is None else _unlocked(requests.answer, self)
                if display.ready:
                    due_us = min(due_us, send())  # DMA -> PIO -> strips
                sleep(due_us, link.port)
        finally:
            heap_unlock()

    # Each step returns how long it can wait for its next turn.

    def _draw_frame(self) -> int:
        link, display = self.link, self.display
        due_us = display.room_for_stream_us(link.due_us == 0)
        frame = None if due_us else link.take_frame()
        if frame is not None:
            display.draw(frame, True, frame.flags & HOLD != 0)
            display.send()
            self.player.give_way(frame.flags & STAY != 0)
        return due_us

    def _draw_own(self) -> int:
        """Patterns, shows and dithering."""
        player, display, due_us = self.player, self.display, self.link.due_us
        if display.ready or (player.streaming and not self.redraw and display.smoothing is None):
            return due_us
        own_us = 0 if self.redraw or display.wants_refresh() else player.due_us()
        own_us = max(own_us, display.room_us())
        if own_us:
            return min(due_us, own_us)
        frame, self.redraw = self.link.last_frame if self.redraw else None, False
        if player.due_us() <= 0 and _unlocked(Player.advance, player):
            if player.allocates:
                _unlocked(Controller._draw_player, self)
            else:
                self._draw_player()
        elif frame is not None and frame.whole and player.streaming:
            display.draw(frame)
        elif display.wants_refresh():
            display.refresh()
        return 0

    def _draw_player(self) -> None:
        self.display.draw(self.player)

    def _do_chores(self) -> None:
        self.sleeper.ticked = False
        self.guard.feed()
        now = ticks_ms()
        elapsed, self._chores_at = ticks_diff(now, self._chores_at), now
        self._uptime_ms += elapsed
        if self._uptime_ms >= 1000:
            self.uptime_s += self._uptime_ms // 1000
            self._uptime_ms %= 1000
            self.display.wrap_counters()
        self.guard.tick(elapsed)
        self.player.tick(elapsed)
        self.display.tick(elapsed)
        if not self.player.streaming:
            self.display.held = False
        if self._greets:
            self.link.greet(elapsed)
        if not self.shares_repl and self.console.heard(pxw.STATUS_QUERY[0]):
            self.console.write_from(requests.status_line(self), 0)

    def _load(self) -> "dict[str, Any]":
        try:
            return settings.load()
        except OSError as error:
            self.guard.record(error, watchdog.NO_SETTINGS)
        except settings.NewerFormatError as error:
            self.guard.record(error, watchdog.NEWER_SETTINGS)
        except (ValueError, MemoryError) as error:
            self.guard.record(error, watchdog.DAMAGED_SETTINGS)
        return settings.SAFE

    def _build(self, chosen: "dict[str, Any]") -> None:
        self.display.close()
        self.player.close()
        pixels = max(1, sum(spec["pixels"] for spec in chosen["outputs"]))
        if chosen is self.settings and pixels == self.link.parser.pixels > 1:
            self.link.forget()  # after a crash, USB still holds the old memory, so use it again
        else:
            self.link.resize(1, 3)  # frees the old memory
            gc.collect()
            try:
                self.link.resize(pixels, memory.for_frames(chosen, gc.mem_free()))
            except MemoryError:  # there is enough, but not in one piece
                self.link.resize(pixels, 3)
        self.settings = chosen
        self._greets = chosen.get("adalight_greeting", False)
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
            self.guard.fault = watchdog.KEEPS_FAILING
        if not self.guard.fault:
            try:
                return self._build(self.settings)
            except MemoryError as error:
                self.guard.record(error, watchdog.NO_MEMORY)
            except Exception as error:
                self.guard.record(error, watchdog.DAMAGED_SETTINGS)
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
    alloc_emergency_exception_buf(160)  # or an error raised while the heap is locked would have no text
    health = watchdog.Guard()
    sleeper = Sleeper()
    controller = None
    try:
        controller = Controller(health, sleeper)
        while not controller.leaving:
            try:
                controller.start()
                controller.run()
            except Exception as error:
                if health.fault == watchdog.KEEPS_FAILING:
                    raise  # even the safe mode fails, so leave the REPL to the user
                health.record(error, health.fault and watchdog.KEEPS_FAILING)
    except KeyboardInterrupt:
        pass
    finally:
        health.stop()
        kbd_intr(-1)  # a second Ctrl-C must not leave DMA running
        try:
            sleep_ms(1)  # nor one that has come already
        except KeyboardInterrupt:
            pass
        sleeper.stop()
        if controller:
            controller.display.close()
            controller.player.close()
        kbd_intr(3)
