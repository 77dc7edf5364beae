"""Imports the firmware, a quarter of a second sooner than a plain import would. It is on the heap only meanwhile."""

import gc
import sys

import vfs

from .hints import Callable
from .native import unload

_PACKAGE = __file__.rsplit("/", 1)[0]
_SUFFIX = "." + __file__.rsplit(".", 1)[1]


class _Folder:
    """For each module, MicroPython searches the flash for a folder, a .py and a .mpy, and only then opens one.

    This is mounted over the package's folder, and gives those answers with no search.
    """

    def mount(self, *_: object) -> None:
        pass

    umount = mount

    def stat(self, path: str) -> tuple[int, ...]:
        if path in ("/draw", "/play", "/receive", "/send", "/system"):
            return (0x4000,) * 10  # the mode of a folder
        if path.endswith(_SUFFIX) and "__init__" not in path:
            return (0x8000,) * 10
        raise OSError

    def open(self, path: str, mode: str) -> object:
        return open("/." + _PACKAGE + path, mode)  # the same place, by a name that is not under the mount


def load() -> Callable[[], None]:
    """Returns the firmware's `main`."""
    path, sys.path[:] = sys.path[:], [".frozen"]  # or it would search the flash for built-in modules too
    vfs.mount(_Folder(), _PACKAGE)
    try:
        from .settings_file import buffer_bytes

        # Frequent collections slow the start, but pack the code low in the heap and leave the rest in one piece.
        needed = buffer_bytes()
        gc.threshold(2048 if needed > 80_000 else 6144 if needed > 15_000 else 65_536)
        from .start import main
    finally:
        vfs.umount(_PACKAGE)
        sys.path[:] = path
    unload("loading")
    return main
