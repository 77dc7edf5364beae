"""Each way to the light's state, on a virtual Pico's first port and in emulated time."""

from contextlib import nullcontext

import numpy as np

from pixelwire.config import loading, schema
from pixelwire.device import changes, show_store, state
from pixelwire.device.control import Control
from pixelwire.media import show_file
from pixelwire.media.clip import Clip
from pixelwire.panel.light_messages import Translator, ZoneTranslator
from pixelwire.panel.state import change_in, state_of
from pixelwire.shading import compiler
from pixelwire.virtual import direct
from rig import adalight
from shades import simulated

SENT, STORED = (200, 10, 90), (20, 180, 40)  # the colours of the sender's frames, and of every stored show
_FRAME_SECONDS = 0.1


class Doors:
    def __init__(self, rig, cli, monkeypatch):
        self.rig, self.cli, self.translator = rig, cli, Translator()
        self.zone_translators = {}
        self.sending, self._frame_due = False, 0
        self._run, rig.virtual.run, rig.run = rig.virtual.run, self.run, self.run
        self.connect()
        monkeypatch.setattr(Control, "turn", lambda _control: nullcontext(self.pico))

    def connect(self):
        self.pico = direct.connect(self.rig.virtual, first_port=True)

    def run(self, seconds):
        """The sender keeps to its pace, whatever else goes on."""
        virtual, end = self.rig.virtual, self.rig.virtual.seconds + seconds
        while virtual.seconds < end - 1e-9:
            if self.sending and virtual.seconds >= self._frame_due and len(virtual.usb.ports) == 2:
                self._frame_due = virtual.seconds + _FRAME_SECONDS
                virtual.usb.write(virtual.frame_port, adalight(bytes(SENT) * virtual.config.pixels))
            self._run(min(end - virtual.seconds, 0.02))

    def restart(self):
        self.rig.virtual.machine.reset()
        self.run(0.1)
        self.rig.virtual.run_until(self.rig.virtual.is_up, step=0.02)
        self.connect()
        self.translator, self.zone_translators = Translator(), {}

    def store(self, name):
        frame = np.full((self.rig.virtual.config.pixels, 3), STORED, np.uint8)
        show_store.store(self.pico, name, show_file.encode(Clip(lambda: iter([(frame, 9)]), picture=False), 10_000))

    def state(self):
        """As GET /api/state gives it."""
        return state_of(self.pico, state.read(self.pico))

    def api(self, body=(), program=b"", **keys):
        changes.make(self.pico, change_in(dict(body) | keys), program=program)

    def keep(self):
        state.keep(self.pico)

    def light(self, zone):
        return self.zone_translators.setdefault(zone, ZoneTranslator(zone)) if zone else self.translator

    def told(self, zone=None):
        """What Home Assistant is told."""
        return self.light(zone).message_for(self.state())

    def home_assistant(self, command=(), zone=None, **keys):
        changes.make(self.pico, self.light(zone).change_in({"state": "ON"} | dict(command) | keys))

    def restore(self, told, zone=None):
        """As Home Assistant restores a scene (light/reproduce_state.py): all of a light that was on."""
        keys = (
            ("state", "brightness", told["color_mode"].replace("rgb", "color"), "effect")
            if told["state"] == "ON"
            else ("state",)
        )
        self.home_assistant({key: told[key] for key in keys}, zone)

    def pins(self):
        return np.concatenate([strip.levels for strip in self.rig.strips])

    def check_pins(self, found=None):
        """The strips show what the state says, at some moment of a pattern's first seconds."""
        found, first = found or self.state(), 0
        for strip, output in zip(self.rig.strips, found["outputs"], strict=True):
            own = np.arange(first, first := first + len(strip.levels))
            for zone in found["zones"].values():
                inside = (own >= zone["first"]) & (own < zone["first"] + zone["count"])
                gain = output["brightness"] * zone["on"] * (1 if found["streaming"] else zone["brightness"])
                self._check_part(found, zone if zone["pattern"] else output["scene"], own[inside], gain)
                own = own[~inside]
            self._check_part(found, output["scene"], own, output["brightness"])

    def _check_part(self, found, scene, own, gain):
        """A zone's own scene must be the same at every pixel."""
        scene, setup = scene or found, self.rig.virtual.config
        if not len(own):
            return
        if not found["on"] or (scene["pattern"] == "off" and not found["streaming"]):
            wanted = np.zeros((1, 1, 3))
        elif found["streaming"] or scene["pattern"] in [show["name"] for show in found["shows"]]:
            wanted = np.array([[SENT if found["streaming"] else STORED]])
        else:
            keys = {
                key: scene[key] or None for key in ("pattern", "palette", "colors", "direction", "text", "controls")
            }
            spec, moments = loading.scene_spec(schema.Scene(**keys), None, {}), np.arange(0, 12, 0.004)[:, None]
            wanted = 255 * simulated(compiler.built_in(scene["pattern"]), setup, moments, **spec)[:, own] ** 2.2
        errors = np.abs(wanted * gain - self.pins()[own])
        assert errors.max(axis=(1, 2)).min() <= 3, (found, self.pins())
