"""The names of the built-in patterns, and of users' own."""

import ast
import functools
import re
from pathlib import Path

from .. import paths
from ..errors import PixelwireError, nearest
from ..syntax import tree_of

NAME_FORM = "[a-z][a-z0-9_]{0,31}"  # as a regular expression
# No release has let anything of the user's have these names. Earlier ones allowed the other built-in patterns'.
FIRST_NAMES = (
    *("off", "aurora", "breathe", "candle", "chase", "comet", "confetti", "fire", "gradient", "meteor", "noise"),
    *("plasma", "rainbow", "scanner", "solid", "twinkle", "waves", "wipe"),
)


@functools.cache
def built_in() -> dict[str, str]:
    """Each pattern's name and description."""
    found = {"off": "Black."}
    for file in sorted(paths.PATTERNS.glob("[a-z]*.py")):
        found[file.stem] = (ast.get_docstring(tree_of(file.read_bytes())) or "").split("\n")[0]
    return found


@functools.cache
def usual_palette(name: str) -> str:
    """A built-in pattern's."""
    found = name != "off" and re.search(r'^PALETTE = "(\w+)"', (paths.PATTERNS / f"{name}.py").read_text("utf-8"), re.M)
    return found[1] if found else "rainbow"


def name_of(path: Path) -> str:
    """On the Pico, of a user's file."""
    name = re.sub("[- ]", "_", path.stem.lower())
    if not re.fullmatch(NAME_FORM, name):
        raise PixelwireError(f"pattern {path.name!r}: name the file with up to 32 letters and digits, a letter first.")
    if name in FIRST_NAMES:
        raise PixelwireError(f"pattern {path.name!r}: there already is a pattern called {name!r}. Rename the file.")
    return name


def resolve(written: str, folder: Path, own: dict[str, Path]) -> str:
    """The pattern's name on the Pico. A file's is added to `own`."""
    name = written.strip().lower()
    if not name.endswith(".py"):
        if name not in built_in() and name not in own:
            raise PixelwireError(f"unknown pattern {written!r}. {nearest(name, [*built_in(), *own])}")
        return name
    path = folder / written.strip().replace("\\", "/")
    name = name_of(path)
    if not path.is_file():
        raise PixelwireError(f"pattern {written!r}: there is no file {path}. Put it beside the configuration.")
    if own.setdefault(name, path) != path:
        raise PixelwireError(f"pattern {written!r}: there already is a pattern called {name!r}. Rename the file.")
    return name
