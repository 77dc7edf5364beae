"""Gives a running installation new settings: in place if it can, and else by building it again."""

import gc

from .hints import Any, Settings
from .native import is_short_of_heap, pack_heap, unload


def apply(settings: Settings, installation: Any) -> None:
    """If they cannot run, the old ones come back."""
    before, rebuilds = installation.settings, _needs_rebuild(installation.settings, settings)
    try:
        installation.build(settings) if rebuilds else _adjust(settings, installation)
    except Exception:
        installation.settings = settings
        installation.build(before) if rebuilds else _adjust(before, installation)
        raise


def _adjust(settings: Settings, installation: Any) -> None:
    before, installation.settings, canvas = installation.settings, settings, installation.display.canvas
    if any(before.get(key) != settings.get(key) for key in ("outputs", "max_milliamps", "dither", "blend")):
        pack_heap("draw.adjusting")
        from .draw.adjusting import adjust

        adjust(canvas, settings)
        if is_short_of_heap():
            unload("draw.adjusting", "draw.currents")
    installation.player.configure(settings, canvas.outputs)


def _needs_rebuild(before: Settings, settings: Settings) -> bool:
    from .wiring import shows_open, wiring_of  # not at the top, since a build unloads it

    if wiring_of(settings) == wiring_of(before) and shows_open(settings) <= shows_open(before):
        return False
    from .memory import needs_rebuild

    gc.collect()
    answer = needs_rebuild(before, settings, gc.mem_free())
    unload("memory")
    return answer
