"""An eye sweeps from end to end, slowing at each turn."""

from pixelwire.shade import Colour, clamp, palette, slider, wave

PALETTE = "red"
SIZE = slider(1, 0.25, 4)
TAIL = slider(0.25, 0, 1)


def shade(x: float, t: float, width: int) -> Colour:
    sweep = t * 0.366
    behind = (wave(sweep) - x) * (1 if sweep % 1 < 0.5 else -1)
    glow = SIZE / 16 + 2 / width
    tail = glow + wave(2 * sweep) * TAIL
    return palette(t * 0.046, clamp(min(1 - behind / tail, 1 + behind / glow)))
