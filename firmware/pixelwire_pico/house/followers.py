"""Gives the light the followers that its settings ask for."""

from ..hints import Settings
from ..light import Light


def attach(light: Light, settings: Settings) -> None:
    """Those that it has already stay as they are."""
    old = light.followers
    light.followers = new = {name: old[name] for name in old if name == "fade" or name in settings}
    if "zones" in settings and "zones" not in new:
        from .zone_fader import ZoneFader

        new["zones"] = ZoneFader(light)
