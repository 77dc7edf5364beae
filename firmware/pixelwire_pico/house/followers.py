"""Gives the light the followers that its settings ask for."""

from ..hints import Settings, State
from ..light import Light
from ..native import unload


def attach(light: Light, settings: Settings) -> State | None:
    """Those that it has already stay as they are. Returns any state that is remembered from before they were there."""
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
    if "remember" not in settings or "remember" in new:
        return None
    from .remembered import recall
    from .remembering import Remembering

    new["remember"], state = Remembering(light), recall(settings)
    unload("house.remembered")
    return state
