"""The PC's requests that move data: settings, shows, patterns and the picture. The first of them loads this."""

import os
from binascii import a2b_base64, b2a_base64

from .draw.display import Display
from .hints import Callable, Fields
from .light import Light
from .play.naming import checked_name
from .play.program_format import MOST_FILE_BYTES, SUFFIX
from .play.scene import live
from .receive.pxw import REPLY_PART_BYTES
from .settings import LAYOUT_PATH, PATTERNS_FOLDER, scenes_of


def carry_out(request: Fields, light: Light, feed_watchdog: Callable[[], None]) -> Fields:
    op, offset, settings = request["op"], request.get("offset", 0), light.installation.settings
    if op == "save":
        from .settings_file import save

        save(request["settings"])
        if "remember" in light.followers:  # or an older state would outrank what has just been saved
            light.followers["remember"].write()
    elif op == "layout":
        with open(LAYOUT_PATH) as file:
            file.seek(offset)
            return {"text": file.read(1024)}
    elif op == "picture":
        return {"data": b2a_base64(_picture_from(offset, light.installation.display)).decode()}
    elif op == "shape":
        from .play.shape import shape_of

        return {"data": b2a_base64(shape_of(settings)[offset : offset + REPLY_PART_BYTES]).decode()}
    elif op == "pattern":
        _take_pattern(request["name"], offset, a2b_base64(request["data"]), light)
    elif op == "program":
        return {"data": b2a_base64(_program_from(request["name"], offset)).decode()}
    elif op == "keep":
        _keep_pattern(request["name"], discard=request.get("discard", False))
    else:
        return _carry_out_on_shows(request, light, feed_watchdog)
    return {}


def _carry_out_on_shows(request: Fields, light: Light, feed_watchdog: Callable[[], None]) -> Fields:
    from .play import show_store

    op = request["op"]
    if op == "shows":
        return show_store.page(request.get("offset", 0))
    if op == "data":
        return {"left": show_store.upload.write(request["part"])}
    if op == "upload":
        show_store.upload.begin(request["name"], request["size"])
    elif op == "store":
        _reopen(show_store.upload.finish(request["crc"], feed_watchdog), light)
    elif op == "remove":
        show_store.remove(request["name"])
        _reopen(request["name"], light)
    else:
        raise ValueError(f"unknown request {op}")
    return {}


def _picture_from(offset: int, display: Display) -> bytes:
    """Of the buffers that were last sent, end to end in the outputs' order. One that is shared comes only once."""
    part, seen = b"", set()
    for output in display.canvas.outputs:
        buffer, start = display.last_sent(output), (output.encoder.shared or output.encoder).sent_from
        if id(buffer) not in seen:
            seen.add(id(buffer))
            for piece in (memoryview(buffer)[start:], memoryview(buffer)[:start]):  # any working space goes last
                part += piece[offset : offset + REPLY_PART_BYTES - len(part)]
                offset = max(0, offset - len(piece))
    return part


def _reopen(show: str, light: Light) -> None:
    light.skipped.pop(show, None)
    light.installation.player.stop(show)
    light.enter(light.state)


def _program_from(name: str, offset: int) -> bytes:
    """Of one of the user's patterns."""
    if name in live:
        return live[name][offset : offset + REPLY_PART_BYTES]
    with open(PATTERNS_FOLDER + checked_name(name) + SUFFIX, "rb") as file:
        file.seek(offset)
        return bytes(file.read(REPLY_PART_BYTES))


def _take_pattern(name: str, offset: int, part: bytes, light: Light) -> None:
    """Others that were sent are forgotten, unless they are in use."""
    in_use = [name] + [scene.get("pattern") for scene in scenes_of(light.installation.settings)]
    for other in [each for each in live if each not in in_use]:
        del live[other]
    start = live[name] if offset else b""
    if offset != len(start) or offset + len(part) > MOST_FILE_BYTES:
        raise ValueError("a part of the pattern is missing, or it is too long")
    live[checked_name(name)] = start + part
    for scene in light.installation.player.scenes.values():
        scene.is_outdated |= scene.spec.get("pattern") == name


def _keep_pattern(name: str, *, discard: bool) -> None:
    path = PATTERNS_FOLDER + checked_name(name) + SUFFIX
    if discard:
        os.remove(path)
    elif name in live:
        with open(path + ".part", "wb") as file:
            file.write(live[name])
        os.rename(path + ".part", path)
    else:
        os.stat(path)  # raises, unless it has been kept already
    live.pop(name, None)
