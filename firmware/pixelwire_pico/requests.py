"""Takes the PC's requests from either port, and sends back what replies.py says. Unlike frames, they may allocate."""

import gc
import json

from . import __version__
from .hints import TYPE_CHECKING, Any, Fields
from .light import Light
from .native import NEVER, bind, const, is_short_of_heap, pack_heap, relax_heap, unload, unlocked
from .receive import pxw
from .receive.pxw import DATA, REPLY, REQUEST, SHOW, STATUS_PREFIX, WAIT
from .system.console import Console
from .system.kernels import clear_stack
from .system.sleeper import Sleeper
from .system.watchdog import Watchdog, describe, place_of

if TYPE_CHECKING:
    from .receive.control_port import ControlPort
    from .receive.port_watch import PortWatch

_ANSWERING = ("replies", "light_requests", "changes", "settings_file", "transfers")  # modules
_MOST_KINDS = const(24)  # of request that are remembered


def _refusal(cause: str, tag: int) -> bytes:
    return pxw.message(REPLY, json.dumps({"error": cause}).encode(), 0, tag)


class Requests:
    def __init__(self, light: Light, watchdog: Watchdog, sleeper: Sleeper, repl: Console | None) -> None:
        """`repl` is the REPL's port, unless frames come on it."""
        self.light = light
        self.watchdog = watchdog
        self.sleeper = sleeper
        self.ports: PortWatch | None = None
        self.repl = repl
        self._installation = light.installation
        self._inbox = light.installation.link.inbox
        self._control: ControlPort | None = None
        self._asked: list[str] = []
        self.library_changes = 0  # to the stored shows and patterns
        self.leaving = False  # the PC has asked for the REPL
        bind(self, "_reply_on_frame_port")

    def watch_ports(self, console: Console) -> None:
        """Unless the heap is nearly full: the outputs and their pattern come first."""
        if self.ports is None and not is_short_of_heap():
            from .receive.port_watch import PortWatch

            self.ports = PortWatch(self._installation.link, console)

    def tick(self, elapsed_ms: int) -> None:
        if self.ports is not None:
            self.ports.tick(elapsed_ms)
        if self._control is not None:
            self._control.tick(elapsed_ms)
        elif self.repl is not None and self.repl.readable():
            from .receive.control_port import ControlPort

            self._control = ControlPort(self.repl, self._inbox, self._reply_to, self._status)
            self._control.tick(0)

    def _status(self) -> bytes:
        """`pixelwire flash` asks on the REPL's port whether the firmware came up."""
        status = {
            "version": __version__,
            "fault": self.watchdog.fault,
            "last_error": self.watchdog.error,
            "control": True,
        }
        return STATUS_PREFIX + json.dumps(status).encode() + b"\r\n"

    def answer(self) -> int:
        """Deal with a request from the frame port, after the frames before it. Returns how long this can wait."""
        request = self._inbox.request
        if request is None or self._inbox.frame is not None:
            return NEVER
        display = self._installation.display
        kind = pxw.kind_of(request) if request.protocol.MAGICS is pxw.MAGICS else None
        if kind == WAIT and not display.settled():
            return display.wire.wait_us()
        del request  # new settings may need its memory
        if kind == SHOW:
            self._inbox.request = None
            display.release()
        else:
            clear_stack()
            unlocked(self._reply_on_frame_port)
        return 0

    def _reply_on_frame_port(self) -> None:
        message, self._inbox.request, port = self._inbox.request, None, self._installation.link.port
        assert message is not None
        if message.protocol.MAGICS is not pxw.MAGICS:
            from .replies import counters

            return port.send(message.protocol.reply(message, counters(self)))  # type: ignore[attr-defined]
        kind, tag = pxw.kind_of(message), pxw.tag_of(message)
        try:
            payload = pxw.payload_of(message)
        except MemoryError:
            return port.send(_refusal("MemoryError: there is no room for the request", tag))
        del message
        clear_stack()  # or a stale pointer there could keep the parser's memory from being freed for new settings
        port.send(self._reply_to(kind, payload, tag, beside_sender=False))

    def _reply_to(self, kind: int, payload: bytes, tag: int, beside_sender: bool = True) -> bytes:
        """A request on the frame port is not beside a sender, since only one program can have that port."""
        may_retry = True
        while True:
            try:
                try:
                    reply: Any = self._carry_out(kind, payload, beside_sender)
                finally:
                    if is_short_of_heap():
                        unload(*_ANSWERING)
                    relax_heap()
                reply = json.dumps(reply, separators=(",", ":"))  # which frees its parts
                return pxw.message(REPLY, reply.encode(), 0, tag)
            except (ValueError, OSError) as error:  # a refusal
                cause = describe(error)
            except Exception as error:
                if may_retry and isinstance(error, MemoryError):
                    may_retry = False
                    unload(*_ANSWERING)
                    self._installation.link.parser.free_second_place()
                    continue
                cause = f"{describe(error)} ({place_of(error)})"
            return _refusal(cause, tag)

    def _probe(self, request: Fields) -> Fields:
        try:
            from .probe import probe

            return probe(request["tests"], self._installation, self.watchdog.feed)
        finally:
            unload("probe", "send.opening", "send.pio_source", "send.waveform")

    def _carry_out(self, kind: int, payload: bytes, beside_sender: bool) -> Fields:
        if kind == WAIT:
            return {}
        if kind != REQUEST and kind != DATA:
            raise ValueError("unknown kind of message")
        request: Fields = json.loads(payload) if kind == REQUEST else {"op": "data", "part": payload}
        op, reply = request["op"], {}
        if op not in self._asked:  # the first of a kind may load code
            self._asked = self._asked[-_MOST_KINDS:] + [op]
            pack_heap()
        if op in ("state", "change", "apply"):  # not by way of replies.py, since a full heap has no room for both
            from .light_requests import carry_out

            reply = carry_out(request, self.light, self.library_changes, beside_sender)
            if op == "apply" and "skipped" in reply:
                self.watchdog.clear()
            if op != "state":
                return reply
        elif op == "probe":
            return self._probe(request)
        elif op == "info":
            unload("replies")  # so that the heap is counted as it is with no PC
            gc.collect()
            reply["free_heap"] = gc.mem_free()
        from .replies import reply_to

        return reply_to(request, self) | reply
