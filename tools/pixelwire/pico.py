"""The Python API."""

from types import TracebackType
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from pixelwire_pico import protocol
from pixelwire_pico.settings import chip_of

from .config.layout import Layout
from .device import discovery, reaching
from .device.connection import Connection, Port
from .device.serial_port import open_port
from .errors import PixelwireError


def narrowed(colours: NDArray[Any]) -> NDArray[np.uint8]:
    """At 8 bits, rounded."""
    return np.asarray(colours if colours.itemsize == 1 else (colours.astype(np.uint32) + 128) // 257, np.uint8)


class Pico:
    """A Pico that runs pixelwire.

    With no arguments, this opens the only one attached. `port` is its frame port, as a device or a pyserial URL;
    `serial` is the start of its USB serial number. Anything that fails raises `PixelwireError`.
    """

    def __init__(self, port: str | None = None, *, serial: str | None = None) -> None:
        reaching.through_a_start(self._open, lambda: port or reaching.frame_port(serial))

    def _open(self, name: str) -> None:
        self._begin(open_port(name), name)
        self._found_as = discovery.name_at(name) or self.serial

    @classmethod
    def _over(cls, port: Port, name: str) -> Self:
        pico = cls.__new__(cls)
        pico._begin(port, name)
        return pico

    def _begin(self, port: Port, name: str) -> None:
        try:
            self._connection = Connection(port, name)
            self._refresh()
        except BaseException:
            port.close()
            raise

    def _refresh(self) -> None:
        self._greeting = self._connection.greet()
        self._settings: dict[str, Any] = self._connection.ask("settings")["settings"]
        self._layout = self._read_layout()

    def _read_layout(self) -> Layout:
        pixels = sum(spec["pixels"] for spec in self._settings["outputs"])
        if not self._settings.get("layout"):
            return Layout.plain(pixels)
        text = ""
        while part := self._connection.ask("layout", offset=len(text))["text"]:
            text += part
        return Layout.from_json(text, pixels)

    @property
    def serial(self) -> str:
        return str(self._greeting["serial"])

    @property
    def pixels(self) -> int:
        """How many pixels all of its outputs have."""
        return self._layout.pixels

    @property
    def shape(self) -> tuple[int, int]:
        """The height and width of its layout."""
        return self._layout.height, self._layout.width

    def show(
        self, colours: NDArray[np.uint8] | NDArray[np.uint16], *, picture: bool = False, stay: bool = False
    ) -> None:
        """Send one frame of RGB, at 8 or 16 bits.

        An array of (pixels, 3) goes to the outputs end to end; one of (height, width, 3) goes through the layout.
        `picture` marks colours as a screen shows them, for the Pico to gamma-correct. With `stay`, the frame
        outlasts the Pico's timeout.
        """
        colours = np.asarray(colours)  # type: ignore[assignment]
        if colours.dtype.kind != "u" or colours.dtype.itemsize > 2:
            raise PixelwireError(
                f"Colours must be uint8 or uint16, not {colours.dtype}. Use np.array(colours, np.uint8)."
            )
        if colours.shape == (*self.shape, 3):
            colours = self._layout.arrange(colours)
        elif colours.ndim != 2 or colours.shape[1] != 3:
            raise PixelwireError(f"Colours must have the shape (pixels, 3) or {(*self.shape, 3)}, not {colours.shape}.")
        self._send(colours, protocol.PICTURE * picture | protocol.STAY * stay)

    def _send(self, colours: NDArray[Any], flags: int) -> None:
        self._require_outputs()
        colours = colours[: self.pixels]
        if colours.shape[1] == 4 and not (self._has_white() and self._greeting.get("rgbw_frames")):
            colours = np.minimum(colours[:, :3].astype(np.uint16) + colours[:, 3:], 255).astype(np.uint8)
        if colours.itemsize == 2 and not self._greeting["wide_frames"]:
            colours = narrowed(colours)
        kind = protocol.FRAME_16 if colours.itemsize == 2 else protocol.FRAME_8
        payload = colours.astype(f"<u{colours.itemsize}", copy=False).tobytes()
        self._connection.write(protocol.message(protocol.FRAME_RGBW if colours.shape[1] == 4 else kind, payload, flags))

    def _has_white(self) -> bool:
        return any("w" in chip_of(self._settings, spec).order for spec in self._settings["outputs"])

    def _loses_white(self) -> bool:
        return self._has_white() and not self._greeting.get("rgbw_frames")

    def _require_outputs(self) -> None:
        if not self.pixels:
            raise PixelwireError("The Pico is in its safe mode, with no outputs. `pixelwire info` says why.")

    def wait(self) -> None:
        """Return once the last frame is on its way to the strips."""
        self._connection.post(protocol.WAIT)
        self._connection.reply()

    def info(self) -> dict[str, Any]:
        """Its state, counters and settings, as `pixelwire info --json` prints them."""
        return self._connection.ask("info") | self._connection.ask("settings")

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        try:
            if error is None:
                self.wait()
        finally:
            self._connection.close(discard=True)
