"""A heart beats, and its glow spreads outwards."""

from math import hypot, sqrt

from pixelwire.shade import Colour, clamp, palette, slider, smoothstep, wave

PALETTE = "red"
SIZE = slider(0.29, 0.1, 0.4)
GLOW = slider(0.42, 0, 1)


def shade(x: float, y: float, t: float, height: int) -> Colour:
    beat = clamp(1 - t * 1.1 % 1 * 2.5) * wave(t * 1.1 % 1 * 4.5)
    side, up = abs(x - 0.5), 0 if height == 1 else 0.54 - y
    size = hypot(side * 0.85, up - 0.6 * sqrt(side + 0.004) + 0.25) - SIZE - 0.07 * beat
    glow = clamp(GLOW - size * 1.5) * wave(size * 5 - t * 1.1)
    return palette(t / 30, max(glow * 0.8, smoothstep(0.025, -0.025, size) * (0.8 + 0.2 * beat)))
