"""The main loop.

    PC ─► receive ─┐
             play ─┴─► draw ─► send ─► strips

Each step does what it can without waiting, and says how many µs may pass before its next turn.
"""

from time import ticks_diff, ticks_ms

from micropython import heap_lock, heap_unlock

from .light import Light
from .native import bind, unlocked
from .painter import Painter
from .requests import Requests
from .system.sleeper import Sleeper
from .system.watchdog import Watchdog


class MainLoop:
    def __init__(self, light: Light, requests: Requests, watchdog: Watchdog, sleeper: Sleeper) -> None:
        self._installation = light.installation
        self._light = light
        self._requests = requests
        self._watchdog = watchdog
        self._sleeper = sleeper
        self._chores_at = ticks_ms()
        bind(self, "_do_chores")

    def run(self) -> None:
        """The heap is locked on a frame's way, so nothing may allocate there. Calls are then five times as quick."""
        requests, sleeper, link = self._requests, self._sleeper, self._installation.link
        receive, draw = link.poll, Painter(self._light).draw
        send, answer, sleep = self._installation.display.send, requests.answer, sleeper.sleep
        heap_lock()
        try:
            while not requests.leaving:
                spare_us = send()  # a frame that is due goes before all else
                if sleeper.ticked:
                    unlocked(self._do_chores)
                receive(spare_us)
                draw_us = draw()
                send_us = send()
                answer_us = answer()
                sleep(min(link.due_us, draw_us, send_us, answer_us))
        finally:
            heap_unlock()

    def _do_chores(self) -> None:
        """What runs at every tick is kept in small functions, since MicroPython puts a large one's frame on the heap.

        On a heap that is nearly full, that alone would bring a collection twice a second, which holds a frame up.
        """
        now = ticks_ms()
        elapsed_ms, self._chores_at = ticks_diff(now, self._chores_at), now
        self._sleeper.ticked = False
        self._watchdog.tick(elapsed_ms)
        self._light.tick(elapsed_ms)
        button = self._installation.button
        press = None if button is None else button.poll(elapsed_ms)
        if press:
            from .changes import obey

            obey(press, self._light)
        if self._light.followers:
            self._tick_followers(elapsed_ms)
        self._installation.tick(elapsed_ms)
        self._requests.tick(elapsed_ms)

    def _tick_followers(self, elapsed_ms: int) -> None:
        followers = self._light.followers
        for name in followers:
            change = followers[name].tick(elapsed_ms)
            if change:
                from .changes import make

                make(change, self._light)
