"""One thread talks to the Pico: it carries out what is asked, and in between it follows the state and the picture."""

import queue
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from pixelwire_pico.draw.colour import PICTURE_GAMMA
from pixelwire_pico.native import COUNTER_MASK
from pixelwire_pico.play.shape import lengths_of
from pixelwire_pico.wiring import wiring_of

from ..config.layout import Layout
from ..config.shape import Places
from ..device import live_patterns, older_firmware, picture, reaching, state
from ..device.control import Control
from ..device.device import Device
from ..device.serial_port import PortBusyError
from ..errors import PicoGoneError, PixelwireError
from ..media import dots
from .state import BEFORE_ANY_PICO, State, state_of

_Result = TypeVar("_Result")
_Job = tuple[Callable[[Device], Any], Future[Any]]

# The port is closed for these times, so that other programs can have it.
_WATCHED_REST, _STREAMING_REST, _IDLE_REST, _ABSENT_REST = 0.04, 0.15, 2.0, 0.7
_STATE_SECONDS, _SETTLING_SECONDS, _TROUBLE_SECONDS = 0.5, 0.15, 60
_LOOK_REPLY_SECONDS, _WORK_REPLY_SECONDS = 15, 60


class AbsentError(PixelwireError):
    """The Pico cannot be reached just now."""


class OwnFaultError(PixelwireError):
    """A bug of ours, which has been logged."""


@dataclass(frozen=True)
class Strips:
    shape: bytes
    lengths: list[int]  # of the shape's blocks
    layout: Layout
    places: Places
    positions: dots.Positions
    pattern_format: int  # the newest that the Pico plays

    @classmethod
    def of(cls, pico: Device) -> "Strips":
        shape = live_patterns.shape_of(pico)
        places = Places.of(shape, pico.lengths)
        positions = dots.positions_of(places, pico.lengths, pico.layout)
        return cls(shape, lengths_of(pico.settings), pico.layout, places, positions, pico.newest_pattern_format)


class Keeper:
    def __init__(self, control: Control, say: Callable[[str], None]) -> None:
        self.control = control
        self._say = say
        self.state: State = BEFORE_ANY_PICO
        self.strips: Strips | None = None
        self.watched = False  # a page is open
        self.is_closing = False  # so long work should give up
        self.on_state: list[Callable[[State], None]] = []  # these are called from any thread
        self.on_picture: list[Callable[[bytes], None]] = []
        self._jobs: queue.SimpleQueue[_Job | None] = queue.SimpleQueue()
        self._publishing = threading.Lock()
        self._known: Device | None = None
        self._found: dict[str, Any] = {}
        self._counted: dict[str, int] = {}  # the counters from which the frame rate is being taken
        self._wiring: object = None
        self._picture = bytearray()
        self._state_due = 0.0
        self._trouble = "", 0.0  # a fault of our own, and until when the panel tells of it
        self._thread = threading.Thread(target=self._run, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._jobs.put(None)

    def publish(self, **fields: Any) -> None:
        with self._publishing:
            if (new := self.state | fields) != self.state:
                self.state = new
                for listener in self.on_state:
                    listener(new)

    # What others ask for. Each result comes once the state shows it.

    def submit(self, work: Callable[[Device], _Result]) -> Future[_Result]:
        result: Future[_Result] = Future()
        self._jobs.put((work, result))
        return result

    def refresh(self) -> Future[None]:
        return self.submit(self._read_state)

    def look_soon(self) -> None:
        """A change takes a moment to have its whole effect."""
        self._state_due = min(self._state_due, time.monotonic() + _SETTLING_SECONDS)

    # The thread

    def _run(self) -> None:
        rest = 0.0
        while True:
            try:
                if (job := self._jobs.get(timeout=rest)) is None:
                    return
            except queue.Empty:
                job = self._look, Future()
            work, result = job
            if result.set_running_or_notify_cancel():
                try:
                    result.set_result(self._turn(work))
                except PixelwireError as error:  # whoever asked reports it
                    result.set_exception(error)
                except Exception as error:  # nobody may be waiting to hear of it
                    result.set_exception(OwnFaultError(self._own_up_to(error)))
            watched_rest = _STREAMING_REST if self.state.get("streaming") else _WATCHED_REST
            rest = _ABSENT_REST if not self.state["connected"] else watched_rest if self.watched else _IDLE_REST

    def _own_up_to(self, error: Exception) -> str:
        notice = f"pixelwire serve has met a fault of its own ({type(error).__name__}: {error}). Its log says where."
        if notice != self._trouble[0]:
            self._say("".join(traceback.format_exception(error)).rstrip())
        self._trouble = notice, time.monotonic() + _TROUBLE_SECONDS
        self.control.forget()
        with suppress(Exception):  # the fault may be a listener's
            self.publish(notices=list(dict.fromkeys([*self.state["notices"], notice])))
        return notice

    def _turn(self, work: Callable[[Device], _Result]) -> _Result:
        is_working = False
        try:
            with self.control.turn() as pico:
                pico.connection.reply_seconds = _LOOK_REPLY_SECONDS
                if pico is not self._known:
                    self._meet(pico)
                if is_working := work != self._look:
                    pico.connection.reply_seconds = _WORK_REPLY_SECONDS
                result = work(pico)
                if is_working and time.monotonic() >= self._state_due + _IDLE_REST:
                    self._read_state(pico)  # or steady work would keep it from ever being read
                self._publish_state(pico)
                return result
        except PixelwireError as error:
            if is_working and not isinstance(error, reaching.NOT_YET):
                raise
            self.control.forget()
            notice = str(error)
            if self.state["serial"] and isinstance(error, PicoGoneError | PortBusyError):
                what = (
                    "is unplugged, or has stopped"
                    if isinstance(error, PicoGoneError)
                    else "is in use by another program"
                )
                notice = f"The Pico {what}. This carries on when it is back."
            if isinstance(error, PortBusyError) and self._known and self._known.settings.get("frame_port") == "repl":
                notice = f'{notice} It has only one port, since frame_port = "repl".'
            if self.state["notices"] != [notice]:
                self._say(notice)
            self.publish(connected=False, notices=[notice], fps=None, milliamps=None)
            raise AbsentError(notice) from None

    def _publish_state(self, pico: Device) -> None:
        found, (trouble, until) = state_of(pico, self._found), self._trouble
        scenes = [found, *(output["scene"] for output in found["outputs"] if output["scene"])]
        if self.strips and any(scene["pattern"] == "text" for scene in scenes):
            found["notices"] += filter(None, [self.strips.places.text_warning()])
        self.publish(**found | {"notices": found["notices"] + [trouble] * (time.monotonic() < until)})

    def _meet(self, pico: Device) -> None:
        older_firmware.require_switch(pico)
        self._found, self._counted = {}, {}
        self._picture.clear()
        self._read_state(pico)
        self.strips = Strips.of(pico) if pico.pixels else None
        self.publish(serial=pico.serial, layout=hash(self.strips and self.strips.positions.tobytes()) % 10**9)
        self._known = pico
        if not self.state["connected"]:
            self._say(f"Pico {pico.serial} is connected.")

    def _read_state(self, pico: Device) -> None:
        before, self._found = self._found, state.read(pico)
        self._state_due = time.monotonic() + _STATE_SECONDS
        if not self.watched:  # else it is worked out from the picture
            self.publish(milliamps=self._found["milliamps"] and round(self._found["milliamps"]))
        if before and (self._found["uptime_s"] < before["uptime_s"] or wiring_of(pico.settings) != self._wiring):
            self.control.forget()  # it may have been flashed
        self._wiring = wiring_of(pico.settings)
        counters = self._found["counters"]
        grown = {key: counters[key] - count & COUNTER_MASK for key, count in self._counted.items()}
        if not grown or grown["clock_ms"] >= 300:
            self._counted = counters
            frames = "shown" if self._found["playing"] == "stream" else "refreshes"
            self.publish(fps=round(1000 * grown[frames] / grown["clock_ms"], 1) if grown else None)

    def _give_way(self) -> None:
        if not self._jobs.empty():
            raise InterruptedError

    def _look(self, pico: Device) -> None:
        """It gives way to anything that is asked for. On the frame port, a request that is cut would lose the next."""
        usual = pico.connection.while_waiting
        pico.connection.while_waiting = self._give_way if pico.connection.in_lines else usual
        try:
            with suppress(InterruptedError):
                self._read_what_is_due(pico)
        finally:
            pico.connection.while_waiting = usual

    def _read_what_is_due(self, pico: Device) -> None:
        if time.monotonic() >= self._state_due or not (self.watched and self.strips):
            self._read_state(pico)
        elif picture.read_on(pico, self._picture):
            data, self._picture = bytes(self._picture), bytearray()
            self._show(pico, data)

    def _show(self, pico: Device, data: bytes) -> None:
        try:
            lights = picture.decoded(pico.settings, data)
        except (ValueError, IndexError):
            return  # the outputs have changed, which the next state will show
        light = np.concatenate([np.minimum(each[:, :3] + each[:, 3:].sum(axis=1, keepdims=True), 1) for each in lights])
        for listener in self.on_picture:
            listener(np.rint(255 * light ** (1 / PICTURE_GAMMA)).astype(np.uint8).tobytes())
        milliamps = 0 if self._found["powered"] is False else picture.milliamps_of(pico.settings, lights)
        self.publish(milliamps=int(float(f"{milliamps:.2g}")))
