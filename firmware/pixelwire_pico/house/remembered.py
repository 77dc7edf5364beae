"""The file of the state as it was left. It is on the heap only while it is read or written."""

import json
import os
from binascii import crc32

from ..hints import Any, Settings, State
from ..native import const
from ..play.scene import live
from ..settings import STATE_PATH
from ..settings_file import check, load
from ..state import own_scenes, state_of, with_state

FORMAT = const(1)


def _head_of(settings: Settings, state: State) -> Any:
    """The file's first line. The patterns that were only in memory follow it, end to end."""
    scenes = state["playlist"] + [state["scene"]] + [scene for scene in own_scenes(state) if scene]
    names = sorted({scene["pattern"] for scene in scenes if scene.get("live") and scene["pattern"] in live})
    patterns = [[name, len(live[name]), crc32(live[name])] for name in names]
    return {"format": FORMAT, "remember": settings["remember"], "state": state, "patterns": patterns}


def _read_head(file: Any, settings: Settings) -> Any:
    head = json.loads(file.readline())
    if head["format"] != FORMAT or head["remember"] != settings["remember"]:
        raise ValueError("it is for another configuration")
    return head


def recall(settings: Settings) -> State | None:
    """None if nothing sound is remembered for this configuration."""
    try:
        with open(STATE_PATH, "rb") as file:
            head, usual = _read_head(file, settings), state_of(settings)
            state: State = head["state"]
            check(with_state(settings, state), state["scene"], state["playlist"][state["entry"]])
            if sorted(state) != sorted(usual) or len(own_scenes(state)) != len(own_scenes(usual)):
                return None
            for name, size, crc in head["patterns"]:
                if crc32(program := file.read(size)) == crc:
                    live[name] = program
            return state
    except (OSError, ValueError, LookupError, TypeError, AttributeError, MemoryError):
        return None


def store(settings: Settings, state: State) -> int:
    """In one step, so that a power cut leaves the old or the new. Returns its size, or 0 if nothing differs."""
    line = json.dumps(head := _head_of(settings, state))
    try:
        with open(STATE_PATH, "rb") as file:
            old = _read_head(file, settings)
    except (OSError, ValueError, LookupError, TypeError):
        old = _head_of(settings, state_of(load()))
    if json.loads(line) == old:
        return 0
    if (folder := STATE_PATH.split("/")[0]) not in os.listdir():
        os.mkdir(folder)
    with open(STATE_PATH + ".part", "wb") as part:
        size = part.write(line.encode() + b"\n") + sum(part.write(live[name]) for name, _, _ in head["patterns"])
    os.rename(STATE_PATH + ".part", STATE_PATH)
    return int(size)
