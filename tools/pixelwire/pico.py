"""The Python API."""

from types import TracebackType
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from pixelwire_pico.receive import pxw

from .device.device import Device
from .errors import PixelwireError


class Pico:
    """A Pico that runs pixelwire.

    With no arguments, this opens the only one attached. `port` is its frame port, as a device or a pyserial URL;
    `serial` is the start of its USB serial number. Anything that fails raises `PixelwireError`.
    """

    def __init__(self, port: str | None = None, *, serial: str | None = None) -> None:
        self._device = Device.open(port, serial)
        self._layout = self._device.layout

    @property
    def serial(self) -> str:
        return self._device.serial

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
        self._device.send(colours, pxw.PICTURE * picture | pxw.STAY * stay)

    def wait(self) -> None:
        """Return once the last frame is on its way to the strips."""
        self._device.wait()

    def info(self) -> dict[str, Any]:
        """Its state, counters and settings, as `pixelwire info --json` prints them."""
        return self._device.info()

    def close(self) -> None:
        self._device.connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._device.__exit__(kind, error, trace)
