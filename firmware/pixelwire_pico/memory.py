"""What a configuration needs of the heap. The PC checks this before it sends anything."""

from .hints import Settings
from .native import const
from .receive.parser import ONE_FRAME, TWO_FRAMES, TWO_RGBW_FRAMES, TWO_WIDE_FRAMES
from .send.encoder import Encoder
from .settings import chip_of
from .wiring import shows_open, wiring_of

# Code, tables and working buffers. `make bench` starts the largest installations that this admits.
FIRMWARE_BYTES = 89_500
_SHARING_BYTES = const(5000)  # the code for outputs that share a state machine
_OUTPUT_BYTES = const(1200)  # for each beyond eight
_SPARE_BYTES = const(16_000)  # for requests, and for the gaps between blocks
_SPARE_WITH_LANES = const(7000)  # lanes are for speed, which needs a second frame
_PATTERN_BYTES = const(8000)  # the code that plays patterns, and its working space
_FREE_SHAPE_BYTES = const(2000)  # which the spare bytes allow for
_ARRANGING_BYTES = const(1500)  # the code that applies a layout to senders
_SUPPLY_BYTES = const(1500)  # and that for a power pin
_ZONING_BYTES = const(48_000)  # and that for zones, and for the commands and fades that they are there for
_ZONE_BYTES = const(2500)  # for each, with a pattern of its own
_TIMER_BYTES = const(8000)  # for remembering, and for daily hours: mostly code that is loaded only as they act
_TIGHT_BYTES = const(40_000)
_ROOMY_A_PIXEL = const(24)  # with this to spare, there are second buffers with or without smoothing


def for_a_show(settings: Settings) -> int:
    """What must be free for a stored show to be opened."""
    return _SPARE_BYTES + 3 * sum(spec["pixels"] for spec in settings["outputs"])


def reserve(settings: Settings) -> int:
    """What must stay free once the buffers are made."""
    return _PATTERN_BYTES + for_a_show(settings) + for_followers(settings)


def needs_rebuild(before: Settings, after: Settings, free: int) -> bool:
    """For new wiring; or to take room for a show or for smoothing from the buffers that only add speed, and back."""
    old, new = wiring_of(before), wiring_of(after)
    ways = [[table.pop(key, False) for key in ("dither", "blend")] for table in (old[0], new[0])]
    if old != new:
        return True
    if ways[0] == ways[1]:
        return free < for_a_show(after)
    return free < reserve(after) + _ROOMY_A_PIXEL * sum(spec["pixels"] for spec in after["outputs"])


def for_followers(settings: Settings) -> int:
    zones = len(settings.get("zones", ()))
    timers = ("remember" in settings) + ("daily_hours" in settings["standalone"])
    return _ZONING_BYTES * bool(zones) + _ZONE_BYTES * zones + _TIMER_BYTES * timers


def needed(settings: Settings) -> int:
    """The least that the buffers take, with one place for frames and one wire buffer for each output."""
    a_pixel = ONE_FRAME  # the frame being received
    a_pixel += 16 if settings.get("blend") else 8 if settings.get("dither") else 0  # RGB leaves a quarter to spare
    a_pixel += 3 * shows_open(settings)
    total, tables = _SPARE_BYTES, {}
    sizes = {}
    for spec in settings["outputs"]:
        encoder = Encoder(chip_of(settings, spec), spec["pixels"])
        sizes[spec["pin"]] = encoder.size
        total += a_pixel * spec["pixels"]
        colouring = str([spec.get(key) for key in ("chip", "order", "invert", "gamma", "brightness", "white_balance")])
        tables[colouring] = 512 * encoder.channels + 700  # a table and a gamma curve
    total += max(0, settings.get("shape_bytes", 0) - _FREE_SHAPE_BYTES)
    total += _SUPPLY_BYTES * ("power_pin" in settings)
    total += for_followers(settings)
    if "sender_cells" in settings:
        pixels = sum(spec["pixels"] for spec in settings["outputs"])
        total += _ARRANGING_BYTES + settings["cells_bytes"] + 4 * pixels
        total += ONE_FRAME * max(0, settings["sender_cells"] - pixels)
    if settings.get("lanes"):
        from .send.lanes import slots_for

        total += _SHARING_BYTES + _OUTPUT_BYTES * max(0, len(sizes) - 8)
        for pin, count in settings["lanes"]:
            total += slots_for(count) * max(sizes.pop(each) for each in range(pin, pin + count))
    return total + sum(sizes.values()) + sum(tables.values())


def for_frames(settings: Settings, pixels: int, left: int) -> int:
    """The parser's share of what `needed` leaves. Two frames come before a second wire buffer, wide ones after."""
    free = left - (_SPARE_WITH_LANES if settings.get("lanes") else _SPARE_BYTES)
    if free > _ROOMY_A_PIXEL * pixels:
        return TWO_WIDE_FRAMES
    has_white = any("w" in chip_of(settings, spec).order for spec in settings["outputs"])
    shares = (TWO_RGBW_FRAMES, TWO_FRAMES) if has_white else (TWO_FRAMES,)
    return max([ONE_FRAME] + [share for share in shares if free > (share - ONE_FRAME) * pixels])


def is_tight(pixels: int, share: int, left: int) -> bool:
    """Whether little remains of what `needed` leaves, once the parser and second wire buffers have theirs."""
    return left - share * pixels < _TIGHT_BYTES
