"""Tries a user's own patterns on the virtual Pico, before they go on a real one."""

from dataclasses import replace

from .. import live
from ..boards import all_boards
from ..config import Config
from ..errors import PicoGoneError
from . import direct
from .pico import VirtualPico

_SECONDS = 0.1


def try_patterns(config: Config) -> dict[str, str]:
    """The patterns that failed, and why. Each plays for a moment on the first output."""
    output = {key: value for key, value in config.settings["outputs"][0].items() if key != "standalone"}
    quiet = {"outputs": [output], "standalone": {"playlist": [{"pattern": "off"}], "fps": 30}, "frame_port": "second"}
    settings = config.settings | quiet | {"dither": False, "blend": False, "layout": False}
    virtual = VirtualPico(replace(config, board=all_boards()["pico"], settings=settings))
    virtual.boot()
    pico = direct.connect(virtual)
    failures: dict[str, str] = {}
    for name in config.own_patterns:
        try:
            live.apply(pico, settings | {"standalone": {"playlist": [{"pattern": name}], "fps": 30}}, play=True)
            virtual.run(_SECONDS)
            failures |= pico.info()["skipped"]
        except PicoGoneError:
            return failures | {name: "it hangs, or is far too slow"}
    return failures
