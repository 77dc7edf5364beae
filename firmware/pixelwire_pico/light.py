"""Owns the light's state (state.py), and makes the parts do what it says, now and as time passes."""

from time import ticks_add, ticks_diff, ticks_ms

from .hints import Any, SceneSpec, Settings, State
from .installation import Installation
from .native import bind, const, relax_heap
from .play.scene import CROSSFADE, OFF, SHARED, Scene
from .settings import SAFE, TIMEOUT
from .state import DARK, PLAYLIST, STREAM, changed, name_of, own_scenes, state_of, with_state
from .system.kernels import UNITY
from .system.watchdog import describe, place_of

_ENTRY_SECONDS = const(30)
_MOST_LATE_MS = const(250)  # that a playlist makes up for
SWITCH_MS = const(500)  # to fade off or on
_SENDER_MS = const(400)  # a sender that is still at work sends its next frame within this time

# How a stream ends. It may also be PLAYLIST or DARK, which has asked for the strips and gets them if no frame comes.
_BY_TIMEOUT = "timeout"
_NEVER = "never"


class Light:
    def __init__(self, installation: Installation) -> None:
        self.installation = installation
        self.state = state_of(SAFE)
        self.skipped: dict[str, str] = {}  # scenes that have failed, and why
        self.latest: dict[str, State] = {}  # what changes.py can bring back
        self._entry_ends: Any = None  # a tick, if the playlist is to move on by itself
        self._heard_at, self._stream_ends = ticks_ms(), _BY_TIMEOUT
        self.switch_ms = 0  # from 0 when off, to SWITCH_MS when on
        self.followers: dict[str, Any] = {}  # those in the folder `house` that are in use, by name
        bind(self, "take_frame", "tick")

    def start(self, settings: Settings, remembered: State | None = None) -> None:
        self.state, self.skipped = remembered or state_of(settings), {}
        self.switch_ms = SWITCH_MS if self.state["on"] else 0
        self.installation.build(with_state(settings, self.state))
        self.enter(self.state, afresh=True)

    def step(self) -> None:
        """Fade to the playlist's next entry."""
        self.enter(self._at_next_entry(self.state), afresh=True, fade=CROSSFADE)

    def take_frame(self, stays: int) -> None:
        """A frame has come from the PC. Does not allocate."""
        self.state["source"] = STREAM
        self._heard_at, self._stream_ends = ticks_ms(), _NEVER if stays else _BY_TIMEOUT

    def hand_over(self, source: str, beside_sender: bool) -> None:
        """If a sender may still be at work, first wait to see, so that no other picture comes between its frames."""
        is_recent = 0 <= ticks_diff(ticks_ms(), self._heard_at) < 2 * _SENDER_MS
        if self.state["source"] == STREAM and beside_sender and is_recent:
            self._heard_at, self._stream_ends = ticks_ms(), source
        elif source != self.state["source"]:
            self.state["source"] = source
            self.installation.display.release()
            self.installation.display.canvas.stale = True

    def enter(self, state: State, *, afresh: bool = False, fade: int = 0) -> None:
        """Scenes that cannot play are skipped. Who has the strips stays as it is."""
        installation = self.installation
        installation.apply(with_state(installation.settings, state))
        self._timeout_ms = int(1000 * installation.settings["standalone"].get("timeout", TIMEOUT))
        for slot, spec in enumerate(own_scenes(state)):
            if not self._plays(slot, spec, fade=fade):
                self.play(slot, OFF)
        tried = state
        for _ in range(len(state["playlist"]) + 1):
            if self._plays(SHARED, tried["scene"], afresh=afresh, fade=fade):
                state = tried
                break
            tried = self._at_next_entry(tried)
        else:
            self.play(SHARED, OFF)
        has_moved = afresh or state["entry"] != self.state["entry"] or state["playlist"] is not self.state["playlist"]
        state["source"], self.state = self.state["source"], state
        if has_moved:
            self._time_entry()
        self.dim()
        for follower in self.followers.values():
            follower.follow()
        relax_heap()
        if state["source"] == STREAM and installation.link.inbox.last_frame is None:  # lost as the buffers were made
            self.hand_over(PLAYLIST, beside_sender=True)

    def play(self, slot: int, spec: SceneSpec | None, *, afresh: bool = False, fade: int = 0) -> None:
        try:
            self.installation.player.play(slot, spec, afresh=afresh, fade=fade)
        except (Exception, SystemExit) as error:
            if isinstance(error, MemoryError) and self.installation.free_room():
                return self.play(slot, spec, afresh=afresh, fade=fade)
            raise ValueError(describe(error))
        self.skipped.pop(name_of(spec or OFF), None)

    def _plays(self, slot: int, spec: SceneSpec | None, *, afresh: bool = False, fade: int = 0) -> bool:
        name = name_of(spec or OFF)
        try:
            if name not in self.skipped:
                self.play(slot, spec, afresh=afresh, fade=fade)
        except ValueError as error:
            self.skipped[name] = str(error)
        return name not in self.skipped

    def _at_next_entry(self, state: State) -> State:
        return changed(state, {"entry": (state["entry"] + 1) % len(state["playlist"])})

    def _time_entry(self) -> None:
        """A show lasts for its length, unless the fade into it would take all of that."""
        playlist, player = self.state["playlist"], self.installation.player
        length = player.scenes[SHARED].seconds
        seconds = playlist[self.state["entry"]].get(
            "seconds", length if 1e6 * length > player.fade_us else _ENTRY_SECONDS
        )
        self._entry_ends = ticks_add(ticks_ms(), int(1000 * seconds)) if seconds and len(playlist) > 1 else None

    def dim(self) -> None:
        """By the square, since the eye would see a straight fade as slow and then sudden."""
        self.installation.display.canvas.dim_to(self.switch_ms * UNITY // SWITCH_MS * self.switch_ms // SWITCH_MS)

    def tick(self, elapsed_ms: int) -> None:
        state, player = self.state, self.installation.player
        if self.switch_ms != (SWITCH_MS if state["on"] else 0) and "fade" not in self.followers:
            step_ms = min(elapsed_ms, SWITCH_MS // 8)  # a slow request must not swallow the fade
            self.switch_ms = max(0, min(self.switch_ms + (step_ms if state["on"] else -step_ms), SWITCH_MS))
            self.dim()
        if state["source"] == PLAYLIST and self.switch_ms:
            self._follow_playlist()
        else:
            player.pause()
            if self._entry_ends is not None:
                self._entry_ends = ticks_add(self._entry_ends, elapsed_ms)
            if state["source"] == STREAM:
                self._follow_stream(elapsed_ms)

    def _follow_playlist(self) -> None:
        player = self.installation.player
        failed = player.tidy() if player.allocates else None
        if failed:
            self._note_failures(failed)
            self.enter(self.state)
        elif self._entry_ends is not None and ticks_diff(ticks_ms(), self._entry_ends) >= 0 and self.state["on"]:
            ended = self._entry_ends
            self.step()
            if self._entry_ends is not None:  # the next entry's time began when this one's ended
                self._entry_ends = ticks_add(self._entry_ends, max(ticks_diff(ended, ticks_ms()), -_MOST_LATE_MS))

    def _note_failures(self, failed: list[Scene]) -> None:
        for scene in failed:
            line = "" if "show" in scene.spec else ", on " + place_of(scene.failure).split(", ")[1]
            self.skipped[name_of(scene.spec)] = describe(scene.failure) + line

    def _follow_stream(self, elapsed_ms: int) -> None:
        quiet_ms, ends = ticks_diff(ticks_ms(), self._heard_at), self._stream_ends
        if ends == PLAYLIST or ends == DARK:
            if quiet_ms > _SENDER_MS:
                self.hand_over(ends, beside_sender=False)
        elif ends == _BY_TIMEOUT and quiet_ms > elapsed_ms and quiet_ms > self._timeout_ms:
            after = self.installation.settings["standalone"].get("after_stream")
            if after != "hold":
                self.hand_over(DARK if after == "dark" else PLAYLIST, beside_sender=False)
