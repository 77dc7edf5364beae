"""Installs a build through mpremote, in an order that a power cut cannot spoil."""

import ast
import base64
import hashlib
import json
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any, cast

from mpremote.transport import TransportExecError

from pixelwire_pico import settings

from ..config import limits
from ..config.boards import describe_release
from ..config.loading import Config
from ..device import discovery, reaching
from ..device.connection import Connection
from ..device.serial_port import PATIENCE, PortBusyError, open_port
from ..errors import PixelwireError
from . import build, kept_patterns
from .raw_repl import RawRepl, raw_repl

_PART = "pixelwire-flash.part"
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
def forget(path):
    if digest(path):
        os.remove(path)
def make(folder):
    try:
        os.mkdir(folder)
    except OSError:
        pass
"""


def _check_board(pico: RawRepl, config: Config, say: Callable[[str], None]) -> None:
    release = pico.eval("tuple(sys.implementation.version)")
    warning = config.board.check_machine(pico.eval("os.uname().machine"))
    config.board.check_release(release, "The Pico")
    limits.check_release(config.settings, config.board, release)
    say(f"The Pico has {describe_release(release)}")
    if warning:
        say(f"Warning: {warning}")
        heap_bytes = pico.eval("gc.mem_free() + gc.mem_alloc()")
        limits.check(config.settings, replace(config.board, title="Pico", heap_bytes=heap_bytes))


def _check_stored_format(stored: bytes | None) -> None:
    with suppress(ValueError, KeyError, TypeError):
        if (found := json.loads(stored or b"")["format"]) > settings.FORMAT:
            raise PixelwireError(
                f"The Pico's settings have format {found}, from a newer pixelwire, and were left as they are. "
                f"Upgrade this one; or, to give them up, run `mpremote rm :{settings.PATH}`."
            )


def _remember_in(stored: bytes | None) -> object:
    with suppress(ValueError, KeyError, TypeError):
        return json.loads(stored or b"")["remember"]
    return None


def _digests(pico: RawRepl) -> dict[str, bytes | None]:
    """Of every file that is ours to replace. Each is printed as it is ready, so that a slow Pico is not given up."""
    names = f"files_in({build.PACKAGE!r}) + {[build.MAIN, settings.PATH, *build.OPTIONAL_FILES]!r}"
    printed = pico.exec(f"for name in {names}: print((name, digest(name)))")
    return dict(map(ast.literal_eval, printed.decode().splitlines()))


def _set_main_aside(pico: RawRepl, say: Callable[[str], None]) -> None:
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


def _copy(pico: RawRepl, name: str, content: bytes) -> None:
    """The content follows the command as base64, which is quicker than a literal and holds no Ctrl-C."""
    text = base64.b64encode(content)
    # These two must never be seen half written. For the rest, main.py is out of the way.
    target = _PART if name in (build.MAIN, settings.PATH) else name
    pico.exec_raw_no_follow(f"receive({target!r}, {len(text)}, {name!r})")
    pico.serial.write(text)
    _, error = pico.follow(PATIENCE)
    if error:
        raise TransportExecError(b"", error.decode(errors="replace"))


def install(
    config: Config,
    built: dict[str, bytes],
    locate: Callable[[], str],
    say: Callable[[str], None],
    progress: Callable[[int, int], None],
) -> str:
    """Copy what differs to the Pico whose first port `locate` names, restart it, and return its name."""
    with raw_repl(locate) as pico:
        pico.exec("import gc, os, sys")
        _check_board(pico, config, say)
        pico.exec(_HELPERS)

        def start_of(path: str, size: int) -> bytes | None:
            return cast(bytes | None, pico.eval(f"start_of({path!r}, {size})"))

        _check_stored_format(stored := start_of(settings.PATH, 8192))
        new = kept_patterns.carried_over(config, stored, start_of, say)
        built = built | {settings.PATH: json.dumps(new).encode()}
        staying = {*built, *map(kept_patterns.path_of, new.get("kept_patterns", ()))}
        folders = sorted({str(folder) for name in built for folder in PurePosixPath(name).parents} - {"."})
        pico.exec(f"for folder in {folders!r}: make(folder)")
        digests = _digests(pico)
        wanted = {name: hashlib.sha256(content).hexdigest().encode() for name, content in built.items()}
        stale = [name for name, digest in digests.items() if digest and name not in staying]
        changed = [name for name in built if digests.get(name) != wanted[name] and name != build.MAIN]
        if stale or set(changed) - {settings.PATH} or digests[build.MAIN] != wanted[build.MAIN]:
            _set_main_aside(pico, say)
            changed.append(build.MAIN)
        for name in stale:
            pico.exec(f"os.remove({name!r})")
        if _remember_in(stored) != new.get("remember"):  # or going back to a configuration would revive its state
            pico.exec(f"forget({settings.STATE_PATH!r})")
        done, total = 0, sum(len(built[name]) for name in changed)
        for name in changed:
            _copy(pico, name, built[name])
            done += len(built[name])
            progress(done, total)
        number: bytes = pico.eval("__import__('machine').unique_id()")
        name = discovery.name_at(pico.port_name) or number.hex()
        pico.restart()
    return name


def _greet(port: str) -> dict[str, Any]:
    with closing(open_port(port)) as opened:
        return Connection(opened, port).greet()


def confirm(config: Config, name: str, port: str | None, say: Callable[[str], None]) -> None:
    """Wait until the firmware answers where frames go. The ports vanish meanwhile, and may change their names."""
    shares_repl = config.settings.get("frame_port") == "repl"

    def first_answer() -> tuple[dict[str, Any], bool]:
        try:
            repl, was_found = discovery.find(name).repl, True
        except PixelwireError:
            if not port:
                raise
            repl, was_found = port, False
        return _greet(repl) if shares_repl else reaching.status(repl), was_found

    try:
        status, was_found = reaching.patiently(first_answer, _RESTART_SECONDS)
    except reaching.NOT_YET as error:
        raise PixelwireError(
            f"The files are on the Pico, but pixelwire did not come up. {error} Plug it in again and run `pixelwire "
            'info`. If no second port appears, set frame_port = "repl" and flash again.'
        ) from None
    if status["fault"]:
        raise PixelwireError(
            f"pixelwire came up in its safe mode, with fault {status['fault']}: {status['last_error']}. "
            "Correct the configuration, and flash again."
        )
    if shares_repl:
        return
    if not (was_found or discovery.name_at(port or "")):
        return say(f"Warning: {port} is not on this PC's USB, so the Pico's second port could not be checked.")
    try:
        reaching.patiently(lambda: _greet(reaching.second_port(name)), reaching.RETURN_SECONDS)
    except PortBusyError:
        say("Another program has already opened the frame port.")
    except reaching.NOT_YET as error:
        raise PixelwireError(
            f"pixelwire is running, but its second port does not work. {error} If that stays so, add "
            'frame_port = "repl" at the top of the configuration, and flash again.'
        ) from None
