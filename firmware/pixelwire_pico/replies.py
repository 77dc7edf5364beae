"""What the Pico replies to each request (docs/protocol.md). It is loaded when a PC asks."""

import os
from binascii import hexlify
from time import ticks_ms

import machine

from . import __version__
from .draw.canvas import Canvas
from .draw.power import CURRENT, IDLE
from .hints import TYPE_CHECKING, Fields
from .light import Light
from .native import COUNTER_MASK
from .play.program_format import COVERED_VERSION
from .play.program_format import VERSION as PATTERN_VERSION
from .play.scene import SHARED
from .play.show_format import DEFLATED_VERSION
from .receive.parser import ONE_FRAME
from .receive.pxw import VERSION
from .settings import check_of
from .state import PLAYLIST, STREAM, name_of
from .system.kernels import SCALE
from .system.watchdog import Watchdog

if TYPE_CHECKING:
    from typing import Protocol

    from .receive.port_watch import PortWatch
    from .system.console import Console
    from .system.sleeper import Sleeper

    class Server(Protocol):
        """What a request may read and change."""

        light: Light
        watchdog: Watchdog
        sleeper: Sleeper
        ports: PortWatch | None
        repl: Console | None
        library_changes: int
        leaving: bool


def reply_to(request: Fields, server: "Server") -> Fields:
    op, light = request["op"], server.light
    if op == "info":
        return _identity(light, server.watchdog) | _running(server)
    if op == "state":
        return _running(server)
    if op == "counters":
        return counters(server)
    if op == "settings":
        return _settings(light, saved=request.get("saved", False))
    if op == "repl":
        if server.repl is not None:
            raise ValueError("the REPL is on the other port")
        server.leaving = True
        return {}
    from .transfers import carry_out

    if op in ("store", "remove", "keep", "pattern"):
        server.library_changes += 1
    return carry_out(request, light, server.watchdog.feed)


def _settings(light: Light, *, saved: bool) -> Fields:
    settings = light.installation.settings
    reply: Fields = {"settings": settings, "settings_check": check_of(settings)}
    if saved:
        from .settings_file import load

        reply["settings"] = load()
    return reply


def counters(server: "Server") -> dict[str, int]:
    link, display = server.light.installation.link, server.light.installation.display
    counts: Fields = {
        "received": link.inbox.received,
        "shown": display.shown,
        "dropped": link.inbox.dropped + display.dropped,
        "damaged": link.count_damaged(),
        "refreshes": display.refreshes,
        "limited": display.limited,
        "clock_ms": ticks_ms(),
        "slept_us": server.sleeper.slept_us,
    }
    return {name: count & COUNTER_MASK for name, count in counts.items()}


def _power(canvas: Canvas) -> list[Fields]:
    return [
        {
            "output": output.number + 1,
            "milliamps": (meter[CURRENT] + meter[IDLE]) / 10,
            "limit_scale": min(1, encoding[SCALE] / canvas.level) if canvas.level else 1,
        }
        for meter, encoding, output in (canvas.limiter.meters if canvas.limiter else ())
    ]


def _running(server: "Server") -> Fields:
    light, watchdog = server.light, server.watchdog
    installation, source = light.installation, light.state["source"]
    display, scene = installation.display, installation.player.scenes[SHARED].spec
    power = _power(display.canvas)
    return {
        "uptime_s": watchdog.uptime_s,
        "on": light.state["on"],
        "powered": installation.supply and installation.supply.on,
        "playing": "stream" if source == STREAM else name_of(scene) if source == PLAYLIST else "off",
        "skipped": light.skipped,
        "limiting": display.limiting,
        "limit_scale": min([1.0] + [each["limit_scale"] for each in power]),
        "milliamps": sum(each["milliamps"] for each in power) if "max_milliamps" in installation.settings else None,
        "power": power,
        "last_error": watchdog.error,
        "not_remembered": light.followers["remember"].error if "remember" in light.followers else None,
        "ports_mended": server.ports.mended if server.ports else 0,
        "fault": watchdog.fault,
        "failed_mhz": watchdog.failed_mhz if watchdog.fault else None,
        "settings_check": check_of(installation.settings),
        "counters": counters(server),
    }


def _identity(light: Light, watchdog: Watchdog) -> Fields:
    display, wide = light.installation.display, light.installation.link.parser.memory > ONE_FRAME
    return {
        "version": __version__,
        "protocol": VERSION,
        "micropython": os.uname().release,
        "machine": os.uname().machine,
        "serial": hexlify(machine.unique_id()).decode(),
        "system_hz": machine.freq(),
        "pixels": sum(output.pixels for output in display.canvas.outputs),
        "wide_frames": wide,
        "rgbw_frames": wide,
        "compressed_frames": True,
        "compressed_rgbw_frames": wide,
        "takes_changes": True,
        "takes_transitions": True,
        "probe_format": 1,
        "pattern_format": PATTERN_VERSION,
        "newest_pattern_format": COVERED_VERSION,
        "show_format": DEFLATED_VERSION,
        "frame_us": display.wire.frame_us,
        "reset_cause": watchdog.reset_cause,
    }
