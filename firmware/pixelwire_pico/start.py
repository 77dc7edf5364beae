"""Starts the firmware, starts it again after a failure, and stops it at Ctrl-C."""

import gc
import sys
from time import sleep_ms

import machine
from micropython import alloc_emergency_exception_buf, kbd_intr

from .hints import Settings
from .installation import Installation
from .light import Light
from .loop import MainLoop
from .native import unload
from .receive import usb_port  # noqa: F401  # now, so that it is packed in with the rest of the code
from .requests import Requests
from .settings import SAFE, needs_followers
from .system import usb_filter
from .system.console import Console
from .system.sleeper import Sleeper
from .system.watchdog import (
    DAMAGED_SETTINGS,
    KEEPS_FAILING,
    NO_FAULT,
    NO_MEMORY,
    UNKNOWN_MICROPYTHON,
    Watchdog,
)

for _name in ("array", "binascii", "io", "machine", "os", "struct"):
    sys.modules[_name] = __import__(_name)  # or each later import of it would search the flash first


def main() -> None:
    alloc_emergency_exception_buf(160)  # or an error raised while the heap is locked would have no text
    sleeper, installation = Sleeper(), None
    watchdog = Watchdog()
    try:
        from .building import load_settings, new_link

        settings, console = load_settings(watchdog), Console()
        if watchdog.fault != UNKNOWN_MICROPYTHON:
            usb_filter.start()
        shares_repl = settings.get("frame_port") == "repl"
        link = new_link(console, sleeper, shares_repl=shares_repl)
        del load_settings, new_link  # so that their module can be freed
        installation = Installation(link, watchdog.feed)
        light = Light(installation)
        requests = Requests(light, watchdog, sleeper, None if shares_repl else console)
        loop = MainLoop(light, requests, watchdog, sleeper)
        while not requests.leaving:
            try:
                _start(light, settings, watchdog)
                settings = SAFE  # frees them, since the installation runs on a copy
                requests.watch_ports(console)
                if not shares_repl:  # only now, so that the PC is not kept waiting while the outputs are built
                    machine.USBDevice().active(1)
                loop.run()
            except Exception as error:
                if watchdog.fault == KEEPS_FAILING:
                    raise  # even the safe mode fails, so leave the REPL to the user
                watchdog.record(error, KEEPS_FAILING if watchdog.fault else NO_FAULT)
                settings = installation.settings
    except KeyboardInterrupt:
        pass
    finally:
        watchdog.stop()
        kbd_intr(-1)  # a second Ctrl-C must not leave DMA running
        try:
            sleep_ms(1)  # a Ctrl-C that is already pending is raised here, and ignored
        except KeyboardInterrupt:
            pass
        sleeper.stop()
        usb_filter.stop()
        gc.threshold(-1)
        if installation:
            installation.close()
        kbd_intr(3)


def _start(light: Light, settings: Settings, watchdog: Watchdog) -> None:
    """Run the settings; or, if they cannot run, nothing but the port and the fault code."""
    if watchdog.keeps_failing() and not watchdog.fault:
        watchdog.fault, watchdog.failed_mhz = KEEPS_FAILING, settings.get("cpu_mhz")
    if not watchdog.fault:
        try:
            state = None
            if needs_followers(settings):
                from .house import followers

                state = followers.start(light, settings)
                unload("settings_file")
            try:
                return light.start(settings, state)
            except MemoryError:  # a second try keeps the parser's memory, and holds no gap open
                return light.start(settings, state)
        except MemoryError as error:
            watchdog.record(error, NO_MEMORY)
        except Exception as error:
            watchdog.record(error, DAMAGED_SETTINGS)
    light.followers = {}
    light.start(SAFE)
