"""The names of the built-in patterns, and of users' own."""

import ast
import functools
import re
from pathlib import Path

from .. import paths
from ..errors import PixelwireError, nearest


@functools.cache
def built_in() -> dict[str, str]:
    """Each pattern's name and description."""
    found = {"off": "Black."}
    for file in sorted((paths.FIRMWARE / "patterns").glob("[a-z]*.py")):
        found[file.stem] = (ast.get_docstring(ast.parse(file.read_bytes())) or "").split("\n")[0]
    return found


def resolve(written: str, folder: Path, own: dict[str, Path]) -> str:
    """The pattern's name on the Pico. A file's is added to `own`."""
    name = written.strip().lower()
    if not name.endswith(".py"):
        if name not in built_in() and name not in own:
            raise PixelwireError(f"unknown pattern {written!r}. {nearest(name, [*built_in(), *own])}")
        return name
    path = folder / written.strip().replace("\\", "/")
    name = re.sub("[- ]", "_", path.stem.lower())
    if not re.fullmatch("[a-z][a-z0-9_]{0,31}", name):
        raise PixelwireError(f"pattern {written!r}: name the file with up to 32 letters and digits, a letter first.")
    if not path.is_file():
        raise PixelwireError(f"pattern {written!r}: there is no file {path}. Put it beside the configuration.")
    if name in built_in() or own.setdefault(name, path) != path:
        raise PixelwireError(f"pattern {written!r}: there already is a pattern called {name!r}. Rename the file.")
    return name
