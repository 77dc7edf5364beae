"""pixelwire's firmware. Of this package, only `strip.Strip` is public."""

__version__ = "0.1.0"
