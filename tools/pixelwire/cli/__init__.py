"""The command line."""

from typing import Annotated

import typer

from pixelwire_pico import __version__

from . import control, emulation, help_text, install, playing, reports, sending, serving, setup

app = typer.Typer(
    cls=help_text.Group, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode="markdown"
)

_PANELS = {
    "Get started": (setup.setup, install.flash, install.build, reports.plan, reports.chips),
    "Send from the PC": (sending.stream, sending.bridge),
    "Every day": (serving.serve, control.on, control.off),
    "Play without a PC": (
        playing.play,
        playing.preview,
        reports.patterns,
        control.upload,
        control.shows,
        control.remove,
    ),
    "Look and adjust": (reports.info, control.set_, reports.bench, emulation.emulate, emulation.scope),
}
for _panel, _commands in _PANELS.items():
    for _command in _commands:
        app.command(_command.__name__.rstrip("_"), cls=help_text.Command, rich_help_panel=_panel)(_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"pixelwire {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Turn a Raspberry Pi Pico running stock MicroPython into an LED controller.

    Example: `pixelwire setup`, and then `pixelwire stream picture.gif`
    """
