"""Each new colour sweeps across, over the one before."""

from pixelwire.shade import Colour, clamp, palette, slider

PALETTE = "rainbow"
SOFTNESS = slider(4, 0.5, 40)  # how many pixels wide the front is


def shade(x: float, y: float, t: float, width: int, height: int) -> Colour:
    sweeps = t / 2.048
    along = x if height == 1 else 0.7 * x + 0.3 * y
    covered = clamp((sweeps % 1 - along) * (1 + width / SOFTNESS) + along)
    return palette((int(sweeps) + covered) * 3 / 8)  # so that neighbours contrast
