"""Answers what the PC asks (docs/protocol.md). Unlike frames, requests may allocate."""

import gc
import json
import os
from binascii import hexlify
from time import ticks_ms

import machine

from . import __version__, settings
from .native import COUNTER_MASK
from .receive import awa, pxw
from .system.kernels import WHOLE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .controller import Controller


def answer(controller: "Controller") -> int:
    """Returns how long it can wait for its next turn."""
    link, message = controller.link, controller.link.request
    assert message is not None
    kind, tag = pxw.kind_of(message), pxw.tag_of(message)
    is_awa = message.protocol.MAGICS is awa.MAGICS
    if not is_awa and kind == pxw.WAIT and not controller.display.settled():
        return controller.display.wire.wait_us()
    link.request = None
    if is_awa:
        link.port.send(awa.reply(message, _counters(controller)))
    elif kind == pxw.SHOW:
        controller.display.held = False
    else:
        payload = bytes(memoryview(message.data)[message.start : message.start + message.size])
        del message  # new settings may need its memory
        try:
            reply = _carry_out(controller, kind, payload)
        except Exception as error:
            reply = {"error": f"{type(error).__name__}: {error}"}
        link.port.send(pxw.message(pxw.REPLY, json.dumps(reply).encode(), 0, tag))
    return 0


def _carry_out(controller: "Controller", kind: int, payload: bytes) -> "dict[str, Any]":
    if kind == pxw.WAIT:
        return {}
    if kind == pxw.DATA:
        return controller.upload.write(payload)  # type: ignore[no-any-return]
    if kind != pxw.REQUEST:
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
    from .play import show_store

    return show_store.carry_out(controller, request)


def _counters(controller: "Controller") -> "dict[str, Any]":
    link, display = controller.link, controller.display
    return {
        "received": link.received,
        "shown": display.shown & COUNTER_MASK,
        "dropped": (link.dropped + display.dropped) & COUNTER_MASK,
        "damaged": link.count_damaged(),
        "refreshes": display.refreshes & COUNTER_MASK,
        "limited": display.limited & COUNTER_MASK,
        "clock_ms": ticks_ms() & COUNTER_MASK,  # type: ignore[operator]
        "slept_us": controller.sleeper.slept_us,
    }


def _info(controller: "Controller") -> "dict[str, Any]":
    display, player, guard = controller.display, controller.player, controller.guard
    gc.collect()
    free_heap, power = gc.mem_free(), []
    for meter in display.limiter.meters if display.limiter else ():
        milliamps, scale = (meter.current + meter.idle) / 10, meter.output.scale / WHOLE
        power.append({"output": meter.output.number + 1, "milliamps": milliamps, "limit_scale": scale})
    return {
        "version": __version__,
        "protocol": pxw.VERSION,
        "micropython": os.uname().release,
        "machine": os.uname().machine,
        "serial": hexlify(machine.unique_id()).decode(),
        "system_hz": machine.freq(),
        "uptime_s": controller.uptime_s,
        "free_heap": free_heap,
        "pixels": sum(output.pixels for output in display.outputs),
        "wide_frames": controller.link.parser.memory > 3,
        "rgbw_frames": controller.link.parser.memory > 3,
        "frame_us": display.wire.frame_us,
        "playing": player.playing(),
        "skipped": player.skipped,
        "limiting": display.limiting,
        "limit_scale": min([WHOLE] + [output.scale for output in display.outputs]) / WHOLE,
        "milliamps": sum(each["milliamps"] for each in power) if "max_milliamps" in controller.settings else None,
        "power": power,
        "counters": _counters(controller),
        "reset_cause": guard.reset_cause,
        "last_error": guard.error,
        "fault": guard.fault,
    }


def status_line(controller: "Controller") -> bytes:
    """What `pixelwire flash` reads on the REPL's port, to see that the firmware came up."""
    guard = controller.guard
    status = {"version": __version__, "fault": guard.fault, "last_error": guard.error and guard.error[:100]}
    return pxw.STATUS_PREFIX + json.dumps(status).encode() + b"\r\n"
