"""Lists, stores and removes shows. A show takes its name only once it is whole, so a power cut loses nothing."""

import os
from binascii import crc32

from .show_format import FOLDER, SUFFIX, Reader, path_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..controller import Controller

_PART = FOLDER + "/upload.part"
_KEPT_FREE = 48 * 1024  # so that settings and firmware can still be replaced


def _free_bytes() -> int:
    status = os.statvfs("/")
    try:
        abandoned = os.stat(_PART)[6]  # the next upload takes its place
    except OSError:
        abandoned = 0
    usable = max(0, status[0] * status[3] + abandoned - _KEPT_FREE)
    return int(usable - usable // 256)  # littlefs keeps pointers in a file's blocks


def _discard(path: str) -> None:
    try:
        os.remove(path)
    except OSError:
        pass


class Upload:
    def __init__(self, name: str, size: int) -> None:
        self._path = path_of(name)
        _discard(_PART)
        if size > _free_bytes():
            raise OSError(f"the show takes {size} bytes and only {_free_bytes()} are free")
        if FOLDER not in os.listdir():
            os.mkdir(FOLDER)
        self._left = size
        self._file = open(_PART, "wb")

    def write(self, data: bytes) -> "dict[str, Any]":
        if len(data) > self._left:
            raise ValueError("more data than was announced")
        self._left -= self._file.write(data)
        return {"left": self._left}

    def close(self) -> None:
        self._file.close()

    def finish(self, expected: int, controller: "Controller") -> None:
        self.close()
        crc = 0
        with open(_PART, "rb") as file:
            while block := file.read(1024):
                crc = crc32(block, crc)
                controller.guard.feed()
        if self._left or crc != expected:
            _discard(_PART)
            raise ValueError("the show did not arrive whole")
        os.rename(_PART, self._path)


def _describe(file_name: str) -> "dict[str, Any]":
    path = f"{FOLDER}/{file_name}"
    entry: dict[str, Any] = {"name": file_name[: -len(SUFFIX)], "bytes": os.stat(path)[6]}
    try:
        with open(path, "rb") as file:
            reader = Reader(file)
        entry.update(pixels=reader.pixels, frames=reader.frames, seconds=reader.ms / 1000)
    except ValueError as error:
        entry["error"] = str(error)
    return entry


def carry_out(controller: "Controller", request: "dict[str, Any]") -> "dict[str, Any]":
    op = request["op"]
    if op == "shows":
        files = [name for name in os.listdir(FOLDER) if name.endswith(SUFFIX)] if FOLDER in os.listdir() else []
        first = request.get("offset", 0)
        return {"shows": [_describe(name) for name in files[first : first + 8]], "free": _free_bytes()}
    if op == "upload":
        if controller.upload:
            controller.upload.close()
        controller.upload = None
        controller.upload = Upload(request["name"], request["size"])
        return {}
    if op == "store":
        upload, controller.upload = controller.upload, None
        upload.finish(request["crc"], controller)
    elif op == "remove":
        os.remove(path_of(request["name"]))
    else:
        raise ValueError(f"unknown request {op}")
    controller.replay()  # the player may have the old file open
    return {}
