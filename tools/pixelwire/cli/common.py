"""Options and output that the commands share."""

import json
import math
import signal
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table

from ..config import loading
from ..errors import PixelwireError
from ..scope.pulses import Judge, describe, duration, windows
from ..shading import compiler, demands

# Users' text is printed as it is, never as Rich's markup.
out = Console(markup=False, highlight=False, emoji=False)
_err = Console(markup=False, highlight=False, emoji=False, stderr=True)


def finite(value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise typer.BadParameter("it must be a number")
    return value


ConfigFile = Annotated[
    Path, typer.Argument(metavar="CONFIG", help="The configuration, a TOML file.", show_default=False)
]
MediaFile = Annotated[Path, typer.Argument(help="An image, a video, an FSEQ file, or - for raw RGB on standard input.")]
Port = Annotated[str | None, typer.Option(help="The frame port, as a device or a URL. By default, found by itself.")]
EitherPort = Annotated[
    str | None, typer.Option(help="Either of the Pico's ports, as a device or a URL. By default, found by itself.")
]
Serial = Annotated[str | None, typer.Option(help="The start of a Pico's serial number, to choose among several.")]
Ports = Annotated[list[str] | None, typer.Option("--port", help="A frame port, as a device or a URL. May be repeated.")]
Serials = Annotated[
    list[str] | None, typer.Option("--serial", help="A Pico's serial number. Repeat it to join several.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
MicroPython = Annotated[Path | None, typer.Option(help="A MicroPython .uf2. By default, 1.25.0 for the Pico.")]
Size = Annotated[str | None, typer.Option(help="Raw RGB's size, such as 32x16. By default, the layout's.")]
Fps = Annotated[float | None, typer.Option(min=0.001, max=1000, callback=finite, help="Raw RGB's frames a second.")]
StartChannel = Annotated[int, typer.Option(min=1, help="The FSEQ channel of the first pixel.")]


def say(text: str) -> None:
    """Progress, warnings and errors go to standard error."""
    _err.print(text, soft_wrap=True)


def load_config(path: Path, *, with_patterns: bool = True) -> loading.Config:
    loaded = loading.load(path)
    try:
        of_patterns = demands.check_config(loaded).warnings if with_patterns else []
    except compiler.PatternError:
        raise
    except PixelwireError as error:
        raise PixelwireError(f"{path}: {error}") from None
    for warning in (*loaded.warnings, *of_patterns):
        say(f"Warning: {warning}")
    return loaded


def tell(text: str) -> None:
    out.print(text, soft_wrap=True)


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2))


def print_table(headings: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    for row in rows:
        table.add_row(*("" if cell is None else str(cell) for cell in row))
    out.print(table)


def print_pulses(judges: Iterable[tuple[str, Judge]]) -> None:
    rows = []
    for name, judge in judges:
        for number, measure in enumerate(measure for measure in windows(judge.chip) if measure in judge.seen):
            (least, most), (shortest, longest) = windows(judge.chip)[measure], judge.seen[measure]
            seen = describe(shortest, longest if most < math.inf or longest < 2 * shortest else math.inf)
            margin = judge.margin(measure)
            beyond = "within a sample" if -margin <= judge.sample_ns else f"{duration(-margin)} OUTSIDE"
            verdict = duration(margin) if margin >= 0 else beyond
            rows.append(
                (
                    "" if number else name,
                    measure,
                    seen,
                    describe(least, most),
                    verdict if least or most < math.inf else "",
                )
            )
    print_table(("Line", "Pulse", "Measured", "Datasheet", "Margin"), rows)


def progress_bar() -> Progress:
    text = TextColumn("{task.description}", markup=False)
    return Progress(text, BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), console=_err)


def stop_on_terminate() -> None:
    """Let a service manager's stop end a command as Ctrl-C does."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
