"""One Pico or several as a single canvas, which outlasts their being unplugged."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pixelwire_pico import settings
from pixelwire_pico.receive import pxw

from ..config import layout
from ..errors import PicoGoneError, PixelwireError
from .device import Device
from .reaching import NOT_YET, NoSecondPortError

_RETRY_SECONDS = 0.5


class PicoGroup:
    def __init__(self, picos: list[Device], say: Callable[[str], None], stacked: bool = False) -> None:
        for pico in picos:
            pico.require_outputs()
        self._picos = picos
        self._say = say
        self._writers = ThreadPoolExecutor(len(picos))  # each write blocks until its own Pico has taken it
        self._turn = threading.Lock()  # the panel may play a file through the bridge's group
        self._closed = self._has_warned = False
        self.layout = layout.joined([pico.layout for pico in picos], stacked)
        self.output_pixels = [pixels for pico in picos for pixels in _as_senders_count(pico)]
        self.holds = all(pico.settings["standalone"].get("after_stream") == "hold" for pico in picos)
        self.timeout: float = min(pico.settings["standalone"].get("timeout", settings.TIMEOUT) for pico in picos)

    @classmethod
    def open(
        cls, ports: list[str], serials: list[str], say: Callable[[str], None], stacked: bool = False
    ) -> "PicoGroup":
        picos: list[Device] = []
        try:
            picos.extend(Device.open(port) for port in ports)
            picos.extend(Device.open(serial=serial) for serial in serials)
            return cls(picos or [Device.open()], say, stacked)
        except BaseException:
            for pico in picos:
                pico.connection.close()
            raise

    def show(self, colours: NDArray[Any], flags: int = 0) -> bool:
        """Send a frame, in the wire's order. Returns True if it had to wait for a Pico to come back."""
        if colours.shape[1] == 4 and not self._has_warned and any(pico.loses_white() for pico in self._picos):
            self._has_warned = True
            self._say(
                "Warning: this Pico cannot take RGBW frames, so white is mixed into the colours. Flash it again, "
                "with fewer pixels if it has over about 14,000."
            )
        waited = False
        while not self._closed:
            try:
                with self._turn:
                    self._show(colours, flags)
                break
            except PicoGoneError as error:
                if not self._closed:
                    self._say(f"{error} Waiting for it...")
                    self._reconnect()
                waited = True
        return waited

    def show_from_sender(self, colours: NDArray[Any]) -> None:
        """A frame as `output_pixels` counts it: for a Pico whose layout applies to senders, that is a picture."""
        if any("sender_cells" in pico.settings for pico in self._picos):
            ends = np.cumsum([sum(_as_senders_count(pico)) for pico in self._picos])
            parts = zip(self._picos, np.split(colours, ends), strict=False)
            colours = np.concatenate(
                [pico.layout.arrange(part) if "sender_cells" in pico.settings else part for pico, part in parts]
            )
        self.show(colours)

    def _show(self, colours: NDArray[Any], flags: int) -> None:
        if len(self._picos) == 1:
            return self._picos[0].send(colours, flags)

        def load(pico: Device, first: int) -> None:
            pico.send(colours[first : first + pico.pixels], flags | pxw.HOLD)
            pico.wait()

        firsts = [sum(pico.pixels for pico in self._picos[:number]) for number in range(len(self._picos))]
        jobs = [self._writers.submit(load, *pair) for pair in zip(self._picos, firsts, strict=True)]
        for error in [job.exception() for job in jobs]:
            if error:
                raise error
        for pico in self._picos:
            pico.show_held()

    def _reconnect(self) -> None:
        for pico in self._picos:
            pico.connection.close(discard=True)
        for number, lost in enumerate(self._picos):
            while not self._closed and (found := _find_again(lost)) is None:
                time.sleep(_RETRY_SECONDS)
            if self._closed or found is None:
                return
            self._picos[number] = found
            if found.pixels != lost.pixels:
                raise PixelwireError(f"The Pico came back with {found.pixels} pixels, not {lost.pixels}. Start again.")
        self._say("The Pico is back.")

    def wait(self) -> None:
        with self._turn:
            for pico in self._picos:
                pico.wait()

    def close(self) -> None:
        self._closed = True
        for pico in self._picos:
            pico.connection.close(discard=True)
        self._writers.shutdown(wait=False)


def _as_senders_count(pico: Device) -> list[int]:
    cells = pico.settings.get("sender_cells")
    return [cells] if cells else [spec["pixels"] for spec in pico.settings["outputs"]]


def _find_again(lost: Device) -> Device | None:
    """By its serial number, since its port may have a new name; else at its old port."""
    for port, serial in ((None, lost.name), (lost.connection.name, None)):
        with suppress(*NOT_YET, NoSecondPortError):
            pico = Device.open(port, serial)
            if pico.serial == lost.serial:
                return pico
            pico.connection.close()
    return None
