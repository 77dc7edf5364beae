"""Your words scroll by. Give them as `text`."""

from math import floor

from pixelwire.shade import Colour, clamp, ink, palette, slider, text_width

PALETTE = "rainbow"
SCROLL = slider(12, -36, 36)  # dots a second to the left; below 0, to the right
TEXT = "pixelwire"
COLUMNS, ROWS = 0, 0  # the build puts the layout's here, since points may be further apart one way than the other


def shade(x: float, y: float, t: float, width: int, height: int) -> Colour:
    if ROWS and height > 1:
        width, height = COLUMNS, ROWS
    dot = clamp(min(height // 8, width // 16), 1, 8)  # pixels to a side of each of the font's dots
    gap = min(width / dot, 250)
    scrolled = floor((t * SCROLL + gap) % (text_width() + gap) * dot - gap * dot)  # in pixels
    column = floor((x * (width - 1) + 0.5 + scrolled) / dot)
    row = floor((y * (height - 1) + 0.5 - (height - 7 * dot) // 2) / dot)
    return palette(x / 2 - t / 8, ink(column, row))
