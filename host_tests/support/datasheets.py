"""The datasheets' tables, written out a second time, so that a wrong row in the firmware cannot pass its own test."""

from math import ceil, inf

ANY = (0, inf)


def _row(t0h, t1h, t0l, t1l, bit, reset_us):
    return {"T0H": t0h, "T1H": t1h, "T0L": t0l, "T1L": t1l, "bit": bit, "reset": (1000 * reset_us, inf)}


_LPD1886 = _row((150, 280), (450, 9000), (500, 10000), (150, 10000), (800, inf), 24)
_WS2813 = _row((220, 380), (580, 1000), (580, 1000), (580, 1000), (1250, inf), 280)
_SK6812 = _row((250, 400), (650, 1000), (800, 20000), (200, 20000), (1200, inf), 200)

# In ns. A chip with two rows has two revisions, and must meet both.
SINGLE_WIRE = {
    "lpd1886": [_LPD1886],
    "lpd1886-msb": [_LPD1886],
    "lpd1886-8bit": [_LPD1886],
    "lpd1889": [_row((150, 340), (450, 9000), (500, 10000), (150, 10000), (800, inf), 24)],
    "lpd1889-slow": [_row((300, 680), (900, 18000), (1000, 10000), (300, 10000), (1600, inf), 24)],
    "p1806": [_row((260, 400), (580, 750), ANY, ANY, (1200, inf), 80)],
    "lb1908": [_row((250, 350), (700, 900), ANY, ANY, (1100, 1300), 200)],
    "ws2811": [_row((220, 380), (580, 1000), (580, 1000), (580, 1000), ANY, 350)],
    "ws2811-slow": [_row((350, 650), (1050, 1350), (1850, 2150), (1150, 1450), (2450, 2550), 50)],
    "ws2812b": [_row((250, 550), (650, 950), (700, 1000), (300, 600), ANY, 50), _WS2813],
    "ws2813": [_WS2813],
    "ws2815": [_row((220, 380), (580, 840), (900, 5000), (600, 5000), (1250, inf), 280)],
    "sk6812": [_SK6812],
    "sk6812-rgbw": [_SK6812],
    "ucs8903": [_row((0, 550), (680, inf), (850, inf), (400, inf), (1250, inf), 1000)],
}
LPD880X = ("lpd8803", "lpd8806", "lpd8806-pmode-low")
CLOCKED = (*LPD880X, "apa102", "sk9822", "ws2801", "lpd6803")
CLOCK = {"high": (40, inf), "low": (40, inf), "setup": (10, inf), "hold": (5, inf), "period": (499.9, inf)}
EVERY_CHIP = (*SINGLE_WIRE, *CLOCKED)

DEPTH = {"lpd1886": 12, "lpd1886-msb": 12, "ucs8903": 16, "lpd6803": 5} | dict.fromkeys(LPD880X, 7)
ORDER = {"apa102": "bgr", "sk9822": "bgr", "sk6812-rgbw": "grbw"}
ORDER |= dict.fromkeys((*LPD880X, "ws2812b", "ws2813", "ws2815", "sk6812"), "grb")
MILLIAMPS = {"lpd1886": ((17, 15.5, 15.5), 2), "lpd8806": ((18, 18, 18), 0), "p1806": ((12, 12, 12), 0.4)}


def codes(chip, pixels, full=255):
    """Each pixel's levels at the chip's depth, with the white of an RGBW chip drawn out."""
    top = 2 ** DEPTH.get(chip, 8) - 1
    if chip == "sk6812-rgbw":
        pixels = [[level - min(pixel) for level in pixel] + [min(pixel)] for pixel in pixels]
    return [[(2 * level * top + full) // (2 * full) for level in pixel] for pixel in pixels]


def frame_bits(chip, pixels, order=None):
    """A whole frame on the wire, from `codes`."""
    depth, count, text = DEPTH.get(chip, 8), len(pixels), ""
    for pixel in pixels:
        text += {"apa102": "11111111", "sk9822": "11111111", "lpd6803": "1"}.get(chip, "")
        for colour in order or ORDER.get(chip, "rgb"):
            word = format(pixel["rgbw".index(colour)], f"0{depth}b")
            if chip == "lpd1886":
                word = word[8:] + word[:8]
            elif chip.startswith("lpd1889"):
                word = word[::-1]
            text += "1" + word if chip in LPD880X else word
    if chip.startswith("lpd1889"):
        return text + "0" * 24 * (-count % 3)
    if chip in LPD880X:
        return text + "0" * 8 * (ceil(count / 16) + 1)
    if chip in ("apa102", "sk9822"):
        return "0" * 32 + text + "0" * (32 + 8 * ceil(count / 16))
    return "0" * 32 + text + "0" * 8 * ceil(count / 8) if chip == "lpd6803" else text


def _inside(name, value, window):
    assert window[0] < value < window[1], f"{name} of {value} ns is not strictly inside {window}"


def read_single_wire(chip, edges):
    """The frames in a line's edges, as text. Fails if any pulse is outside a window."""
    frames = [""]
    for rise, fall, following in zip(edges[0::2], edges[1::2], [*edges[2::2], inf], strict=True):
        digit = "1" if fall - rise > SINGLE_WIRE[chip][0]["T0H"][1] else "0"
        frames[-1] += digit
        ends = following - fall > 10_000
        for row in SINGLE_WIRE[chip]:
            _inside(f"T{digit}H", fall - rise, row[f"T{digit}H"])
            if ends:
                assert following - fall > row["reset"][0]
            else:
                _inside(f"T{digit}L", following - fall, row[f"T{digit}L"])
                _inside("bit", following - rise, row["bit"])
        frames += [""] * ends
    return frames[:-1]


def read_clocked(data, clock, windows=CLOCK):
    """The bits at the clock's rises, as text. Both lines start low."""
    text, passed = "", 0
    for rise, fall, following in zip(clock[0::2], clock[1::2], [*clock[2::2], None], strict=True):
        while passed < len(data) and data[passed] <= rise:
            passed += 1
        text += str(passed % 2)
        spans = {"high": fall - rise} | ({"low": following - fall, "period": following - rise} if following else {})
        spans |= {"setup": rise - data[passed - 1]} if passed else {}
        spans |= {"hold": data[passed] - rise} if passed < len(data) else {}
        for name, value in spans.items():
            _inside(name, value, windows[name])
    return text
