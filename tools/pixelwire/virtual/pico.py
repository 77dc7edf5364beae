"""A virtual Pico with its strips and a USB host, driven in emulated time."""

import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..config import limits
from ..config.loading import Config
from ..errors import PixelwireError
from ..install import build, stock_image, uf2
from .machine import Machine
from .strips import BackupInput, Strip, model_of
from .usb_host import SerialPort, UsbHost

_LATEST_START = 1.0  # seconds; with only the REPL's port, nothing on the bus shows that the firmware has started
_SLOWEST_START = 20  # seconds, on a heap that is nearly full, with many zones


def flash_image(config: Config, files: dict[str, bytes] | None = None, micropython: Path | None = None) -> bytes:
    """MicroPython with these files; by default, with the configuration's build."""
    if not config.board.emulated:
        raise PixelwireError(
            f'The {config.board.title} is not emulated. Set board = "pico" to try the same strips on a virtual Pico.'
        )
    image = stock_image.to_emulate(micropython)
    limits.check_release(config.settings, config.board, image.release)
    return uf2.with_files(image, build.build(config) if files is None else files).flash


class VirtualPico:
    def __init__(
        self, config: Config, flash: bytes | None = None, plugged: bool = True, dtr: bool = True, serial: str = ""
    ) -> None:
        self.serial = serial or secrets.token_hex(8)
        self.machine = Machine(flash or flash_image(config), bytes.fromhex(self.serial))
        self.usb = UsbHost(self.machine, plugged, dtr)
        self.strips: list[Strip] = []
        self.backups: list[Strip] = []
        self._edges: dict[int, list[float]] = {}
        self.attach(config)

    def attach(self, config: Config) -> None:
        """Wire up the strips that `config` describes, in place of any others."""
        self.config = config
        self.strips, self.backups = [], []
        for edges in self._edges.values():
            del edges[: len(edges) // 2 * 2]
        for chip, spec in config.outputs():
            wiring = chip, spec["pixels"], spec.get("order", ""), spec.get("invert", False)
            self.strips.append(self._wired(model_of(*wiring), spec["pin"], spec.get("clock_pin")))
            if "backup_pin" in spec:
                self.backups.append(self._wired(BackupInput(*wiring), spec["backup_pin"], None))

    def _wired(self, strip: Strip, pin: int, clock_pin: int | None) -> Strip:
        strip.data_edges = self.edges(pin)
        if clock_pin is not None:
            strip.clock_edges = self.edges(clock_pin)
        return strip

    def edges(self, pin: int) -> list[float]:
        if pin not in self._edges:
            self._edges[pin] = self.machine.watch(pin)
        return self._edges[pin]

    @property
    def seconds(self) -> float:
        return self.machine.now / 1e9

    @property
    def frame_port(self) -> SerialPort:
        return self.usb.ports[-1]

    def run(self, seconds: float) -> None:
        self.machine.run(seconds * 1e9)
        for strip in self.strips + self.backups:
            strip.update(self.machine.now)

    def run_until(self, done: Callable[[], Any], most: float = 5, step: float = 0.002) -> None:
        end = self.seconds + most
        while not done():
            if self.seconds > end:
                raise PixelwireError(f"The virtual Pico did not get there in {most:g} s of its own time.")
            self.run(step)

    def is_up(self) -> bool:
        """Whether the firmware's ports are on the bus."""
        if self.config.settings.get("frame_port") == "repl":
            return bool(self.usb.ports) and self.seconds > _LATEST_START
        return len(self.usb.ports) == 2

    def boot(self) -> None:
        """Run until the firmware is up, and its first frame is out."""
        self.run_until(self.is_up, _SLOWEST_START)
        if "power_pin" not in self.config.settings:  # with one, black is never sent
            self.run_until(lambda: all(strip.frames for strip in self.strips))

    def faults(self) -> list[str]:
        named = [(f"output {number}", strip) for number, strip in enumerate(self.strips, 1)]
        named += [("backup line", strip) for strip in self.backups]
        return [f"{name}: {fault}" for name, strip in named for fault in strip.judge.faults]
