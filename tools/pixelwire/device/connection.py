"""pixelwire's protocol over an open port: messages out, replies back."""

import base64
import json
import random
import re
import struct
import zlib
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Protocol

from pixelwire_pico.receive import pxw
from pixelwire_pico.system.kernels import CRC_RESIDUE

from ..errors import PicoGoneError, PixelwireError
from .patience import Patience
from .serial_port import PORT_ERRORS, PortVanishedError

_LOOK_SECONDS = 0.01
_REPLY_SECONDS = 60.0
_GREETING_SECONDS = (0.5, 1, 2, 6)
_STATUS_QUERY = bytes([pxw.STATUS_QUERY])
_MOST_REPLY_BYTES = 1 << 16


class Port(Protocol):
    @property
    def timeout(self) -> float | None: ...
    @timeout.setter
    def timeout(self, seconds: float | None) -> None: ...
    @property
    def in_waiting(self) -> int: ...
    def read(self, size: int = 1, /) -> bytes: ...
    def write(self, data: bytes, /) -> int | None: ...
    def reset_output_buffer(self) -> None: ...
    def close(self) -> None: ...


class NoAnswerError(PicoGoneError):
    """The port opens, but no pixelwire answers on it."""


class OnlyFramePortError(PixelwireError):
    """This is the REPL's port, and the firmware takes requests only on the other."""


class RefusedError(PixelwireError):
    """The Pico understood a request, and could not carry it out."""


def _disguised(found: re.Match[str]) -> str:
    """The Pico would take an Adalight or AWA header within a request for the start of a frame."""
    high, low, check = found[1].encode()
    return r"\u0041" if high ^ low ^ check == 0x55 else "A"


def _request(op: str, tag: int, fields: dict[str, Any]) -> bytes:
    text = re.sub("A(?=(?:da|wa|wA|Wa)(...))", _disguised, json.dumps({"op": op, **fields}, separators=(",", ":")))
    return pxw.message(pxw.REQUEST, text.encode(), tag=tag)


def request_message(op: str, tag: int = 0, **fields: Any) -> bytes:
    return pxw.ended(_request(op, tag, fields))


def _as_line(message: bytes) -> bytes:
    return b"#" + base64.b64encode(message) + b"\n"


def _unless_refused(answer: dict[str, Any]) -> dict[str, Any]:
    if "error" in answer:
        fix = " It is nearly full: restart it, or flash it with fewer pixels." * ("MemoryError" in answer["error"])
        raise RefusedError(f"The Pico refused: {answer['error']}.{fix}")
    return answer


class Connection:
    def __init__(self, port: Port, name: str) -> None:
        self.name = name
        self.in_lines = False  # as the REPL's port takes requests, when frames have another
        self.reply_seconds = _REPLY_SECONDS
        self.while_waiting: Callable[[], None] = lambda: None  # it may raise, to give up on a reply
        self._tag = random.randrange(256)  # an answer to an earlier program may still be on its way
        self.resume(port)

    def resume(self, port: Port) -> None:
        """Go on, with the same port opened again."""
        self._port = port
        self._heard = bytearray()
        self._closed = False
        with self._watched():
            port.timeout = _LOOK_SECONDS

    @contextmanager
    def _watched(self) -> Iterator[None]:
        if self._closed:
            raise PixelwireError(f"The Pico at {self.name} has been closed. Open it again.")
        try:
            yield
        except PORT_ERRORS as error:
            raise PortVanishedError(
                f"Lost the Pico at {self.name} ({error}). Check its cable, or plug it in again."
            ) from None

    def close(self, discard: bool = False) -> None:
        """Without `discard`, closing waits until the Pico has taken all that was written."""
        self._closed = True
        if discard:
            with suppress(*PORT_ERRORS):
                self._port.reset_output_buffer()
        self._port.close()

    def write(self, data: bytes) -> None:
        with self._watched():
            self._port.write(data)

    def _next_tag(self) -> int:
        """Never 0, which is the tag of a program that sets none."""
        self._tag = self._tag % 255 + 1
        return self._tag

    def _greeting(self) -> bytes:
        """A Pico that is starting has only its REPL's port, where byte 03 would stop it."""
        while b"\x03" in (message := request_message("info", self._next_tag())):
            pass
        return message

    def greet(self, tries: int = len(_GREETING_SECONDS), *, either_port: bool = False) -> dict[str, Any]:
        """Ask for information until it comes. If an earlier program died in mid-frame, the first try is lost."""
        ways = {}
        if either_port:
            line, ways[self._tag] = _as_line(self._greeting()), True
        message, ways[self._tag] = self._greeting(), False
        for attempt, seconds in enumerate(_GREETING_SECONDS[:tries]):
            # Only once the line has gone unanswered is it worth asking whether the firmware is too old for it.
            self.write(pxw.ended(_STATUS_QUERY * (attempt == 1) + line + message) if either_port else message)
            if heard := self._listen(seconds, ways):
                self.in_lines = ways[heard[0]]
                return _unless_refused(heard[1])
            if re.search(re.escape(pxw.STATUS_PREFIX) + rb'(?!.*"control").*\n', self._heard):
                raise OnlyFramePortError(
                    f"The Pico's firmware is too old to take commands at {self.name}. Name its second port, or "
                    "run `pixelwire flash CONFIG`."
                )
        advice = "" if either_port else " If you named this port, name the Pico's second."
        raise NoAnswerError(
            f"pixelwire does not answer at {self.name}. If it is not installed, run `pixelwire flash CONFIG`. If "
            f"Ctrl-C or mpremote stopped it, restart the Pico.{advice}"
        )

    def _send(self, message: bytes) -> None:
        self.write(pxw.ended(_as_line(message) if self.in_lines else message))

    def ask(self, op: str, **fields: Any) -> dict[str, Any]:
        self._send(_request(op, self._next_tag(), fields))
        return self.reply()

    def post(self, kind: int, payload: bytes = b"") -> None:
        """Send a message whose `reply` is read later."""
        self._send(pxw.message(kind, payload, tag=self._next_tag()))

    def reply(self) -> dict[str, Any]:
        heard = self._listen(self.reply_seconds, {self._tag})
        if heard is None:
            raise PicoGoneError(f"The Pico at {self.name} stopped answering. Plug it in again.")
        return _unless_refused(heard[1])

    def _listen(self, seconds: float, tags: Container[int]) -> tuple[int, dict[str, Any]] | None:
        heard, patience, spent = 0, Patience(seconds, self.name), 0.0
        while patience.spend(spent) and heard < 4 * _MOST_REPLY_BYTES:
            with self._watched():
                data = self._port.read(max(1, self._port.in_waiting))
            self._heard += data
            self.while_waiting()
            heard += len(data)
            spent = _LOOK_SECONDS / 100 if data else _LOOK_SECONDS
            for tag, answer in take_replies(self._heard):
                if tag in tags:
                    return tag, answer
        return None


def take_replies(heard: bytearray) -> Iterator[tuple[int, dict[str, Any]]]:
    """Remove each whole reply from `heard`, with the noise before it, and yield its tag and content."""
    at = 0
    while 0 <= (at := heard.find(pxw.MAGIC, at)) <= len(heard) - pxw.HEADER_SIZE:
        _, _, kind, _, tag, length = struct.unpack_from(pxw.HEADER, heard, at)
        end = at + pxw.HEADER_SIZE + length + pxw.CRC_SIZE
        if kind != pxw.REPLY or end > len(heard) or zlib.crc32(heard[at:end]) != CRC_RESIDUE:
            at += 1
            continue
        text = bytes(heard[at + pxw.HEADER_SIZE : end - pxw.CRC_SIZE])
        del heard[:end]
        at = 0
        yield tag, json.loads(_decoded(text), strict=False)
    del heard[:-_MOST_REPLY_BYTES]


def _decoded(text: bytes | bytearray) -> str:
    """MicroPython keeps the two halves of an emoji's JSON escape apart, and writes each as UTF-8."""
    try:
        return text.decode(errors="surrogatepass").encode("utf-16", "surrogatepass").decode("utf-16")
    except UnicodeError:
        return text.decode(errors="replace")
