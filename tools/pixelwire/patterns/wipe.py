"""Each new colour sweeps across, over the one before."""

from pixelwire.shade import Colour, clamp, palette

PALETTE = "rainbow"


def shade(x: float, y: float, t: float, width: int, height: int) -> Colour:
    sweeps = t / 2.048
    along = x if height == 1 else 0.7 * x + 0.3 * y
    soft = 4 / (width + 4)  # the front is four pixels wide
    covered = clamp((sweeps % 1 - along * (1 - soft)) / soft)
    return palette((int(sweeps) + covered) * 3 / 8)  # so that neighbours contrast
