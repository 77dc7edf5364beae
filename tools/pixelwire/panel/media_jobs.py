"""Plays or stores a file that has been dropped on the panel, one at a time."""

import re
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
from ..errors import PicoGoneError, PixelwireError
from ..media import opening, show_file, streaming
from ..media.clip import Clip
from .changes import Change
from .keeper import AbsentError, Keeper

_STOP_SECONDS = 5


class BusyError(PixelwireError):
    pass


class _StoppedError(Exception):
    pass


class _Clock:
    """It lets each frame reach the strips first, so that none is still on its way when the file is stopped."""

    def __init__(self, group: PicoGroup) -> None:
        self.stopped = threading.Event()
        self.monotonic = time.monotonic
        self._group = group

    def sleep(self, seconds: float, /) -> None:
        until = time.monotonic() + seconds
        with suppress(PicoGoneError):  # the next frame waits for it
            self._group.wait()
        if self.stopped.wait(until - time.monotonic()):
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
        self._closing = False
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
        has_stopped = bool(change.pattern or change.show or change.playlist or change.colors) and self.stop()
        self._keeper.publish(failure=None)
        return self._keeper.change(change, program=program, replay=has_stopped)

    def interrupt(self) -> None:
        self._closing = True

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
                clock, kept = _Clock(group), held.pop_all()
                thread = threading.Thread(target=self._stream, args=(clip, group, clock, kept, name, path), daemon=True)
                self._playing = clock, thread, kept
                self._keeper.publish(file=name, failure=None)
                thread.start()

    def _stream(self, clip: Clip, group: PicoGroup, clock: _Clock, held: ExitStack, name: str, path: Path) -> None:
        try:
            with held, _called(name, path), suppress(_StoppedError):
                streaming.play(clip, group, loop=True, clock=clock)  # a still picture returns at once, and stays
            if not clock.stopped.is_set():
                self._keeper.refresh().exception()
            while not clock.stopped.wait(0.5) and self._keeper.state["streaming"]:
                pass
            if not clock.stopped.is_set():
                self._keeper.publish(file=None)  # something else has taken its place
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
            if self._closing:
                raise BusyError("The server is stopping.")
            keeper.publish(progress={"text": text, "share": share and round(share, 2)})

        with ExitStack() as held, _called(name, path):
            held.callback(path.unlink, missing_ok=True)
            held.enter_context(self._alone())
            held.callback(keeper.publish, progress=None)
            clip = self._clip(path)
            keeper.submit(keeper.read_shows).result()
            show = self._free_name(Path(name).stem)
            content = show_file.encode(clip, keeper.state["free_bytes"], lambda done: report(f"Encoded {done:.0f} s"))
            with self._quickest_port() as carry_out:
                for number, step in enumerate(steps := show_store.steps_to_store(show, content)):
                    report("Storing", number / len(steps))
                    carry_out(step)
            keeper.submit(keeper.read_shows).result()
            return show

    def _free_name(self, written: str) -> str:
        """Nothing that is stored is replaced."""
        state, start = self._keeper.state, re.sub("[^a-z0-9_-]+", "-", written.lower()).strip("-")[:28] or "show"
        taken = {"off", *state["patterns"], *(show["name"] for show in state["shows"])}
        return next(name for name in (start, *(f"{start}-{number}" for number in range(2, 999))) if name not in taken)

    @contextmanager
    def _quickest_port(self) -> Iterator[Callable[[Callable[[Device], object]], object]]:
        """On the first port, each step takes its turn with everything else."""
        with ExitStack() as stack:
            pico = None
            if not (self.bridges_group or self._keeper.state["streaming"]):
                with suppress(PortBusyError):
                    pico = stack.enter_context(Device.open(self._keeper.control.frame_port()))
            yield lambda step: step(pico) if pico else self._keeper.submit(step).result()
