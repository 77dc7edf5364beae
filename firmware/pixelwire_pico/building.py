"""Loads the settings, and makes the buffers and the lines that they need. It is on the heap only while it does so."""

import gc
import sys

from . import memory
from .draw.canvas import Canvas
from .draw.display import Display
from .draw.output import Output
from .hints import TYPE_CHECKING, Any, OutputSpec, Settings
from .native import CAN_AIM, ROOMY_PIXELS, address_of, const, pack_heap, unload
from .receive.link import Link
from .receive.parser import ONE_FRAME
from .receive.usb_port import UsbPort
from .send.wire import Wire
from .settings import SAFE, chip_of
from .system.console import Console
from .system.kernels import own_address
from .system.sleeper import Sleeper
from .system.watchdog import DAMAGED_SETTINGS, NEWER_SETTINGS, NO_SETTINGS, UNKNOWN_MICROPYTHON, Watchdog

if TYPE_CHECKING:
    from .draw.sharing import Group
    from .draw.supply import Supply
    from .play.button import Button
    from .play.zones import Zones
    from .receive.greeter import Greeter
    from .system.fast_clock import FastClock

_NEW_USB_DRIVER = (1, 29)
_FEW_PIXELS = const(3000)  # which cannot fill the heap
_OWN_BYTES = const(9000)  # of this code and what it imports, which are freed once the buffers are made
_FULL_BYTES = const(14_000)  # with less than this beyond what `memory.needed` allows, the heap is nearly full
_GAP_BYTES = const(4500)
_AMPLE_BYTES = const(30_000)  # beside the buffers
_TIGHT_THRESHOLD = const(4096)  # bytes allocated between collections
_FULL_THRESHOLD = const(2048)  # the same, if the heap is nearly full


def load_settings(watchdog: Watchdog) -> Settings:
    """The stored ones; or, with a fault code, those of the safe mode."""
    from .settings_file import NewerFormatError, load

    if not (CAN_AIM and 0 < own_address() - address_of(own_address) < 8):
        watchdog.record(RuntimeError("MicroPython's objects are laid out in a new way"), UNKNOWN_MICROPYTHON)
        return SAFE
    try:
        return load()
    except OSError as error:
        watchdog.record(error, NO_SETTINGS)
    except NewerFormatError as error:
        watchdog.record(error, NEWER_SETTINGS)
    except (ValueError, MemoryError) as error:
        watchdog.record(error, DAMAGED_SETTINGS)
    finally:
        unload("settings_file")
    return SAFE


def new_link(console: Console, sleeper: Sleeper, *, shares_repl: bool) -> Link:
    if shares_repl:
        from .receive.repl_port import ReplPort

        return Link(ReplPort(console, sleeper))
    if sys.implementation.version >= _NEW_USB_DRIVER:
        from .receive.wary_parser import WaryParser
        from .receive.wary_port import WaryPort

        return Link(WaryPort(sleeper.wake_flag), WaryParser)
    return Link(UsbPort(sleeper.wake_flag))


def _free_bytes(ample: int) -> int:
    """Exact, unless it is at least `ample`. A collection takes 15 ms, which would delay the first light."""
    if gc.mem_free() < ample:
        gc.collect()
    return gc.mem_free()


def open_clock(settings: Settings) -> "FastClock | None":
    if "cpu_mhz" not in settings:
        return None
    from .system.fast_clock import FastClock

    return FastClock(settings["cpu_mhz"])


def size_link(link: Link, settings: Settings, *, unchanged: bool) -> bytearray | None:
    """Give the parser its memory. With `unchanged` settings, as after a crash, it keeps what it has.

    If the heap will be nearly full, this returns a block to hold until the start is over. Small objects cannot chop it
    up, so it then leaves one gap that is large enough for a reply or a pattern.
    """
    wired = sum(spec["pixels"] for spec in settings["outputs"])
    pixels, link.inbox.arranger = max(1, wired, settings.get("sender_cells", 0)), None
    # Frequent collections put small objects in the gaps, so that the free space stays in one piece.
    gc.threshold(_TIGHT_THRESHOLD if wired > _FEW_PIXELS else -1)
    if unchanged and pixels == link.parser.pixels > 1:
        link.forget()  # USB still has a transfer into that memory, so it could not be freed
        return None
    link.resize(1, ONE_FRAME)  # frees the old memory
    needed = memory.needed(settings)
    unload("chips")  # those in use are now known
    left = _free_bytes(needed + _AMPLE_BYTES + 32 * pixels) - needed
    share = memory.for_frames(settings, pixels, left + _OWN_BYTES)
    try:
        link.resize(pixels, share)
    except MemoryError:  # there is enough, but not in one piece
        link.resize(pixels, ONE_FRAME)
    if not memory.is_tight(pixels, share, left):
        gc.threshold(-1)
        if wired > ROOMY_PIXELS or len(settings["outputs"]) > 1 or "zones" in settings:
            pack_heap()
    elif left - (link.parser.memory - ONE_FRAME) * pixels < _FULL_BYTES:
        gc.threshold(_FULL_THRESHOLD)
        return bytearray(_GAP_BYTES)
    return None


def open_link(link: Link, settings: Settings) -> "Greeter | None":
    """Add the options for senders, once the large buffers are made."""
    if settings.get("sender_cells"):
        from .receive.arranging import Arranger

        link.inbox.arranger = Arranger(sum(spec["pixels"] for spec in settings["outputs"]), settings["sender_cells"])
    if not settings.get("adalight_greeting"):
        return None
    from .receive.greeter import Greeter

    return Greeter(link)


def open_button(settings: Settings) -> "Button | None":
    if "button" not in settings["standalone"]:
        return None
    from .play.button import Button

    return Button(settings["standalone"]["button"])


def open_zones(display: Display, settings: Settings) -> "Zones | None":
    if "zones" not in settings:
        return None
    from .play.zones import Zones

    return Zones(settings, display.canvas.outputs, display.canvas.skips)  # type: ignore[arg-type]


def open_supply(display: Display, settings: Settings) -> "Supply | None":
    if "power_pin" not in settings:
        return None
    from .draw.supply import Supply

    return Supply(settings, display)


def open_display(display: Display, settings: Settings) -> None:
    specs, outputs, offset = settings["outputs"], [], 0
    for number, spec in enumerate(specs):
        outputs.append(Output(chip_of(settings, spec), spec, number, offset))
        offset += spec["pixels"]
    skips: Any = None
    groups: list[Group] = []
    if settings.get("lanes"):
        from .draw.sharing import groups_of

        groups = groups_of(settings, outputs)
    alone = [output for output in outputs if not any(output in group.outputs for group in groups)]
    lines: list[Output | Group] = alone + groups
    for line in lines:
        line.buffers.append(line.encoder.new_buffer())
    if settings.get("skip_file") or any(spec.get("skip") for spec in specs):
        from .draw.skips import Skips

        skips = Skips(settings, outputs)
    if "zones" in settings:
        from .draw.zone_mask import ZoneMask

        skips = ZoneMask(settings, outputs, skips)
    canvas = Canvas(outputs, groups, skips, display.wire)
    if settings.get("dither") or settings.get("blend"):  # their buffers come before any second ones
        from .draw.adjusting import smooth

        smooth(canvas, settings)
    wanted = sum(line.encoder.size for line in lines) + memory.reserve(settings) - _OWN_BYTES
    has_room = _free_bytes(wanted + _AMPLE_BYTES) > wanted
    for line in lines if has_room else ():
        line.buffers.append(line.encoder.new_buffer())
    # Each step's code goes before the next step's comes, since there may be room for only one.
    unload("memory", "wiring")
    _connect(display.wire, groups, alone, specs)
    unload("send.opening", "send.pio_source", "send.waveform")
    from .draw.adjusting import adjust

    adjust(canvas, settings)
    display.open(canvas, 1 + has_room)


def _connect(wire: Wire, groups: "list[Group]", alone: list[Output], specs: list[OutputSpec]) -> None:
    from .send import waveform  # noqa: F401  # first, since an import within an import takes much of the stack
    from .send.opening import connect

    for group in groups:
        connect(wire, group.encoder, group.buffers, {"pin": group.pin})
    for output in alone:
        connect(wire, output.encoder, output.buffers, specs[output.number])
