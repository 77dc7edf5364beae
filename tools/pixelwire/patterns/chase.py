"""Theatre lights: evenly spaced dots that march along; on a matrix, chevrons."""

from pixelwire.shade import Colour, clamp, palette, slider, wave

PALETTE = "party"
SPACING = slider(8, 3, 24)  # in pixels
FILL = slider(0.48, 0, 1)


def shade(x: float, y: float, t: float, index: int, count: int, width: int, height: int) -> Colour:
    step = index if height == 1 else x * (width - 1) + abs(y - 0.5) * (height - 1)
    return palette(x * (1 - 1 / count) + t * 0.03, clamp(1.56 * wave(step / SPACING - t) + FILL - 1))
