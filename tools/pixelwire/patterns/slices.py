"""Sheets of colour pass through the display, from every side in turn. Made for 3D."""

from math import cos, floor, sin

from pixelwire.shade import Colour, palette, slider, smoothstep, wave

PALETTE = "rainbow"
SHEETS = slider(1.8, 0.5, 6)


def shade(x: float, y: float, z: float, t: float) -> Colour:
    tilt, swing = t * 0.23, t * 0.37
    depth = (x - 0.5) * cos(swing) + ((y - 0.5) * cos(tilt) + (z - 0.5) * sin(tilt)) * sin(swing)
    sheets = depth * SHEETS - t * 0.5
    return palette(floor(sheets) * 0.3, smoothstep(0.15, 0.9, wave(sheets)))
