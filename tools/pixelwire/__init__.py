"""Drive LED strips through a Raspberry Pi Pico. The names exported here are the whole public API."""

from typing import TYPE_CHECKING

from pixelwire_pico import __version__

from .errors import PicoGoneError, PixelwireError

__all__ = ["Pico", "PicoGoneError", "PixelwireError", "__version__"]

if TYPE_CHECKING:
    from .pico import Pico
else:

    def __getattr__(name: str) -> object:
        """Imports the heavy libraries late, so that the command line can catch a Ctrl-C during them."""
        if name != "Pico":
            raise AttributeError(f"module 'pixelwire' has no attribute {name!r}")
        from .pico import Pico

        return Pico
