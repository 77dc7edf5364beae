"""Drive LED strips through a Raspberry Pi Pico. The names exported here are the whole public API."""

from pixelwire_pico import __version__

from .errors import PicoGoneError, PixelwireError
from .pico import Pico

__all__ = ["Pico", "PicoGoneError", "PixelwireError", "__version__"]
