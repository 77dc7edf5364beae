"""Takes patterns from the PC while the Pico runs (docs/protocol.md)."""

import os
from binascii import a2b_base64, b2a_base64

from ..receive.pxw import REPLY_PART_BYTES
from ..settings import scenes_of
from .library import FOLDER, shape_of
from .program_format import MOST_BYTES, SUFFIX
from .shader import live
from .show_format import path_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..settings_types import Settings


def answer(request: "dict[str, Any]", settings: "Settings") -> "dict[str, Any]":
    offset = request.get("offset", 0)
    if request["op"] == "shape":
        return {"data": b2a_base64(shape_of(settings)[offset : offset + REPLY_PART_BYTES]).decode()}
    name = request["name"]
    path_of(name)  # a pattern's name obeys the same rule as a show's
    if request["op"] == "keep":
        path = FOLDER + name + SUFFIX
        if request.get("discard"):
            os.remove(path)
        else:
            with open(path + ".part", "wb") as file:
                file.write(live[name])
            os.rename(path + ".part", path)
        return {}
    playing = [scene.get("pattern") for scene in scenes_of(settings)]
    for other in [each for each in live if each != name and each not in playing]:
        del live[other]
    start = live[name] if offset else b""
    part = a2b_base64(request["data"])
    if offset != len(start) or offset + len(part) > MOST_BYTES:
        raise ValueError("a part of the pattern is missing, or it is too long")
    live[name] = start + part
    return {}
