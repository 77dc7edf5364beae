"""Reads a Pico's state, sends it a change, and stores it. changes.py says what a user's change comes to."""

from collections.abc import Collection
from typing import Any

from pixelwire_pico.settings import scenes_of
from pixelwire_pico.settings_types import SceneSpec, Settings, State, StateChange
from pixelwire_pico.state import changed, playlist_of, state_of, with_state

from ..errors import PixelwireError
from . import live_patterns, older_firmware
from .connection import RefusedError
from .device import Device
from .report import Report


class StaleError(PixelwireError):
    """The state has changed since the report on which a change was based."""


def read(pico: Device) -> dict[str, Any]:
    """Bring `pico.report` and its settings up to date. Returns the whole reply, with the counters and any fault."""
    if pico.says("takes_changes"):
        found = pico.connection.ask("state", known=pico.report and pico.report.light_check)
        if found["settings_check"] != pico.settings_check:
            pico.read_settings()
    else:
        found = older_firmware.read(pico)
    if "light" in found:
        pico.report = Report.of(found)
    return found


def report_of(pico: Device) -> Report:
    """The latest. A change that is based on it is refused as stale if it is out of date."""
    if pico.report is None:
        read(pico)
    assert pico.report
    return pico.report


def send(
    pico: Device, change: StateChange, transition: float | None = None, *, guarded: bool = False, at_once: bool = False
) -> None:
    """`at_once` takes the strips from a stream without first waiting to see whether its sender has stopped."""
    if not pico.says("takes_changes"):
        before = report_of(pico)
        read(pico)
        if guarded and report_of(pico).light != before.light:
            raise StaleError
        older_firmware.change(pico, report_of(pico), change)
        read(pico)
        return
    options: dict[str, Any] = {} if transition is None else {"transition": round(transition, 3)}
    options |= ({"expect": report_of(pico).light_check} if guarded else {}) | ({"at_once": True} if at_once else {})
    try:
        reply = pico.connection.ask("change", change=change, **options)
    except RefusedError as error:
        raise RefusedError(
            f"{error} Nothing has changed. If it is a file of yours, flash or upload it again."
        ) from None
    if reply.get("stale"):
        raise StaleError
    pico.report = Report.of(reply)


def as_it_plays(state: State) -> State:
    """With the scene that plays written into its entry."""
    playlist, entry = list(state["playlist"]), state["entry"]
    timing: SceneSpec = {"seconds": playlist[entry]["seconds"]} if "seconds" in playlist[entry] else {}
    playlist[entry] = state["scene"] | timing
    return changed(state, {"playlist": playlist, "entry": entry})


def with_change(
    stored: Settings, before: State, after: State, named: StateChange, outputs: Collection[int]
) -> Settings:
    """Stored settings gain only what differs between two states, what is `named`, and these outputs' own scenes."""
    state = state_of(stored)
    if "on" in named:
        state["on"] = after["on"]
    if "scene" in named or "playlist" in named or playlist_of(after) != playlist_of(before):
        state = changed(state, {"playlist": playlist_of(after)})
    for number, (own, brightness) in enumerate(zip(after["own"], after["brightness"], strict=True)):
        if number in outputs or own != before["own"][number]:
            state["own"][number] = own
        if brightness != before["brightness"][number]:
            state["brightness"][number] = brightness
    parts: list[Any] = named.get("zones") or [{}] * len(after.get("zones", ()))
    zones: Any = zip(state.get("zones", ()), before.get("zones", ()), after.get("zones", ()), parts, strict=False)
    for kept, old, new, part in zones:
        kept.update({key: new[key] for key in new if key in part or new[key] != old[key]})
    return as_stored(stored, state)


def as_stored(settings: Settings, state: State) -> Settings:
    settings = with_state(settings, state)
    if state["entry"]:
        settings["standalone"]["entry"] = state["entry"]
    return settings


def store(pico: Device, settings: Settings) -> None:
    """Make these the settings at power-up. Patterns in them that are only in memory are written to flash."""
    live = {scene["pattern"] for scene in scenes_of(settings) if scene.get("live")}
    settings = pico.checked(live_patterns.with_kept(live_patterns.as_files(settings), live))
    for name in live:
        live_patterns.keep(pico, name)
    if live:
        pico.edit_settings(lambda running: live_patterns.with_kept(running, live))
    pico.save(settings)
    read(pico)


def keep(pico: Device) -> None:
    """Start as it is now after a restart."""
    read(pico)
    playing = report_of(pico).light
    state = as_it_plays(playing)
    store(pico, as_stored(pico.settings, state))
    if len(state["playlist"]) > 1 and state["playlist"] != playing["playlist"]:
        send(pico, {"playlist": state["playlist"], "entry": state["entry"]})
