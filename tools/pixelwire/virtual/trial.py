"""Tries a user's own patterns on the virtual Pico, before they go on a real one."""

import json
from dataclasses import replace
from pathlib import Path

from pixelwire_pico.settings import PATH

from ..config.boards import all_boards
from ..config.loading import Config
from ..errors import PicoGoneError
from ..install.build import code_patterns
from . import direct
from .pico import VirtualPico, flash_image

_SECONDS = 0.1


def try_patterns(config: Config, built: dict[str, bytes], micropython: Path | None = None) -> dict[str, str]:
    """The patterns that failed, and why. Each plays for a moment on the first output."""
    settings = config.quiet().settings
    settings |= {"outputs": settings["outputs"][:1], "frame_port": "second", "layout": False, "skip_file": False}
    settings.pop("lanes", None)
    settings.pop("shape_bytes", None)
    settings.pop("sender_cells", None)
    config = replace(config, board=all_boards()["pico"], settings=settings)
    virtual = VirtualPico(config, flash_image(config, built | {PATH: json.dumps(settings).encode()}, micropython))
    virtual.boot()
    pico = direct.connect(virtual)
    failures: dict[str, str] = {}
    for name in code_patterns(config, built):
        try:
            pico.apply(settings | {"standalone": {"playlist": [{"pattern": name}], "fps": 30}}, play=True)
            virtual.run(_SECONDS)
            failures |= pico.info()["skipped"]
        except PicoGoneError:
            return failures | {name: "it hangs, or is far too slow"}
    return failures
