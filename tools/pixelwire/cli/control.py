"""The commands that change what a running Pico does."""

from typing import Annotated, cast

import typer

from pixelwire_pico.settings import scenes_of
from pixelwire_pico.settings_types import OutputSpec, Settings
from pixelwire_pico.state import name_of

from ..config import loading, schema
from ..device import changes, show_store
from ..device.change_schema import in_zone
from ..device.control import Control
from ..device.device import Device, check_output
from ..device.names import Names
from ..errors import PixelwireError
from ..media import opening, show_file
from .changing import Fade, OutputNumber, Save, Zone, check_one_part, given, report_change, warn_if_dark
from .common import (
    EitherPort,
    Json,
    MediaFile,
    Port,
    Serial,
    Size,
    StartChannel,
    finite,
    print_json,
    print_table,
    progress_bar,
    say,
    tell,
)


def set_(
    gamma: Annotated[
        str | None, typer.Option(help="0.2 to 5 for every source; or auto, which corrects only pictures.")
    ] = None,
    brightness: Annotated[float | None, typer.Option(help="0 to 1.")] = None,
    white_balance: Annotated[
        str | None, typer.Option(help="Red, green and blue, each 0 to 1, such as 1,0.9,0.8.")
    ] = None,
    max_milliamps: Annotated[float | None, typer.Option(help="The limit for all outputs together.")] = None,
    dither: Annotated[bool | None, typer.Option(help="Temporal dithering.", show_default=False)] = None,
    blend: Annotated[bool | None, typer.Option(help="Blending between frames.", show_default=False)] = None,
    output: OutputNumber = None,
    zone: Zone = None,
    shared_scene: Annotated[
        bool,
        typer.Option(
            "--shared", help="Let the zone or the output play what the whole light does, in place of its own scene."
        ),
    ] = False,
    fade: Fade = None,
    save: Save = False,
    port: EitherPort = None,
    serial: Serial = None,
) -> None:
    """Change colour or the power limit while the Pico runs.

    Example: `pixelwire set --brightness 0.4 --output 2 --save`
    """
    automatic = (gamma or "").strip().lower() == "auto"
    balance = None if white_balance is None else white_balance.split(",")
    written = given(gamma=None if automatic else gamma, brightness=brightness, white_balance=balance)
    colour = cast(OutputSpec, loading.validated(schema.Colour, written).model_dump(exclude_none=True))
    written = given(max_milliamps=max_milliamps, dither=dither, blend=blend)
    shared = cast(Settings, loading.validated(schema.Shared, written).model_dump(exclude_none=True))
    check_one_part(zone, output)
    if shared_scene and zone is None and output is None:
        raise PixelwireError("--shared is for a part of the light. Name one with --zone or --output.")
    if not (colour or shared or automatic or shared_scene):
        raise PixelwireError("There is nothing to change. `pixelwire set --help` lists what can be.")
    is_state = not (shared or automatic or colour.keys() - {"brightness"})
    if fade is not None or zone is not None or shared_scene:
        if not is_state:
            option = "--shared" if shared_scene else "--fade" if zone is None else "--zone"
            raise PixelwireError(f"{option} goes with --brightness alone. Set the rest with another command.")
        part = {**colour, **({"scene" if zone is None else "pattern": None} if shared_scene else {})}
        with Control(port, serial).turn() as pico:
            check_output(output, count := len(pico.lengths))
            table = {"outputs": [part if output in (None, number + 1) else {} for number in range(count)]}
            table = table if zone is None else in_zone(zone, part)
            changes.make(pico, changes.parsed(table | given(transition=fade)), save=save)
        return report_change(pico, save)

    def edited(settings: Settings) -> Settings:
        outputs = settings["outputs"]
        check_output(output, len(outputs))
        for spec in outputs if output is None else [outputs[output - 1]]:
            spec.update(colour)
            if automatic:
                spec.pop("gamma", None)
        return settings | shared

    with Control(port, serial).turn() as pico:
        pico.edit_settings(edited, save=save)
    report_change(pico, save, is_state=is_state)


def on(
    zone: Zone = None, fade: Fade = None, save: Save = False, port: EitherPort = None, serial: Serial = None
) -> None:
    """Switch the strips on again.

    Example: `pixelwire on --fade 1800`, for a sunrise
    """
    change = changes.parsed(in_zone(zone, {"on": True}) | given(transition=fade))
    with Control(port, serial).turn() as pico:
        changes.make(pico, change, save=save)
        report_change(pico, save)
        warn_if_dark(pico, zone)


def off(
    zone: Zone = None, fade: Fade = None, save: Save = False, port: EitherPort = None, serial: Serial = None
) -> None:
    """Fade the strips to black, whatever plays, until `pixelwire on`.

    Example: `pixelwire off --save`, to start dark at power-up too
    """
    change = changes.parsed(in_zone(zone, {"on": False}) | given(transition=fade))
    with Control(port, serial).turn() as pico:
        changes.make(pico, change, save=save)
    report_change(pico, save)


def upload(
    file: MediaFile,
    name: Annotated[str | None, typer.Option(help="The show's name. By default, the file's.")] = None,
    size: Size = None,
    fps: Annotated[
        float | None,
        typer.Option(min=0.001, max=1000, callback=finite, help="The most frames a second to keep; or raw RGB's pace."),
    ] = None,
    seconds: Annotated[float | None, typer.Option(min=0.001, callback=finite, help="Keep only this much.")] = None,
    start_channel: StartChannel = 1,
    port: Port = None,
    serial: Serial = None,
) -> None:
    """Store anything that `stream` can play on the Pico, as a show.

    Example: `pixelwire upload snow.gif`, and then `pixelwire play snow --save`
    """
    raw_fps = fps if file == opening.STANDARD_INPUT else None
    opening.check(file, size, raw_fps)
    with Device.open(port, serial) as pico, progress_bar() as bar:
        pico.require_outputs()
        chosen = show_store.checked_name(name or file.stem)
        if not Names(pico).is_free_for_show(chosen):
            if name:
                raise PixelwireError(f"There is a pattern called {chosen!r}. Choose another --name.")
            chosen = f"{chosen[:27]}-show"
        clip = opening.open_clip(file, pico.layout, size, raw_fps, start_channel)
        clip = clip.at_most(fps) if fps and not raw_fps else clip
        clip = clip.cut_to(seconds) if seconds else clip
        task = bar.add_task("Encoding", total=None)
        room, newest = show_store.stored(pico)["free"], pico.info().get("show_format", 1)
        content = show_file.encode(
            clip, room, lambda done: bar.update(task, description=f"Encoded {done:.0f} s"), newest
        )
        bar.update(task, description="Uploading", total=len(content))
        show_store.store(pico, chosen, content, lambda done: bar.update(task, completed=done))
    tell(f"Stored {len(content):,} bytes. Play it with: pixelwire play {chosen}")


def shows(as_json: Json = False, port: EitherPort = None, serial: Serial = None) -> None:
    """List the shows stored on the Pico.

    Example: `pixelwire shows --json`
    """
    with Control(port, serial).turn() as pico:
        listing = show_store.stored(pico)
    if as_json:
        return print_json(listing)
    columns = ("name", "pixels", "frames", "seconds", "bytes", "error")
    print_table(map(str.title, columns), (map(show.get, columns) for show in listing["shows"]))
    tell(f"{listing['free']:,} bytes are free.")


def remove(
    name: Annotated[str, typer.Argument(help="A stored show, or a pattern that `play --save` stored.")],
    port: EitherPort = None,
    serial: Serial = None,
) -> None:
    """Remove a stored show or pattern from the Pico.

    Example: `pixelwire remove snow`
    """
    with Control(port, serial).turn() as pico:
        chosen = Names(pico).remove(name)
        if chosen in map(name_of, scenes_of(pico.settings)):
            say("The Pico is set to play this. Choose something else with `pixelwire play NAME --save`.")
    tell(f"Removed {chosen}.")
