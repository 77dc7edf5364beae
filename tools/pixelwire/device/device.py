"""A connected Pico, as the commands use it. The public `Pico` shows a small part of this."""

import copy
from collections.abc import Callable
from functools import cached_property
from types import TracebackType
from typing import Any, Self

import lz4.block
import numpy as np
from numpy.typing import NDArray

from pixelwire_pico.receive import pxw
from pixelwire_pico.settings import chip_of
from pixelwire_pico.settings_types import Settings
from pixelwire_pico.wiring import wiring_of

from ..config import limits
from ..config.boards import Board, all_boards
from ..config.layout import Layout
from ..errors import PixelwireError
from . import discovery, reaching
from .connection import Connection, Port
from .report import Report
from .serial_port import open_port

# For a kind of frame: its compressed kind, and the key of `info` that says whether a Pico takes that.
_COMPRESSED = {
    pxw.FRAME_8: (pxw.FRAME_LZ4, "compressed_frames"),
    pxw.FRAME_RGBW: (pxw.FRAME_RGBW_LZ4, "compressed_rgbw_frames"),
}


def narrowed(colours: NDArray[Any]) -> NDArray[np.uint8]:
    """At 8 bits, rounded."""
    return np.asarray(colours if colours.itemsize == 1 else (colours.astype(np.uint32) + 128) // 257, np.uint8)


def check_output(number: int | None, count: int) -> None:
    """Users count outputs from 1. None means all of them."""
    if number is not None and not 1 <= number <= count:
        raise PixelwireError(f"There is no output {number}. Choose from 1 to {count}.")


def _board_of(settings: Settings) -> Board:
    return all_boards().get(settings.get("board", ""), all_boards()["pico"])


class Device:
    def __init__(self, port: Port, port_name: str, *, either_port: bool = False) -> None:
        """The port is closed if the Pico does not answer."""
        try:
            self.connection = Connection(port, port_name)
            self._greeting = self.connection.greet(either_port=either_port)
            self.read_settings()
        except BaseException:
            port.close()
            raise
        self.serial = str(self._greeting["serial"])
        self.name = self.serial  # by which to find it again
        self.report: Report | None = None  # the latest that state.py has read
        self.listing: tuple[int, dict[str, Any]] | None = None  # of the shows, and the report's count when it was read
        self.program_starts: dict[tuple[str, int], bytes] = {}  # of the user's patterns, by name and that count

    @classmethod
    def open(cls, port: str | None = None, serial: str | None = None) -> Self:
        """With neither, the only Pico that is attached."""
        device = reaching.through_a_start(
            lambda name: cls(open_port(name), name), lambda: port or reaching.frame_port(serial)
        )
        device.name = discovery.name_at(device.connection.name) or device.serial
        return device

    def read_settings(self) -> None:
        reply = self.connection.ask("settings")
        self.settings: Settings = reply["settings"]
        self.settings_check: int | None = reply.get("settings_check")

    @cached_property
    def layout(self) -> Layout:
        if not self.settings.get("layout"):
            return Layout.plain(self.pixels)
        text = ""
        while part := self.connection.ask("layout", offset=len(text))["text"]:
            text += part
        return Layout.from_json(text, self.pixels)

    @property
    def pixels(self) -> int:
        return sum(self.lengths)

    @property
    def lengths(self) -> list[int]:
        return [spec["pixels"] for spec in self.settings["outputs"]]

    @property
    def pattern_format(self) -> int | None:
        return self._greeting.get("pattern_format")

    @property
    def newest_pattern_format(self) -> int:
        return int(self._greeting.get("newest_pattern_format", 1))

    @property
    def board(self) -> Board:
        return _board_of(self.settings)

    def says(self, key: str) -> bool:
        """Whether its `info` has this key, which earlier releases' may not."""
        return key in self._greeting

    def require_outputs(self) -> None:
        if not self.pixels:
            raise PixelwireError("The Pico is in its safe mode, with no outputs. `pixelwire info` says why.")

    # Frames

    def send(self, colours: NDArray[Any], flags: int = 0, *, compress: bool = True) -> None:
        """Pixels in the wire's order: RGB at 8 or 16 bits, or RGBW at 8. They go in the best form that it takes."""
        self.require_outputs()
        colours = colours[: self.pixels]
        if colours.shape[1] == 4 and (self.loses_white() or not self._has_white()):
            colours = np.minimum(colours[:, :3].astype(np.uint16) + colours[:, 3:], 255).astype(np.uint8)
        if colours.itemsize == 2 and not (self._greeting["wide_frames"] and (colours % 257).any()):
            colours = narrowed(colours)
        kind = pxw.FRAME_RGBW if colours.shape[1] == 4 else pxw.FRAME_16 if colours.itemsize == 2 else pxw.FRAME_8
        payload = colours.astype(f"<u{colours.itemsize}", copy=False).tobytes()
        compressed_kind, key = _COMPRESSED.get(kind, (kind, ""))
        if compress and self._greeting.get(key):
            block = lz4.block.compress(payload, store_size=False)
            if len(block) < len(payload):
                kind, payload = compressed_kind, block
        self.connection.write(pxw.message(kind, payload, flags))

    def _has_white(self) -> bool:
        return any("w" in chip_of(self.settings, spec).order for spec in self.settings["outputs"])

    def loses_white(self) -> bool:
        """Whether it has white LEDs, and yet cannot take RGBW frames."""
        return self._has_white() and not self._greeting.get("rgbw_frames")

    def show_held(self) -> None:
        self.connection.write(pxw.message(pxw.SHOW))

    def wait(self) -> None:
        """Return once the last frame is on its way to the strips; or, if it is held, once it can start at once."""
        self.connection.post(pxw.WAIT)
        self.connection.reply()

    # State

    def info(self) -> dict[str, Any]:
        return self.connection.ask("info") | self.connection.ask("settings")

    def counters(self) -> dict[str, int]:
        return self.connection.ask("counters")

    def apply(self, settings: Settings, *, play: bool = False) -> dict[str, str]:
        """Run these settings until the next restart. Returns the scenes that failed, and why."""
        return self._applied(settings, self.connection.ask("apply", settings=settings, play=play))

    def _applied(self, settings: Settings, reply: dict[str, Any]) -> dict[str, str]:
        before, self.settings, self.settings_check = self.settings, settings, reply.get("settings_check")
        if wiring_of(settings) != wiring_of(before):
            self._greeting = self.connection.ask("info")
            vars(self).pop("layout", None)
        return dict(reply["skipped"])

    def save(self, settings: Settings) -> None:
        self.connection.ask("save", settings=settings)

    def with_own_frame_port(self, settings: Settings) -> Settings:
        return settings | {"frame_port": self.settings["frame_port"]} if "frame_port" in self.settings else settings

    def checked(self, settings: Settings) -> Settings:
        limits.check(settings, _board_of(settings))
        return settings

    def edit_settings(
        self, edited: Callable[[Settings], Settings], *, save: bool = False, play: bool = False
    ) -> dict[str, str]:
        """With `save`, the stored settings get the same edit, and no other unsaved one. Returns the scenes that fail.

        `edited` gets a copy. If another program has changed the settings since they were read, it gets those too.
        """
        self.require_outputs()
        stored = self.checked(edited(self.connection.ask("settings", saved=True)["settings"])) if save else None
        while True:
            settings = self.checked(edited(copy.deepcopy(self.settings)))
            guarded = self.settings_check is not None and limits.fits_a_request(settings, limits.GUARD_BYTES)
            guard = {"expect": self.settings_check} if guarded else {}
            reply = self.connection.ask("apply", settings=settings, play=play, **guard)
            if not reply.get("stale"):
                break
            self.read_settings()
        skipped = self._applied(settings, reply)
        if stored:
            self.save(stored)
        return skipped

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        try:
            if error is None and not self.connection.in_lines:
                self.wait()
        finally:
            self.connection.close(discard=True)
