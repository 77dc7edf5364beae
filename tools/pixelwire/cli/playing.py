"""The commands that play a pattern: on the Pico, and on the PC alone."""

import itertools
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
import typer
from numpy.typing import NDArray

from pixelwire_pico.play.palettes import PALETTES
from pixelwire_pico.play.scene import SHARED
from pixelwire_pico.play.shape import lengths_of
from pixelwire_pico.state import STREAM

from .. import files
from ..config import loading, patterns, schema, zones
from ..config.shape import Places, places_by_slot
from ..device import changes, live_patterns, state
from ..device.change_schema import in_zone
from ..device.control import Control
from ..device.device import Device, check_output, narrowed
from ..device.names import Names
from ..device.styles import STYLES
from ..errors import PixelwireError
from ..media import dots
from ..shading import compiler, demands, playback
from ..shading.compiled import Compiled
from .changing import Fade, OutputNumber, Save, Zone, check_one_part, given, report_change, warn_if_dark
from .common import EitherPort, Serial, finite, load_config, out, say, stop_on_terminate, tell

Speed = Annotated[float | None, typer.Option(help="0 to 16; 1 is usual.")]
Palette = Annotated[
    str | None, typer.Option(help="`pixelwire patterns` lists them.", autocompletion=lambda: list(PALETTES))
]
Colours = Annotated[
    list[str] | None, typer.Option("--color", "--colour", help="Such as orange, ff8000 or 2700K. May be repeated.")
]
Direction = Annotated[str | None, typer.Option(help="forward or reverse.")]
Text = Annotated[str | None, typer.Option(help="The words for the pattern `text`.")]
Controls = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="One of the pattern's controls. May be repeated."),
]

_LOOK_SECONDS = 0.05
_GIF_FRAME_MS, _GIF_SECONDS, _TERMINAL_FPS = 40, 5, 30
_MATRIX = {"output": [{"chip": "p1806", "pin": 2, "pixels": 1024}], "layout": {"width": 32, "height": 32}}

_Frames = Callable[[float], NDArray[np.uint16]]  # by the time


def _is_file(written: str) -> bool:
    return written.strip().lower().endswith(".py")


def _controls_in(written: list[str] | None) -> dict[str, str] | None:
    pairs = [each.partition("=") for each in written or ()]
    if not all(name.strip() and value.strip() for name, _, value in pairs):
        raise PixelwireError("--set takes a control and its value, as in --set tail=0.8.")
    return {name: value for name, _, value in pairs} or None


def _warned(translation: compiler.Translation, file: str) -> bytes:
    for warning in translation.warnings(file):
        say(f"Warning: {warning}")
    return translation.program


class _How(NamedTuple):
    output: int | None
    zone: str | None
    fade: float | None
    save: bool


class _Watched:
    """A file that an editor may save in steps, or replace."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._seen = self._used = self._content()

    def _content(self) -> bytes | None:
        with suppress(PixelwireError):
            return files.read_start(self._path, compiler.MOST_SOURCE_BYTES + 1)
        return None

    def has_changed(self) -> bool:
        """It must have stayed the same since the last look."""
        before, self._seen = self._seen, self._content()
        if not self._seen or self._seen != before or self._seen == self._used:
            return False
        self._used = self._seen
        return True


def _program_in(path: Path, pico: Device) -> bytes:
    source = files.read_text(path, compiler.MOST_SOURCE_BYTES)
    if compiler.is_code(source):
        raise PixelwireError(
            f"{path} has `pixel` or `render`, which must be flashed: name it in the configuration. Or give it "
            "`def shade(x, y, t)` in their place. If that is only a helper's name, rename it."
        )
    shape, version = live_patterns.shape_of(pico), pico.newest_pattern_format
    return _warned(compiler.translated(source, str(path), shape, lengths_of(pico.settings), version), str(path))


def _warn_of_text(pattern: str, places: Callable[[], Places]) -> None:
    if pattern.strip().lower() == "text" and (warning := places().text_warning()):
        say(f"Warning: {warning}")


def _places_of(pico: Device, how: _How) -> Places:
    slot = SHARED if how.output is None else how.output - 1
    if how.zone is not None:
        slot = len(pico.lengths) + zones.number_of(how.zone, zones.names_in(pico.settings))
    return places_by_slot(pico.settings, live_patterns.shape_of(pico))[slot]


def _play(pico: Device, written: str, options: dict[str, Any], how: _How) -> None:
    """Unlike the API, the command starts from the pattern's own style, and not from that of what plays."""
    path = Path(written.strip())
    name, program = (patterns.name_of(path), _program_in(path, pico)) if _is_file(written) else (written, b"")
    scene = dict.fromkeys(STYLES) | options | {"pattern": name}
    check_output(how.output, len(pico.lengths))
    table = (
        in_zone(how.zone, scene) if how.output is None else {"outputs": [*[{}] * (how.output - 1), {"scene": scene}]}
    )
    change = changes.parsed(table | given(transition=how.fade))
    if not program and options.keys() - {"speed"} and "show" in Names(pico).scene(name):
        raise PixelwireError(f"show {name!r}: {loading.ONLY_A_SPEED}")
    changes.make(pico, change, program=program, save=how.save)
    _warn_of_text(name, lambda: _places_of(pico, how))


def _report(pico: Device, how: _How) -> None:
    report_change(pico, how.save)
    if state.report_of(pico).light["source"] == STREAM:
        say("If another program is still sending frames, this shows once it stops.")
    warn_if_dark(pico, how.zone)


def play(
    name: Annotated[
        str,
        typer.Argument(
            help="A pattern, a stored show, or a .py file of your own.",
            autocompletion=lambda: list(patterns.built_in()),
        ),
    ],
    speed: Speed = None,
    palette: Palette = None,
    colors: Colours = None,
    direction: Direction = None,
    text: Text = None,
    controls: Controls = None,
    watch: Annotated[bool, typer.Option("--watch", help="Play the file again each time that it is saved.")] = False,
    output: OutputNumber = None,
    zone: Zone = None,
    fade: Fade = None,
    save: Save = False,
    port: EitherPort = None,
    serial: Serial = None,
) -> None:
    """Play a pattern or a stored show, in place of what plays now.

    Example: `pixelwire play comet --palette ice --set tail=0.8 --save`, or `pixelwire play mine.py --watch`
    """
    options = given(speed=speed, palette=palette, colors=colors or None, direction=direction, text=text)
    options |= given(controls=_controls_in(controls))
    if watch and not _is_file(name):
        raise PixelwireError("--watch follows a file. Name one, as in `pixelwire play mine.py --watch`.")
    check_one_part(zone, output)
    path, how = Path(name.strip()), _How(output, zone, fade, save)
    watched = _Watched(path)
    with Control(port, serial).turn() as pico:
        try:
            _play(pico, name, options, how)
            _report(pico, how)
        except compiler.PatternError as error:
            if not watch:
                raise
            say(f"Error: {error}")
    if not watch:
        return
    stop_on_terminate()
    with suppress(KeyboardInterrupt):
        tell(f"Watching {path}. Ctrl-C stops.")
        while True:
            time.sleep(_LOOK_SECONDS)
            if watched.has_changed():
                try:
                    with Control(port, serial).turn() as pico:
                        _play(pico, name, options, how)
                    tell(f"Playing {path}.")
                except PixelwireError as error:
                    say(f"Error: {error}")


def _frames_of(written: str, config: loading.Config, options: dict[str, Any], now: float = 0) -> _Frames:
    """A pattern with memory starts `now`, as it does on the Pico."""
    path, places = Path(written.strip()), config.places
    scene = loading.validated(schema.Scene, {"pattern": "mine" if _is_file(written) else written} | options)
    spec = loading.scene_spec(scene, Path(), {"mine": path} if _is_file(written) else {})
    if spec["pattern"] == "off":
        return lambda _seconds: np.zeros((config.pixels, 3), np.uint16)
    if not _is_file(written):
        programs = compiler.built_in(spec["pattern"], places)
        _warn_of_text(spec["pattern"], lambda: places)
    elif compiler.is_code(source := files.read_text(path, compiler.MOST_SOURCE_BYTES)):
        from ..shading.code_patterns import frames_of

        return frames_of(source, path, spec, config.lengths)
    else:
        programs = [_warned(compiler.translated(source, written, config.shape, config.block_lengths), written)]
    demands.check_controls(spec | {"pattern": written}, Compiled.of(programs[0]).controls)
    playing, began = playback.Playback(programs, spec, places), now if Compiled.of(programs[0]).numbers else 0
    return lambda seconds: playing.levels_at(seconds - began)


def _status_of(written: str, config: loading.Config) -> str:
    """The first warning, since the picture covers those that were printed."""
    source = files.read_text(Path(written.strip()), compiler.MOST_SOURCE_BYTES) if _is_file(written) else ""
    found = (
        compiler.translated(source, written, config.shape, config.block_lengths) if compiler.is_shade(source) else None
    )
    return f"Warning: {found.warnings(written)[0]}" if found and found.cautions else "Ctrl-C stops."


def _times(seconds: float | None) -> Iterator[float]:
    began = time.monotonic()
    for number in itertools.count():
        time.sleep(max(0, began + number / _TERMINAL_FPS - time.monotonic()))
        yield (now := time.monotonic() - began)
        if seconds is not None and now >= seconds:
            return


def preview(
    pattern: Annotated[
        str, typer.Argument(help="A pattern, or a .py file.", autocompletion=lambda: list(patterns.built_in()))
    ],
    config: Annotated[
        Path | None, typer.Argument(metavar="[CONFIG]", help="Its layout is used. By default, 32 x 32.")
    ] = None,
    gif: Annotated[Path | None, typer.Option(help="Write this GIF, and show nothing.")] = None,
    seconds: Annotated[
        float | None, typer.Option(min=0, max=600, callback=finite, help="By default, until Ctrl-C; or 5, for a GIF.")
    ] = None,
    speed: Speed = None,
    palette: Palette = None,
    colors: Colours = None,
    direction: Direction = None,
    text: Text = None,
    controls: Controls = None,
) -> None:
    """Play a pattern with no Pico: in the terminal, where it follows each save of a file, or to a GIF.

    Example: `pixelwire preview spiral`, or `pixelwire preview mine.py strips.toml --gif mine.gif`
    """
    if config and pattern.strip().lower().endswith(".toml"):
        pattern, config = str(config), Path(pattern)
    loaded = load_config(config, with_patterns=False) if config else loading.from_table(_MATRIX)
    options = given(speed=speed, palette=palette, colors=colors or None, direction=direction, text=text)
    options |= given(controls=_controls_in(controls))
    watched, frames = _Watched(Path(pattern.strip())), _frames_of(pattern, loaded, options)
    positions = dots.positions_of(loaded.places, loaded.lengths, loaded.layout)
    if gif:
        if gif.suffix.lower() != ".gif":
            raise PixelwireError(f"--gif would overwrite {gif} with a GIF. Give a name that ends in .gif.")
        files.check_writable(gif)
        times = np.arange(0, max(_GIF_SECONDS if seconds is None else seconds, 0.001), _GIF_FRAME_MS / 1000)
        images = dots.as_images(positions, (narrowed(frames(each)) for each in times))
        files.write_bytes(gif, dots.as_gif(images, _GIF_FRAME_MS))
        return tell(f"Wrote {gif}.")
    if not out.is_terminal and seconds is None:
        raise PixelwireError("This is not a terminal. Add --gif FILE, or --seconds.")
    stop_on_terminate()
    status = _status_of(pattern, loaded)
    with suppress(KeyboardInterrupt), out.screen():
        for now in _times(seconds):
            if watched.has_changed():
                try:
                    frames, status = _frames_of(pattern, loaded, options, now), _status_of(pattern, loaded)
                except PixelwireError as error:
                    status = str(error)
            lines = dots.as_terminal_lines(positions, narrowed(frames(now)), out.width, max(1, out.height - 4))
            print("\x1b[H" + "\n".join(lines) + f"\n\x1b[J{status}", end="", flush=True)
