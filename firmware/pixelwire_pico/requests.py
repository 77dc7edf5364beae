"""Answers what the PC asks (docs/protocol.md). Unlike frames, requests may allocate."""

import gc
import json
import os
from binascii import hexlify
from time import ticks_ms

import machine

from . import __version__, protocol, settings
from .colour import WHOLE
from .messages import AWA_HELLO, OURS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .controller import Controller


def answer(controller: "Controller") -> None:
    link, message = controller.link, controller.link.request
    assert message is not None
    kind, tag = message.kind, message.tag
    if kind == protocol.WAIT and not controller.display.settled():
        return
    link.request = None
    if message.family != OURS:
        link.port.send(_for_hyperhdr(controller, kind))
    elif kind == protocol.SHOW:
        controller.display.held = False
    else:
        payload = bytes(memoryview(message.data)[message.start : message.start + message.size])
        del message  # new settings may need its memory
        try:
            reply = _carry_out(controller, kind, payload)
        except Exception as error:
            reply = {"error": f"{type(error).__name__}: {error}"}
        link.port.send(protocol.message(protocol.REPLY, json.dumps(reply).encode(), 0, tag))


def _carry_out(controller: "Controller", kind: int, payload: bytes) -> "dict[str, Any]":
    if kind == protocol.WAIT:
        return {}
    if kind == protocol.DATA:
        return controller.upload.write(payload)  # type: ignore[no-any-return]
    if kind != protocol.REQUEST:
        raise ValueError("unknown kind of message")
    request = json.loads(payload)
    op = request["op"]
    if op == "info":
        return _info(controller)
    if op == "counters":
        return _counters(controller)
    if op == "settings":
        return {"settings": settings.load() if request.get("saved") else controller.settings}
    if op == "layout":
        with open(settings.LAYOUT_PATH) as file:
            file.seek(request["offset"])
            return {"text": file.read(1024)}
    if op == "apply":
        controller.apply(request["settings"], request.get("play", False))
        return {"skipped": controller.player.skipped}
    if op == "save":
        settings.save(request["settings"])
        return {}
    if op == "repl":
        if not controller.shares_repl:
            raise ValueError("the REPL is on the other port")
        controller.leaving = True
        return {}
    from . import show_store

    return show_store.carry_out(controller, request)


def _counters(controller: "Controller") -> "dict[str, Any]":
    link, display = controller.link, controller.display
    return {
        "received": link.received,
        "shown": display.shown,
        "dropped": (link.dropped + display.dropped) & protocol.COUNTER_MASK,
        "damaged": link.damaged,
        "refreshes": display.refreshes,
        "limited": display.limited,
        "clock_ms": ticks_ms() & protocol.COUNTER_MASK,  # type: ignore[operator]
        "slept_us": controller.slept_us,
    }


def _info(controller: "Controller") -> "dict[str, Any]":
    display, player, guard = controller.display, controller.player, controller.guard
    gc.collect()
    return {
        "version": __version__,
        "protocol": protocol.VERSION,
        "micropython": os.uname().release,
        "serial": hexlify(machine.unique_id()).decode(),
        "system_hz": machine.freq(),
        "uptime_s": controller.uptime_s,
        "free_heap": gc.mem_free(),
        "pixels": sum(output.pixels for output in display.outputs),
        "wide_frames": controller.link.takes_wide_frames,
        "frame_us": display.wire.frame_us,
        "playing": player.playing(),
        "skipped": player.skipped,
        "limiting": display.scale < WHOLE,
        "limit_scale": display.scale / WHOLE,
        "milliamps": None if display.current is None else display.current / 10,
        "counters": _counters(controller),
        "reset_cause": guard.reset_cause,
        "last_error": guard.error,
        "fault": guard.fault,
    }


def status_line(controller: "Controller") -> bytes:
    """What `pixelwire flash` reads on the REPL's port, to see that the firmware came up."""
    guard = controller.guard
    status = {"version": __version__, "fault": guard.fault, "last_error": guard.error and guard.error[:100]}
    return protocol.STATUS_PREFIX + json.dumps(status).encode() + b"\r\n"


def _for_hyperhdr(controller: "Controller", kind: int) -> bytes:
    if kind == AWA_HELLO:
        return f"\r\nWelcome!\r\nAwa driver: pixelwire {__version__}\r\n".encode()
    text = "pixelwire frames: {received} received, {shown} shown, {dropped} dropped, {damaged} damaged\r\n"
    return text.format(**_counters(controller)).encode()
