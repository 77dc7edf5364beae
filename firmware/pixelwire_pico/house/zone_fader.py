"""Brings each zone's switch and brightness to what the state says, at once or by a fade."""

from ..draw.colour import PICTURE_GAMMA
from ..hints import Any
from ..light import SWITCH_MS, Light
from ..play.scene import SHARED
from ..state import PLAYLIST, name_of
from ..zoning import scenes_seen
from .headroom import headroom_of
from .ramp import Ramp


class ZoneFader:
    def __init__(self, light: Light) -> None:
        self._light = light
        self._ramps: list[tuple[Ramp, Ramp]] = []  # each zone's switch and brightness
        self._were_at: list[float] = []  # each one's brightness, as the last change came
        self._is_moving = False
        self._leading: list[Ramp] = []  # see `_find_leading`
        self._headroom = 0.0  # under a power limit, as a factor of the light; or 0 if that is not known

    def is_unseen(self, slot: int) -> bool:
        """Whether its scene is in a zone that is dark, or is hidden under the zones' own."""
        state = self._light.state
        if slot >= len(state["own"]):
            return not self._ramps[slot - len(state["own"])][0].level
        return state["all_zoned"] and all(zone["scene"] for zone in state["zones"])

    def _brightness_of(self, number: int) -> float:
        """Above 0, the brightest of its colours still gives the chip's first step."""
        level, player = self._light.state["zones"][number]["brightness"], self._light.installation.player
        slot = len(self._light.state["own"]) + number
        least = max(part.grade.least_lit for part in player.parts_of(slot))
        peak = player.scenes.get(slot, player.scenes[SHARED]).peak or 255
        return max(level, min(1, (least / peak) ** PICTURE_GAMMA)) if level else 0

    def follow(self) -> None:
        """As for the whole light, the switch takes half a second, and the brightness no time unless it is fading."""
        targets = [(float(zone["on"]), self._brightness_of(at)) for at, zone in enumerate(self._light.state["zones"])]
        if len(targets) != len(self._ramps):
            self._ramps = [(Ramp(on), Ramp(brightness)) for on, brightness in targets]
        self._were_at = [dimmer.level for _, dimmer in self._ramps]
        for (switch, dimmer), (on, brightness) in zip(self._ramps, targets):
            if on != switch.target:
                switch.aim(on, SWITCH_MS)
            if brightness != dimmer.target:
                dimmer.aim(brightness, SWITCH_MS if dimmer.left_ms else 0)
        self._find_leading()
        self._show()

    def aim(self, changes: list[Any], ms: int | None) -> None:
        """After `follow`: what these changes name takes this long instead."""
        for (switch, dimmer), was_at, change in zip(self._ramps, self._were_at, changes):
            if ms is None:
                if switch.left_ms > SWITCH_MS and (change.get("on") is False or dimmer.level != was_at):
                    switch.aim(switch.target, SWITCH_MS)
            elif "on" in change or "brightness" in change:
                dimmer.start_from(was_at if switch.level else dimmer.target)
                dimmer.aim(dimmer.target, ms)
                switch.aim(switch.target, ms)
        self._find_leading()
        for ramp in self._leading if self._is_limited_alone() else ():
            if self._headroom < 1 and ramp.target < ramp.level:
                ramp.start_from(max(ramp.target, ramp.level * self._headroom))
        self._show()

    def _find_leading(self) -> None:
        """The ramps that move, if they all go one way and give all of the light.

        Only then does a power limit stop their zones. Beside other light, it dims that too, and they go on.
        """
        state: Any = self._light.state
        moving = [[ramp for ramp in pair if ramp.left_ms] for pair in self._ramps]
        still = [zone for zone, ramps in zip(state["zones"], moving) if not ramps]
        others = scenes_seen(state | {"zones": still}, state["own"] + [state["scene"]])
        self._leading = [ramps[0] for ramps in moving if ramps]
        directions = {ramp.target > ramp.level for ramp in self._leading}
        if len(directions) > 1 or any(scene and name_of(scene) != "off" for scene in others):
            self._leading = []

    def note_headroom(self) -> None:
        """Before a change, since that resets the last frame's scale."""
        canvas = self._light.installation.display.canvas
        self._headroom = max(headroom_of(canvas, canvas.level).values(), default=0)

    def _is_limited_alone(self) -> bool:
        """Whether the headroom is the leading ramps' to use."""
        return bool(self._headroom) and self._light.state["source"] == PLAYLIST and "fade" not in self._light.followers

    def tick(self, elapsed_ms: int) -> None:
        if self._is_moving:
            if self._leading:
                self.note_headroom()
            leading = self._leading if self._is_limited_alone() else ()
            for pair in self._ramps:
                for ramp in pair:
                    ramp.step(elapsed_ms, ramp.level * self._headroom if ramp in leading else 1)
            self._show()

    def _show(self) -> None:
        installation: Any = self._light.installation
        self._is_moving = any(switch.left_ms or dimmer.left_ms for switch, dimmer in self._ramps)
        for number, (switch, dimmer) in enumerate(self._ramps):
            installation.display.canvas.stale |= installation.player.zones.dim(number, switch.level, dimmer.level)
