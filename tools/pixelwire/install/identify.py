"""Finds out which board is attached."""

from contextlib import closing, suppress

from ..config.boards import Board, all_boards, board_of
from ..device import bootsel, discovery
from ..device.connection import Connection, NoAnswerError
from ..device.serial_port import open_port
from ..errors import PixelwireError
from .raw_repl import raw_repl


def identify(port: str | None, serial: str | None) -> Board | None:
    """None if that cannot be told. In BOOTSEL mode only the processor shows."""
    if not (port or serial or discovery.attached()) and (drive := bootsel.drive()):
        return next(board for board in all_boards().values() if board.processor == drive.processor)
    with suppress(PixelwireError):
        found = None if port else discovery.find(serial)
        name = port or (found.frames if found else "")
        with closing(open_port(name)) as opened, suppress(NoAnswerError):
            return board_of(Connection(opened, name).greet(tries=2).get("machine", ""))
        if found and found.frames == found.repl:
            with raw_repl(lambda: found.repl) as repl:
                machine = repl.eval("__import__('os').uname().machine")
                repl.resume()
            return board_of(machine)
    return None
