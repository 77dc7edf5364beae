"""Plays or stores a file that has been dropped on the panel, one at a time."""

import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from ..device import show_store
from ..device.device import Device
from ..device.group import PicoGroup
from ..device.serial_port import PortBusyError
from ..errors import PixelwireError
from ..media import opening, show_file, streaming
from ..media.clip import Clip
from .changes import Change
from .keeper import AbsentError, Keeper

_STOP_SECONDS = 3


class BusyError(PixelwireError):
    pass


class _StoppedError(Exception):
    pass


class _Clock:
    def __init__(self) -> None:
        self.stopped = threading.Event()
        self.monotonic = time.monotonic

    def sleep(self, seconds: float, /) -> None:
        if self.stopped.wait(seconds):
            raise _StoppedError


@contextmanager
def _called(name: str, path: Path) -> Iterator[None]:
    """Errors give the user's name for the file, and not ours."""
    try:
        yield
    except PixelwireError as error:
        raise type(error)(str(error).replace(str(path), name)) from None


class MediaJobs:
    """`play` and `store` block. Their file is theirs to remove."""

    def __init__(self, keeper: Keeper) -> None:
        self.bridges_group: PicoGroup | None = None  # it has the frame port, if there is a bridge
        self.folder = tempfile.TemporaryDirectory(prefix="pixelwire-", ignore_cleanup_errors=True)  # for the files
        self._keeper = keeper
        self._turn = threading.Lock()
        self._playing: tuple[_Clock, threading.Thread, ExitStack] | None = None

    def _clip(self, path: Path) -> Clip:
        if not (self._keeper.state["connected"] and self._keeper.strips):
            raise AbsentError(" ".join(self._keeper.state["notices"]))
        return opening.open_clip(path, self._keeper.strips.layout)

    @contextmanager
    def _alone(self) -> Iterator[None]:
        if not self._turn.acquire(blocking=False):
            raise BusyError("Another file is being dealt with. Wait until it is done.")
        try:
            yield
        finally:
            self._turn.release()

    def stop(self) -> bool:
        """Says whether a file was playing."""
        playing, self._playing = self._playing, None
        if playing:
            clock, thread, held = playing
            clock.stopped.set()
            thread.join(_STOP_SECONDS)
            held.close()
            self._keeper.publish(file=None)
        return bool(playing)

    def then_change(self, change: Change, program: bytes = b"") -> Future[None]:
        """A file stops playing when something else is chosen."""
        has_stopped = bool(change.pattern or change.show or change.playlist) and self.stop()
        return self._keeper.change(change, program=program, replay=has_stopped)

    def close(self) -> None:
        self.stop()
        self.folder.cleanup()

    def play(self, path: Path, name: str) -> None:
        with ExitStack() as held, _called(name, path):
            held.callback(path.unlink, missing_ok=True)
            with self._alone():
                clip = self._clip(path)
                if not self.stop() and self._has_sender():
                    raise BusyError("Another program is sending frames. Stop it first, or store this file as a show.")
                port = self._keeper.control.frame_port()
                group = self.bridges_group or held.enter_context(
                    closing(PicoGroup.open([port], [], lambda _text: None))
                )
                clock, kept = _Clock(), held.pop_all()
                thread = threading.Thread(target=self._stream, args=(clip, group, clock, kept, name, path), daemon=True)
                self._playing = clock, thread, kept
                self._keeper.publish(file=name, failure=None)
                thread.start()

    def _stream(self, clip: Clip, group: PicoGroup, clock: _Clock, held: ExitStack, name: str, path: Path) -> None:
        try:
            with held, _called(name, path), suppress(_StoppedError):
                streaming.play(clip, group, loop=True, clock=clock)  # a still picture returns at once, and stays
        except PixelwireError as error:
            if not clock.stopped.is_set():
                self._keeper.publish(file=None, failure=str(error))

    def _has_sender(self) -> bool:
        """A picture that has been left on the strips is not one."""

        def received() -> int:
            return self._keeper.submit(Device.counters).result()["received"]

        if not self._keeper.state["streaming"]:
            return False
        before = received()
        time.sleep(0.3)
        return received() != before

    def store(self, path: Path, name: str) -> str:
        """Returns the show's name."""
        keeper = self._keeper

        def report(text: str, share: float | None = None) -> None:
            keeper.publish(progress={"text": text, "share": share and round(share, 2)})

        with ExitStack() as held, _called(name, path):
            held.callback(path.unlink, missing_ok=True)
            held.enter_context(self._alone())
            held.callback(keeper.publish, progress=None)
            clip = self._clip(path)
            show = keeper.submit(lambda pico: show_store.unused_name(pico, Path(name).stem)).result()
            keeper.submit(keeper.read_shows).result()
            content = show_file.encode(clip, keeper.state["free_bytes"], lambda done: report(f"Encoded {done:.0f} s"))
            self._on_quickest_port(
                lambda pico: show_store.store(pico, show, content, lambda done: report("Storing", done / len(content)))
            )
            keeper.submit(keeper.read_shows).result()
            return show

    def _on_quickest_port(self, work: Callable[[Device], None]) -> None:
        if not (self.bridges_group or self._keeper.state["streaming"]):
            with suppress(PortBusyError), Device.open(self._keeper.control.frame_port()) as pico:
                return work(pico)
        self._keeper.submit(work).result()
