"""Installs a build through mpremote, in an order that a power cut cannot spoil."""

import ast
import base64
import hashlib
import json
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import PurePosixPath
from typing import Any

import serial
from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from pixelwire_pico import protocol, settings

from . import build, discovery
from .boards import Board
from .config import Config
from .connection import Connection, request_message
from .errors import PicoGoneError, PixelwireError
from .serial_port import PATIENCE, PortBusyError, PortDeniedError, open_port

_PART = "pixelwire-flash.part"
_RAW_PROMPT = b"raw REPL; CTRL-B to exit\r\n"
_RESTART_SECONDS = 90

# Runs on the Pico. Names and data reach it only as Python literals.
_HELPERS = """
import binascii, gc, hashlib, os, sys
gc.collect()
os.chdir('/')
def digest(path):
    try:
        with open(path, 'rb') as file:
            state = hashlib.sha256()
            while block := file.read(1024):
                state.update(block)
        return binascii.hexlify(state.digest())
    except OSError:
        return None
def start_of(path, size):
    try:
        with open(path, 'rb') as file:
            return file.read(size)
    except OSError:
        return None
def files_in(folder):
    found = []
    for entry in os.ilistdir(folder):
        path = folder + '/' + entry[0]
        found += files_in(path) if entry[1] == 0x4000 else [path]
    return found
def receive(path, size, name):
    try:
        with open(path, 'wb') as file:
            while size:
                text = sys.stdin.buffer.read(min(size, 2048))
                size -= len(text)
                file.write(binascii.a2b_base64(text))
    except OSError:
        for _ in range(size):
            sys.stdin.buffer.read(1)
        raise
    if path != name:
        os.rename(path, name)
def make(folder):
    try:
        os.mkdir(folder)
    except OSError:
        pass
"""


class _Transport(SerialTransport):  # type: ignore[misc]
    """mpremote's transport, on a port that we opened, so that a failure to open keeps its cause."""

    def __init__(self, port: serial.Serial) -> None:
        super().__init__("loop://")
        self.serial = port


@contextmanager
def _raw_repl(name: str) -> Iterator[_Transport]:
    port = open_port(name)
    try:
        transport = _Transport(port)
        _interrupt(transport, name)
        yield transport
    except TransportExecError as error:
        cause = error.error_output.strip().splitlines()[-1]
        if cause.endswith(("28", "ENOSPC")):
            raise PixelwireError(
                "The Pico's flash is full. Remove some files with mpremote, and flash again."
            ) from None
        raise PixelwireError(f"The Pico reported {cause}. Plug it in again, and repeat this command.") from None
    except (OSError, TransportError):
        raise PicoGoneError("Lost the Pico part of the way through. Repeat this command to finish the job.") from None
    except KeyboardInterrupt:
        raise PixelwireError("Interrupted. Repeat this command to finish the job.") from None
    finally:
        port.close()


def _interrupt(transport: _Transport, name: str) -> None:
    """Reach the raw REPL with no soft reset, which would take the Pico off the bus."""
    for attempt, seconds in enumerate((2, 3, 6)):
        if attempt:  # frames may be on this port, where Ctrl-C is a colour
            transport.serial.write(request_message("repl"))
            time.sleep(0.5)
        transport.serial.write(b"\r\x03\x03\r\x01")
        if transport.read_until(1, _RAW_PROMPT, timeout_overall=seconds).endswith(_RAW_PROMPT):
            # Earlier tries may still be answered, so wait for something that only this can print.
            transport.serial.write(b"print('pixel'+'wire')\x04")
            if transport.read_until(1, b"pixelwire\r\n\x04\x04", timeout_overall=PATIENCE).endswith(b"\x04\x04"):
                return
    raise PixelwireError(
        f"No MicroPython answers at {name}. Name the Pico's first port, not the second. If it has no MicroPython, "
        "plug it in with BOOTSEL held and flash again without --port."
    )


def check_micropython(release: tuple[int, ...], machine: str, board: Board) -> None:
    if not machine.endswith(board.processor):
        raise PixelwireError(f"The configuration is for the {board.title}, but this is a {machine}. Correct `board`.")
    board.check_release(release, "The Pico")


def _check_stored_format(stored: bytes | None) -> None:
    with suppress(ValueError, KeyError, TypeError):
        if (found := json.loads(stored or b"")["format"]) > settings.FORMAT:
            raise PixelwireError(
                f"The Pico's settings have format {found}, from a newer pixelwire, and were left as they are. "
                f"Upgrade this one; or, to give them up, run `mpremote rm :{settings.PATH}`."
            )


def _digests(pico: _Transport) -> dict[str, bytes | None]:
    """Of every file that is ours to replace. Each is printed as it is ready, so that a slow Pico is not given up."""
    names = f"files_in({build.PACKAGE!r}) + {[build.MAIN, settings.PATH, *build.OPTIONAL_FILES]!r}"
    printed = pico.exec(f"for name in {names}: print((name, digest(name)))")
    return dict(map(ast.literal_eval, printed.decode().splitlines()))


def _set_main_aside(pico: _Transport, say: Callable[[str], None]) -> None:
    """With no main.py, a half-finished installation starts as a plain REPL."""
    start = pico.eval(f"start_of({build.MAIN!r}, 2048)")
    if start is not None and build.is_our_main(start):
        pico.exec(f"os.remove({build.MAIN!r})")
    elif start is not None:
        taken = pico.eval("os.listdir()")
        names = (f"main_backup{number or ''}.py" for number in range(len(taken) + 1))
        backup = next(name for name in names if name not in taken)
        pico.exec(f"os.rename({build.MAIN!r}, {backup!r})")
        say(f"The Pico had a main.py of its own. It is kept there as {backup}.")


def _copy(pico: _Transport, name: str, content: bytes) -> None:
    """The content follows the command as base64, which is quicker than a literal and holds no Ctrl-C."""
    text = base64.b64encode(content)
    # These two must never be seen half written. For the rest, main.py is out of the way.
    target = _PART if name in (build.MAIN, settings.PATH) else name
    pico.exec_raw_no_follow(f"receive({target!r}, {len(text)}, {name!r})")
    pico.serial.write(text)
    _, error = pico.follow(PATIENCE)
    if error:
        raise TransportExecError(b"", error.decode(errors="replace"))


def install(config: Config, port: str, say: Callable[[str], None], progress: Callable[[int, int], None]) -> str:
    """Copy what differs, restart the Pico, and return its serial number."""
    built = build.build(config)
    with _raw_repl(port) as pico:
        pico.exec("import sys, os")
        check_micropython(pico.eval("tuple(sys.implementation.version)"), pico.eval("os.uname().machine"), config.board)
        pico.exec(_HELPERS)
        _check_stored_format(pico.eval(f"start_of({settings.PATH!r}, 8192)"))
        folders = sorted({str(folder) for name in built for folder in PurePosixPath(name).parents} - {"."})
        pico.exec(f"for folder in {folders!r}: make(folder)")
        digests = _digests(pico)
        wanted = {name: hashlib.sha256(content).hexdigest().encode() for name, content in built.items()}
        stale = [name for name, digest in digests.items() if digest and name not in built]
        changed = [name for name in built if digests.get(name) != wanted[name] and name != build.MAIN]
        if stale or set(changed) - {settings.PATH} or digests[build.MAIN] != wanted[build.MAIN]:
            _set_main_aside(pico, say)
            changed.append(build.MAIN)
        for name in stale:
            pico.exec(f"os.remove({name!r})")
        done, total = 0, sum(len(built[name]) for name in changed)
        for name in changed:
            _copy(pico, name, built[name])
            done += len(built[name])
            progress(done, total)
        pico.exec("import machine, time")
        number: bytes = pico.eval("machine.unique_id()")
        pico.exec_raw_no_follow("time.sleep_ms(20); machine.reset()")
    return number.hex()


def _status(name: str, shares_repl: bool) -> dict[str, Any] | None:
    with open_port(name) as port:
        if shares_repl:
            return Connection(port, name).greet()
        port.timeout = 1
        port.write(protocol.STATUS_QUERY)
        for _ in range(5):
            _, found, status = port.readline().partition(protocol.STATUS_PREFIX)
            if found:
                return dict(json.loads(status))
            port.write(protocol.STATUS_QUERY)
    return None


def confirm(config: Config, serial_number: str, port: str | None) -> None:
    """Wait for the firmware to answer. The ports vanish once or twice meanwhile, and may change their names."""
    deadline = time.monotonic() + _RESTART_SECONDS
    status = None
    while status is None:
        if time.monotonic() > deadline:
            raise PixelwireError(
                "The files are on the Pico, but pixelwire did not come up. Plug it in again and run `pixelwire info`. "
                'If no second port appears, set frame_port = "repl" and flash again.'
            )
        time.sleep(0.3)
        with suppress(OSError, ValueError, PicoGoneError, PortBusyError, PortDeniedError):
            known = [pico.repl for pico in discovery.attached() if pico.serial == serial_number]
            name = known[0] if known else port or discovery.find(serial_number).repl
            status = _status(name, config.settings.get("frame_port") == "repl")
    if status["fault"]:
        raise PixelwireError(
            f"pixelwire came up in its safe mode, with fault {status['fault']}: {status['last_error']}. "
            "Correct the configuration, and flash again."
        )
