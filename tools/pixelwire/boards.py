"""Each board's facts, from the files in boards/."""

import functools
import tomllib
from dataclasses import dataclass

from . import paths


@dataclass(frozen=True)
class Board:
    name: str
    title: str
    micropython: str
    processor: str
    system_hz: int
    pins: list[int]
    state_machines: int
    heap_bytes: int
    file_system: list[int]
    emulated: bool

    @property
    def download_page(self) -> str:
        return f"https://micropython.org/download/{self.micropython}/"


@functools.cache
def all_boards() -> dict[str, Board]:
    files = sorted(paths.BOARDS.glob("*.toml"))
    return {file.stem: Board(file.stem, **tomllib.loads(file.read_text(encoding="utf-8"))) for file in files}
