"""Gives the light the followers that its settings ask for."""

from ..hints import Settings, State
from ..light import Light
from ..native import unload


def start(light: Light, settings: Settings) -> State | None:
    """Returns any state that is remembered from before the power came on."""
    is_first = "remember" not in light.followers
    attach(light, settings)
    if not (is_first and "remember" in settings):
        return None
    from .remembered import recall

    state = recall(settings)
    unload("house.remembered")
    return state


def attach(light: Light, settings: Settings) -> None:
    """Those that it has already stay as they are."""
    old = light.followers
    light.followers = new = {
        name: old[name] for name in old if name == "fade" or name in settings or name in settings["standalone"]
    }
    if "zones" in settings and "zones" not in new:
        from ..system import name_pool  # noqa: F401
        from .zone_fader import ZoneFader

        new["zones"] = ZoneFader(light)
    if "daily_hours" in settings["standalone"] and "daily_hours" not in new:
        from .daily import Daily

        new["daily_hours"] = Daily(light)
    if "remember" in settings and "remember" not in new:
        from .remembering import Remembering

        new["remember"] = Remembering(light)
