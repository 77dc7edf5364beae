"""The commands that send frames."""

import time
from contextlib import closing, suppress
from typing import Annotated

import typer
from rich.live import Live
from rich.text import Text

from ..bridge.listener import Listener
from ..bridge.options import PORTS, Options
from ..bridge.relay import Relay
from ..device.group import PicoGroup
from ..errors import PixelwireError, nearest
from ..media import opening, streaming
from .common import (
    Fps,
    MediaFile,
    Ports,
    Serials,
    Size,
    StartChannel,
    finite,
    out,
    progress_bar,
    say,
    stop_on_terminate,
    tell,
)

_LOG_SECONDS = 10  # between status lines, when they go to a file

Only = Annotated[
    list[str] | None,
    typer.Option(
        help="ddp, sacn, artnet or opc, with :PORT if you like. May be repeated.", autocompletion=lambda: list(PORTS)
    ),
]
Universe = Annotated[
    int | None, typer.Option(min=0, max=63999, help="The first universe. By default 1 for sACN, 0 for Art-Net.")
]
UniverseSize = Annotated[
    int | None, typer.Option(min=3, max=512, help="Channels used in each universe. By default 510, or 512 for RGBW.")
]
FirstChannel = Annotated[
    int, typer.Option(min=1, max=512, help="The first pixel's channel in the first universe, counted from 1.")
]
Offset = Annotated[int, typer.Option(min=0, help="The DDP byte offset of the first pixel.")]
Rgbw = Annotated[bool, typer.Option("--rgbw", help="Senders give four channels a pixel, with white last.")]


def stream(
    file: MediaFile,
    ports: Ports = None,
    serials: Serials = None,
    loop: Annotated[bool, typer.Option("--loop", help="Play until Ctrl-C.")] = False,
    speed: Annotated[float, typer.Option(min=0.001, max=100, callback=finite, help="2 is twice as fast.")] = 1,
    stack: Annotated[
        bool, typer.Option("--stack", help="Join several Picos top to bottom, not left to right.")
    ] = False,
    size: Size = None,
    fps: Fps = None,
    start_channel: StartChannel = 1,
) -> None:
    """Play an image, a video or an xLights sequence at its own pace. A still image stays.

    Example: `pixelwire stream flames.gif --loop`
    """
    stop_on_terminate()
    opening.check(file, size, fps)
    with closing(PicoGroup.open(ports or [], serials or [], say, stack)) as group, suppress(KeyboardInterrupt):
        clip = opening.open_clip(file, group.layout, size, fps, start_channel)
        with progress_bar() as bar:
            task = bar.add_task(file.name, total=clip.count)
            skipped = streaming.play(clip, group, loop, speed, lambda frames: bar.update(task, completed=frames))
        if skipped:
            say(f"{skipped} frames were skipped to keep time. `pixelwire plan CONFIG` gives the highest rate.")


def served(only: list[str] | None) -> dict[str, int]:
    ports = {}
    for written in only or PORTS:
        name, _, port = written.strip().lower().replace("-", "").partition(":")
        if name not in PORTS:
            raise PixelwireError(f"--only {written}: unknown protocol. {nearest(name, PORTS)}")
        if port and not (port.isdecimal() and len(port) < 6 and int(port) < 65536):
            raise PixelwireError(f"--only {written}: the port must be a number up to 65535, as in ddp:4049.")
        ports[name] = int(port or PORTS[name])
    return ports


def _report(listener: Listener, relay: Relay) -> None:
    """Serve until interrupted, with a line of status."""
    every = 1 if out.is_terminal else _LOG_SECONDS
    with Live(console=out, auto_refresh=False) as line:
        while True:
            began, received, sent = time.monotonic(), relay.received, relay.sent
            while (seconds := time.monotonic() - began) < every:
                listener.poll(0.2)
                relay.check()
            status = (
                f"{', '.join(listener.sources()) or 'no source'} | in {(relay.received - received) / seconds:.1f} fps"
                f" | out {(relay.sent - sent) / seconds:.1f} fps"
                f" | dropped {relay.dropped} | malformed {listener.malformed}"
            )
            if out.is_terminal:
                line.update(Text(status), refresh=True)
            elif relay.received != received:
                tell(status)


def bridge(
    ports: Ports = None,
    serials: Serials = None,
    listen: Annotated[
        str, typer.Option(help="0.0.0.0 lets any machine on the network send, with no password.")
    ] = "127.0.0.1",
    only: Only = None,
    universe: Universe = None,
    universe_size: UniverseSize = None,
    start_channel: FirstChannel = 1,
    offset: Offset = 0,
    rgbw: Rgbw = False,
) -> None:
    """Make the Pico a network controller, for DDP, sACN, Art-Net and OPC.

    Example: `pixelwire bridge --listen 0.0.0.0 --universe 5`
    """
    stop_on_terminate()
    options = Options(listen, served(only), universe, universe_size, offset, start_channel, rgbw)
    with (
        closing(PicoGroup.open(ports or [], serials or [], say)) as group,
        closing(Relay(group)) as relay,
        closing(Listener(options, group.output_pixels, relay.offer, say, group.holds)) as listener,
    ):
        with suppress(KeyboardInterrupt):
            names = ", ".join(f"{name} {port}" for name, port in listener.ports.items())
            tell(f"Listening on {listen} ({names}) for {sum(group.output_pixels)} pixels. Ctrl-C stops.")
            _report(listener, relay)
        tell(f"{relay.received} frames in, {relay.sent} out, {relay.dropped} dropped; {listener.malformed} malformed.")
