"""From a pattern's text to its program."""

import ast
import copy
import functools
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from pixelwire_pico.play import program_format as form
from pixelwire_pico.play import shape as shapes
from pixelwire_pico.play.palettes import PALETTES
from pixelwire_pico.settings import MOST_PIXELS

from .. import paths
from ..config import font
from ..config.shape import Places
from ..errors import PixelwireError, nearest
from ..syntax import tree_of
from .compiled import Compiled, Control
from .controls import Controls
from .drawing import MOST_NUMBERS, Drawing, Ranges, as_colour, as_numbers
from .graph import Graph, Node, RefusalError, TooLongError
from .meaning import MEASURES, World
from .programs import Setting, program_for
from .reading import Reader
from .sampling import Reach
from .trial import Caution
from .values import Function, Names

MOST_SOURCE_BYTES = 64 << 10
_USUAL_STEPS, _MOST_STEPS = 30, 1000
_MOST_CAUTIONS = 8
_SHADE = re.compile(r"^(def\s+shade\b|shade\s*=)", re.M)
_ANY = dict.fromkeys("xyz", (0, 1)) | {"index": (0, MOST_PIXELS - 1)} | dict.fromkeys(MEASURES, (1, MOST_PIXELS))
_LINE = _ANY | {"y": (0, 0), "height": (1, 1)}
_PLANE = _ANY | {"height": (2, MOST_PIXELS)}


@dataclass(frozen=True)
class Translation:
    program: bytes
    cautions: tuple[Caution, ...]

    def warnings(self, file: str) -> list[str]:
        return [f"{file}, line {caution.line}: {caution.text}" for caution in self.cautions]


@dataclass(frozen=True)
class _Target:
    ranges: Ranges
    places: Places | None = None  # a built-in pattern is for any
    shape_check: int = 0
    by_wire: bool = False
    has_more_kernels: bool = True


class _Read(NamedTuple):
    colour: list[Node]
    numbers: list[Node]  # that `update` returns
    drawing: Drawing
    update_line: int


class PatternError(PixelwireError):
    def __init__(self, file: str, line: int, text: str) -> None:
        super().__init__(f"{file}, line {line}: {text}")
        self.file, self.line, self.text = file, line, text

    def __reduce__(self) -> tuple[Any, ...]:
        return PatternError, (self.file, self.line, self.text)  # for its way back from another process


@contextmanager
def _blamed(file: str, graph: Graph | None = None) -> Iterator[None]:
    try:
        yield
    except RefusalError as error:
        raise PatternError(file, error.line or (graph.line if graph else 0) or 1, str(error)) from None
    except SyntaxError as error:
        raise PatternError(file, error.lineno or 1, f"{error.msg}. Correct the Python.") from None
    except (RecursionError, MemoryError):
        raise PatternError(file, graph.line if graph else 1, "this is nested too deeply. Shorten it.") from None
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        text = f"pixelwire could not translate this ({type(error).__name__}: {error!s:.80}). Write it another way."
        raise PatternError(file, graph.line if graph else 1, text) from error


def _parsed(source: str, file: str) -> ast.Module:
    with _blamed(file), warnings.catch_warnings(action="ignore"):
        if len(source) > MOST_SOURCE_BYTES or "\0" in source:
            raise RefusalError(f"a pattern is text of at most {MOST_SOURCE_BYTES:,} characters. Check the file.")
        tree = tree_of(source.encode(errors="replace").decode())
        compile(tree, "pattern", "exec", dont_inherit=True)  # only to find a `return` or `break` that is out of place
        return tree


def is_code(source: str) -> bool:
    """Whether the pattern is MicroPython code. Beside `shade`, only the right count of parameters makes it so."""
    if _SHADE.search(source):
        return bool(re.search(r"^def\s+(pixel\s*\(([^,)]+,){2}|render\s*\(([^,)]+,){4})[^,)]+,?\s*\)", source, re.M))
    return bool(re.search(r"^(def\s+(pixel|render)\s*\(|(pixel|render)\s*=)", source, re.M))


def is_shade(source: str) -> bool:
    return not is_code(source) and bool(_SHADE.search(source))


def _setting(names: Names, tree: ast.Module, name: str, usual: Any) -> tuple[Any, int]:
    """A line such as `PALETTE = "fire"`: its value, and its number."""
    value = names.get(name, usual)
    line = next((each.lineno for each in ast.walk(tree) if isinstance(each, ast.Name) and each.id == name), 1)
    if not isinstance(value, str if isinstance(usual, str) else int | float):
        kind = "text" if isinstance(usual, str) else "a fixed number"
        raise RefusalError(
            f"{name} must be {kind}, as in {name} = {usual!r}. Rename it, if it is for something else.", line
        )
    return value, line


def _uses(graph: Graph, *kinds: str) -> bool:
    return any(node.kind in kinds or (node.kind == "given" and node.detail in kinds) for node in graph.nodes)


def _palette_and_ink(graph: Graph, names: Names, tree: ast.Module) -> tuple[str, bytes]:
    palette, line = _setting(names, tree, "PALETTE", "rainbow") if _uses(graph, "palette") else ("rainbow", 1)
    if (palette := palette.strip().lower()) not in PALETTES:
        raise RefusalError(f"there is no palette {palette[:40]!r}. {nearest(palette[:40], PALETTES)}", line)
    text, line = _setting(names, tree, "TEXT", "pixelwire") if _uses(graph, "ink", "text_width") else (" ", 1)
    try:
        return palette, font.columns_of(text)
    except PixelwireError as error:
        raise RefusalError(str(error), line) from None


def _imports_memory(tree: ast.Module) -> bool:
    """`import *` counts only if the name is then used, since earlier files may have an `update` for something else."""
    found = [
        each for each in ast.walk(tree) if "memory" in [getattr(each, key, 0) for key in ("id", "name", "attr", "arg")]
    ]
    uses = [each for each in found if isinstance(each, ast.Name | ast.Attribute) and isinstance(each.ctx, ast.Load)]
    return any(isinstance(each, ast.alias) for each in found) or 0 < len(uses) == len(found)


def _colour(reader: Reader, shade: Function, drawing: Drawing) -> list[Node]:
    result = copy.copy(drawing).result_of(reader, shade)  # a copy, since what `update` has made, `shade` may not change
    return [reader.graph.node(level) for level in as_colour(reader, result)]


def _remembered(reader: Reader, update: Function, shade: Function, drawing: Any) -> _Read:
    """`memory()` gives what `update` returns, which is not known until that has been read. So each shape is tried.

    A `zip` with too many numbers tells how many its other side has, which is the shape to try next.
    """
    graph, errors = reader.graph, []
    returned = [each.value for each in ast.walk(update.definition) if isinstance(each, ast.Return)]
    likely = [len(each.elts) for each in returned if isinstance(each, ast.Tuple | ast.List)]
    left = list(dict.fromkeys((*(each for each in likely if each <= MOST_NUMBERS), 0, MOST_NUMBERS + 1, 3, 2, 4, 1)))
    suspicions = {key: list(alike) for key, alike in graph.suspicions.items()}
    while left:
        shape, found = left.pop(0), None
        graph.suspicions = {key: list(alike) for key, alike in suspicions.items()}
        try:
            numbers, found = as_numbers(reader, (tried := drawing(shape)).result_of(reader, update))
            if found == shape:
                line = graph.line
                return _Read(_colour(reader, shade, tried), numbers, tried, line)
            left.sort(key=lambda each: each != found)
        except TooLongError:
            raise
        except RefusalError as error:
            errors.append((found != shape, RefusalError(str(error), error.line or graph.line)))
    text = "update must return as many numbers as `memory()` gives it. Check each `return`."
    raise min(errors, key=lambda each: each[0])[1] if errors else RefusalError(text, update.definition.lineno)


def _compiled(source: str, file: str, target: _Target) -> tuple[Compiled, list[Caution]]:
    tree, graph, controls = (
        _parsed(source, file),
        Graph(target.places, has_more_kernels=target.has_more_kernels),
        Controls(),
    )
    with _blamed(file, graph):
        reader = Reader(graph, Reach(graph, controls.listed), controls)
        names = reader.read(tree)
        if not isinstance(shade := names.get("shade"), Function):
            raise RefusalError(
                "there is no function `shade`. Add `def shade(x, y, t):`, returning red, green and blue.", 1
            )
        update = names.get("update") if _imports_memory(tree) else None
        steps, line = _setting(names, tree, "STEPS", _USUAL_STEPS) if update else (_USUAL_STEPS, 1)
        if not 1 <= steps <= _MOST_STEPS:
            raise RefusalError(f"STEPS is how often `update` runs in a second. Give 1 to {_MOST_STEPS}.", line)
        drawing_for = functools.partial(Drawing, graph, target.ranges, steps, by_wire=target.by_wire)
        if isinstance(update, Function):
            colour, numbers, drawing, update_line = _remembered(reader, update, shade, drawing_for)
        else:
            colour, numbers = _colour(reader, shade, drawing_for(None)), []
        palette, ink = _palette_and_ink(graph, names, tree)
        world = World(target.places, 0, PALETTES[palette], ink)  # type: ignore[arg-type]
        setting = Setting(world, target.places is not None, controls.listed, target.shape_check, palette)
        graph.work_left += 300_000
        program, cautions = program_for(colour, None, setting)
        found = Compiled(program.content, b"", tuple(controls.listed), (program.paces, 0))
        found = replace(found, flags=form.MORE_KERNELS * program.has_more_kernels)
        if numbers:
            graph.line = update_line
            later, more = program_for(numbers, drawing.place(), setting)
            found = replace(found, update=later.content, paces=(program.paces, later.paces), rate=round(1000 * steps))
            found = replace(found, numbers=len(numbers), flags=form.MORE_KERNELS | form.BY_WIRE * target.by_wire)
            cautions += more
        return found, sorted(set(cautions))[:_MOST_CAUTIONS]


@functools.lru_cache(maxsize=16)
def _translated(source: str, file: str, shape: bytes, lengths: tuple[int, ...], version: int) -> Translation:
    places = Places.of(shape, list(lengths))
    placed = places.only(places.steps[shapes.PLACED] == 1)
    is_newest = version == form.COVERED_VERSION
    target = _Target(_ANY, placed.both_ways(), shapes.check_of(shape), not placed.is_grid, is_newest)
    compiled, cautions = _compiled(source, file, target)
    if not (is_newest or compiled.is_plain):
        raise PixelwireError("This pattern needs newer firmware than the Pico has. Run `pixelwire flash CONFIG` first.")
    return Translation(replace(compiled, source=source * is_newest).packed(), tuple(cautions))


def translated(
    source: str, file: str, shape: bytes, lengths: Sequence[int], version: int = form.COVERED_VERSION
) -> Translation:
    """A program for one installation, which has been tried on its pixels. `version` is the newest that it plays."""
    return _translated(source, file, shape, tuple(lengths), version)


def for_shape(source: str, file: str, shape: bytes, lengths: Sequence[int]) -> bytes:
    return translated(source, file, shape, lengths).program


def built_in(name: str, places: Places | None = None) -> list[bytes]:
    """Its program for any line; and then that for any plane, if it differs. `text` is fitted to the `places`' rows.

    On rings and points, a pattern with memory runs along the wire.
    """
    planes = {*map(tuple, places.measures[1:, places.heights > 1].T)} if places and name == "text" else ()
    is_fitted = len(planes) == 1  # zones may each have another size
    programs = _built_in(name, places.grid() if places and is_fitted else (0, 0))
    return programs[:1] if places and Compiled.of(programs[0]).numbers and not places.is_grid else programs


def built_in_controls(name: str) -> tuple[Control, ...]:
    return () if name == "off" else Compiled.of(built_in(name)[0]).controls


@functools.cache
def _built_in(name: str, grid: tuple[int, int]) -> list[bytes]:
    source = (paths.PATTERNS / f"{name}.py").read_text("utf-8").replace("ROWS = 0, 0", f"ROWS = {grid}")
    targets = _Target(_LINE, by_wire=True), _Target(_PLANE)
    return list(dict.fromkeys(_compiled(source, f"{name}.py", target)[0].packed() for target in targets))
