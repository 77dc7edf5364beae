"""Each board's facts, from the files in boards/."""

import functools
import tomllib
from dataclasses import dataclass

from . import paths
from .errors import PixelwireError


@dataclass(frozen=True)
class Board:
    name: str
    title: str
    micropython: str
    oldest_micropython: list[int]
    processor: str
    system_hz: int
    pins: list[int]
    state_machines: int
    heap_bytes: int
    file_system: list[int]
    emulated: bool

    def check_release(self, release: tuple[int, ...], holder: str) -> None:
        if list(release[:2]) < self.oldest_micropython:
            raise PixelwireError(
                f"{holder} has MicroPython {release[0]}.{release[1]}, which is too old: pixelwire needs "
                f"{'.'.join(map(str, self.oldest_micropython))} or later. Get it from {self.download_page}"
            )

    @property
    def download_page(self) -> str:
        return f"https://micropython.org/download/{self.micropython}/"


@functools.cache
def all_boards() -> dict[str, Board]:
    files = sorted(paths.BOARDS.glob("*.toml"))
    return {file.stem: Board(file.stem, **tomllib.loads(file.read_text(encoding="utf-8"))) for file in files}
