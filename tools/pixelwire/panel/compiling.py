"""Compiles patterns in a process of their own, so that a long one never holds up the panel or the Pico's keeper."""

import asyncio
import multiprocessing
import os
import signal
import threading
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool

from ..errors import PixelwireError
from ..shading import compiler
from .keeper import Strips


def _end_with_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
    os._exit(0)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to deal with
    threading.Thread(target=_end_with_server, daemon=True).start()


class Compiling:
    def __init__(self) -> None:
        self._worker: ProcessPoolExecutor | None = None

    async def translated(self, source: str, strips: Strips) -> compiler.Translation:
        self._worker = self._worker or ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _start_worker)
        work = source, "pattern", strips.shape, strips.lengths, strips.pattern_format
        try:
            return await asyncio.wrap_future(self._worker.submit(compiler.translated, *work))
        except BrokenProcessPool:
            self._worker = None
            raise PixelwireError("The compiler was stopped, perhaps for lack of memory. Try again.") from None

    async def close(self, _app: object) -> None:
        if self._worker:
            await asyncio.to_thread(self._worker.shutdown, cancel_futures=True)
