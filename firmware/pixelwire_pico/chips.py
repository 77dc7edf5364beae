"""Every chip, as a row of facts. docs/chips.md gives each row's source and the rulings behind it."""

from .chip import OPEN, Chip

# fmt: off
_LPD1886 = Chip(t0h=(150, 200, 280), t1h=(450, 600, 9000), t0l=(500, 10_000), t1l=(150, 10_000), bit=(800, OPEN),
                reset_us=24, latch_us=10, milliamps=(17, 15.5, 15.5), idle_milliamps=2, datasheet=True)
_LPD1889 = Chip(_LPD1886, t0h=(150, 200, 340), lsb_first=True, group=3, whole_groups=True, milliamps=(17, 17, 17))
_LPD8803 = Chip(framing="lpd880x", bits=7, order="grb", milliamps=(18, 18, 18), idle_milliamps=0, datasheet=True)
_WS2813 = Chip(t0h=(220, 320, 380), t1h=(580, 680, 1000), t0l=(580, 1000), t1l=(580, 1000), bit=(1250, OPEN),
               typical_bit=1290, reset_us=280, order="grb")
_SK6812 = Chip(t0h=(250, 320, 400), t1h=(650, 720, 1000), t0l=(800, 20_000), t1l=(200, 20_000), bit=(1200, OPEN),
               reset_us=200, order="grb")
_APA102 = Chip(framing="apa102", order="bgr")

CHIPS = {
    "lpd1886":           Chip(_LPD1886, bits=12, low_nibble_first=True),
    "lpd1886-msb":       Chip(_LPD1886, bits=12),
    "lpd1886-8bit":      _LPD1886,
    "lpd1889":           _LPD1889,
    "lpd1889-slow":      Chip(_LPD1889, t0h=(300, 400, 680), t1h=(900, 1200, 18_000), t0l=(1000, 10_000),
                              t1l=(300, 10_000), bit=(1600, OPEN)),
    "lpd8803":           _LPD8803,
    "lpd8806":           Chip(_LPD8803, group=2),
    "lpd8806-pmode-low": Chip(_LPD8803, milliamps=(36, 36, 36)),
    "p1806":             Chip(t0h=(260, 330, 400), t1h=(580, 660, 750), bit=(1200, OPEN), reset_us=80,
                              milliamps=(12, 12, 12), idle_milliamps=0.4, datasheet=True),
    "lb1908":            Chip(t0h=(250, 300, 350), t1h=(700, 800, 900), bit=(1100, 1300), typical_bit=1200,
                              reset_us=200, backup=True, milliamps=(14, 14, 14), idle_milliamps=1.4, datasheet=True),

    "ws2811":            Chip(_WS2813, order="rgb", reset_us=350),
    "ws2811-slow":       Chip(t0h=(350, 500, 650), t1h=(1050, 1200, 1350), t0l=(1850, 2150), t1l=(1150, 1450),
                              typical_bit=2500, reset_us=50),
    "ws2812b":           Chip(_WS2813, t0h=(250, 328, 380), t1h=(650, 720, 950), t0l=(700, 1000), t1l=(580, 600),
                              typical_bit=1310),
    "ws2813":            _WS2813,
    "ws2815":            Chip(t0h=(220, 320, 380), t1h=(580, 680, 840), t0l=(900, 5000), t1l=(600, 5000),
                              bit=(1250, OPEN), typical_bit=1310, reset_us=280, order="grb", series=True),
    "sk6812":            _SK6812,
    "sk6812-rgbw":       Chip(_SK6812, order="grbw"),
    "ucs8903":           Chip(t0h=(0, 400, 550), t1h=(680, 850, OPEN), t0l=(850, OPEN), t1l=(400, OPEN),
                              bit=(1250, OPEN), reset_us=1000, bits=16),
    "apa102":            _APA102,
    "sk9822":            _APA102,
    "ws2801":            Chip(framing="ws2801", clock_hz=1_000_000, reset_us=500),
    "lpd6803":           Chip(framing="lpd6803", clock_hz=1_000_000, bits=5),
}
# fmt: on
