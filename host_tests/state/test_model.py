"""The five rules of the state (docs/architecture.md), under random changes by every door.

The model says what each kind of change alters, and knows nothing of doors. After each change, the reported state must
be the model's, and the pins must show it.
"""

import copy
import random
from collections import Counter

import numpy as np
import pytest

from doors import Doors
from pixelwire import PixelwireError
from pixelwire.config import patterns
from pixelwire.config.colours import colour_at
from rig import LONG, SEED, output

PLAIN = {
    "palette": None,
    "colors": [],
    "color_temp": None,
    "speed": 1,
    "direction": "forward",
    "text": None,
    "controls": {},
}
SCENE = ("pattern", *PLAIN)
KEYS = (*SCENE, "on", "brightness", "playlist", "entry", "outputs", "zones", "streaming")
CHOICES = ["solid", "fire", "rainbow", "breathe", "snow", "off"]
COLOURS = {"#0000ff": {"r": 0, "g": 0, "b": 255}, "#ff8000": {"r": 255, "g": 128, "b": 0}}
STANDALONE = {"pattern": "rainbow", "speed": 0, "fps": 10, "crossfade": 0.4, "timeout": 0.3, "button": 15}


def part(state, keys):
    found = copy.deepcopy({key: state[key] for key in keys})
    for name, zone in found.get("zones", {}).items():
        found["zones"][name] = part(zone, (*SCENE, "on", "brightness"))
    return found


class Model:
    def __init__(self, state):
        self.now, self.stored, self.last_lit = (part(state, KEYS) for _ in range(3))
        self.last_brightness = 1

    @property
    def has_a_picture(self):
        scenes = [self.now, *self.now["playlist"], *(each["scene"] for each in self.now["outputs"])]
        scenes += [zone for zone in self.now["zones"].values() if zone["on"]]
        return any(scene and scene["pattern"] not in ("off", None) for scene in scenes)

    @property
    def lit(self):
        return self.now["on"] and self.now["brightness"] > 0 and (self.has_a_picture or self.now["streaming"])

    def style(self, **keys):
        self.now |= keys
        if len(self.now["playlist"]) == 1:
            self.now["playlist"] = [part(self.now, SCENE) | {"seconds": None}]

    def play(self, playlist):
        self.now |= part(playlist[0], SCENE) | {"playlist": playlist, "entry": 0}
        self.now["outputs"][1]["scene"] = None

    def switch(self, on):
        self.now["on"] = on
        if on and not self.now["brightness"]:
            self.dim(self.last_brightness)
        if on and not self.lit:
            self.now |= part(self.last_lit, {*SCENE, "playlist", "entry", "zones"} & self.last_lit.keys())
            self.now["outputs"][1]["scene"] = self.last_lit["outputs"][1]["scene"]

    def dim(self, brightness):
        self.now["brightness"] = brightness
        for each, share in zip(self.now["outputs"], (1, 0.5), strict=True):
            each["brightness"] = share * (brightness or 1e-9)  # even at 0, they record how they compare


class Run:
    """Each method that starts with `try_` or `house_` makes one random change to the Pico and to the model."""

    def __init__(self, doors, chance):
        self.doors, self.chance, self.model = doors, chance, Model(doors.state())
        self.earlier = [(doors.state(), doors.told())]
        self.step, self.tried = "", Counter()

    def by(self, **doors):
        """Any of the doors that this kind of step has used least, so that a short run tries them all."""
        names = self.chance.sample(sorted(doors), len(doors))
        self.door = min(names, key=lambda name: self.tried[self.step, name])
        self.tried[self.step, self.door] += 1
        doors[self.door]()
        return self.door

    def switch(self):
        doors, on = self.doors, not self.model.lit
        before, is_still = doors.pins(), not self.model.now["speed"] or self.model.now["streaming"]
        doors.rig.strips[0].frames.clear()
        self.by(
            api=lambda: doors.api(on=on),
            command=lambda: doors.cli("on" if on else "off"),
            assistant=lambda: doors.home_assistant(state="ON" if on else "OFF"),
            button=lambda: doors.rig.press(0.06 if on else 0.86),
        )
        self.model.switch(on)
        doors.run(0.55)
        if not on and is_still and before[:3].max() > 50:  # the fade starts from what shows
            peaks = [before[:3].max(), *(frame.levels.max() for frame in doors.rig.strips[0].frames)]
            assert -0.4 * peaks[0] < np.diff(peaks).min() and np.diff(peaks).max() <= 1

    def try_switching_on_from_no_brightness(self):
        self.doors.api(brightness=0)
        self.model.dim(0)
        self.check()
        self.switch()

    def try_switching_twice(self):
        """So that going off meets as many doors as coming on."""
        for _ in range(2):
            self.step = f"switching, lit {self.model.lit}"
            self.check()
            self.switch()

    def try_brightness(self):
        level, doors = self.chance.choice([51, 102, 255]), self.doors
        self.by(
            api=lambda: doors.api(brightness=level / 255),
            assistant=lambda: doors.home_assistant(brightness=level),
        )
        self.model.dim(level / 255)
        if self.door == "assistant":
            self.model.switch(True)

    def try_choosing(self):
        name, doors, now = self.chance.choice(CHOICES), self.doors, self.model.now
        style = PLAIN | {"speed": now["speed"]}
        options = f"--speed {now['speed']}" + (" --direction " + now["direction"]) * (name != "snow")
        ways = {
            "api": lambda: doors.api(pattern=name, colors=None),
            "command": lambda: doors.cli(f"play {name} {options}"),
        }
        if name != "off":
            ways["assistant"] = lambda: doors.home_assistant(effect=name)
        now["on"] |= self.by(**ways) == "assistant"
        style["direction"] = "forward" if name == "snow" else now["direction"]
        style["controls"] = now["controls"] if name == now["pattern"] and self.door != "command" else {}
        self.model.play([style | {"pattern": name, "seconds": None}])

    def try_a_colour(self):
        colour, doors, now = self.chance.choice(sorted(COLOURS)), self.doors, self.model.now
        self.by(
            api=lambda: doors.api(colors=[colour], on=True),
            assistant=lambda: doors.home_assistant(color=COLOURS[colour]),
        )
        name = "solid" if now["pattern"] in ("snow", "off") else now["pattern"]
        self.model.style(pattern=name, colors=[colour], color_temp=None, palette=None, on=True)

    def house_a_temperature(self):
        kelvin, doors, now = self.chance.choice([2200, 5000]), self.doors, self.model.now
        self.by(
            api=lambda: doors.api(colors=[f"{kelvin}K"], on=True, transition=0.3),
            assistant=lambda: doors.home_assistant(color_temp=kelvin, transition=0.3),
        )
        name = "solid" if now["pattern"] in ("snow", "off") else now["pattern"]
        self.model.style(pattern=name, colors=[f"#{colour_at(kelvin):06x}"], color_temp=kelvin, palette=None, on=True)

    def house_a_fade_that_another_cuts_short(self):
        doors, on = self.doors, not self.model.lit
        doors.api(brightness=0.6, transition=900)
        self.model.dim(0.6)
        doors.run(0.1)
        self.by(
            api=lambda: doors.api(on=on, transition=0.4),
            command=lambda: doors.cli(f"{'on' if on else 'off'} --fade 0.4"),
            assistant=lambda: doors.home_assistant(state="ON" if on else "OFF", transition=0.4),
        )
        self.model.switch(on)

    def house_a_zone(self):
        if not self.model.lit:  # Home Assistant would also switch the whole light on, which another test holds
            self.switch()
        doors, zone = self.doors, self.model.now["zones"]["desk"]
        blue = PLAIN | {"pattern": "solid", "colors": ["#0000ff"]}
        ways = [
            ({"on": False}, ["off"], {"state": "OFF"}),
            ({"on": True, "brightness": 0.4}, ["on", "set --brightness 0.4"], {"brightness": 102}),
            ({"on": True} | blue, ["on", "play solid --color blue"], {"color": COLOURS["#0000ff"]}),
        ]
        keys, lines, command = ways[
            sum(self.tried[self.step, door] for door in ("api", "command", "assistant")) % 3 - 1
        ]
        self.by(
            api=lambda: doors.api(zones={"desk": keys}, transition=0.2),
            command=lambda: [doors.cli(f"{line} --zone desk --fade 0.2") for line in lines],
            assistant=lambda: doors.home_assistant(command, "desk", transition=0.2),
        )
        zone |= keys

    def try_a_style(self):
        key, value = self.chance.choice([("speed", 0), ("speed", 0.25), ("direction", "reverse"), ("palette", "ice")])
        self.doors.api({key: value})
        if key == "speed" or self.model.now["pattern"] != "snow":
            self.model.style(**{key: value} | ({"colors": [], "color_temp": None} if key == "palette" else {}))

    def try_a_control(self):
        name, value = self.chance.choice([("fire", {"height": 0.9}), ("rainbow", {"spread": 2})])
        doors, written = self.doors, "{}={}".format(*next(iter(value.items())))
        self.by(
            api=lambda: (doors.api(PLAIN | {"pattern": name, "speed": 0}), doors.api(controls=value)),
            command=lambda: doors.cli(f"play {name} --speed 0 --set {written}"),
        )
        self.model.play([PLAIN | {"pattern": name, "speed": 0, "controls": value, "seconds": None}])

    def try_a_playlist(self):
        playlist = [PLAIN | {"pattern": name, "speed": 0, "seconds": 0} for name in self.chance.sample(CHOICES[:-1], 3)]
        self.doors.api(playlist=playlist)
        self.model.play(playlist)

    def try_an_outputs_own_scene(self):
        scene, doors = PLAIN | {"pattern": "solid", "colors": ["#00ff00"]}, self.doors
        self.by(
            api=lambda: doors.api(outputs=[{}, {"scene": scene}]),
            command=lambda: doors.cli("play solid --color lime --output 2"),
        )
        self.model.now["outputs"][1]["scene"] = scene | {"seconds": None}

    def try_a_short_press(self):
        model, now, doors = self.model, self.model.now, self.doors
        if model.lit and not now["streaming"] and len(now["playlist"]) == 1:
            doors.rig.press()
            found = doors.state()  # which pattern comes next is another test's business
            assert found["pattern"] != now["pattern"] and found["pattern"] in (*patterns.built_in(), "snow")
            return model.style(**part(found, SCENE))
        before, was_lit = doors.pins()[:3], model.lit
        doors.rig.strips[0].frames.clear()
        doors.rig.press(then=0.6)
        if not was_lit:
            model.switch(True)
        elif not now["streaming"]:
            steps = np.abs(np.diff([before, *(frame.levels for frame in doors.rig.strips[0].frames)], axis=0))
            assert now["speed"] or steps.max() <= 0.5 * np.abs(doors.pins()[:3] - before).max() + 1
            now["entry"] = (now["entry"] + 1) % len(now["playlist"])
            now |= part(now["playlist"][now["entry"]], SCENE)

    def try_what_is_refused(self):
        doors = self.doors
        if not self.model.lit:  # then the pins could not show a half-made change
            self.switch()
        running = doors.pico.connection.ask("settings")
        for attempt in (
            lambda: doors.api(on=not self.model.now["on"], brightness=0.1, pattern="fier"),
            lambda: doors.cli("play fire --output 3"),
            lambda: doors.home_assistant(brightness=9, effect="nothing"),
            lambda: doors.pico.connection.ask(
                "change", change={"on": False, "brightness": [0.1, 0.1], "playlist": [{"show": "gone"}]}
            ),
        ):
            with pytest.raises(PixelwireError):
                attempt()
        assert doors.pico.connection.ask("settings") == running

    def try_sending_back(self):
        (state, told), now = self.chance.choice(self.earlier), self.model.now
        if told["effect"] == "Stream" or now["streaming"] or self.chance.random() < 0.5:
            self.doors.api(state)
            now |= part(state, KEYS) | {"streaming": now["streaming"]}
        else:
            self.doors.restore(told)
            found = self.doors.told()
            assert found == told or found["state"] == told["state"] == "OFF"
            self.model.now = part(self.doors.state(), KEYS)  # Home Assistant knows only a part of it

    def try_the_sender(self):
        self.doors.sending = self.model.now["streaming"] = not self.doors.sending

    def try_keeping(self):
        self.doors.keep()
        now = self.model.now
        now["playlist"][now["entry"]] |= part(now, SCENE)
        self.model.stored = part(now, KEYS)

    def restart(self):
        model = self.model
        if "remember" in self.doors.pico.settings:
            self.doors.sending = False
            self.doors.run(3.1)
            model.stored = model.now
        self.doors.restart()
        model.now = part(model.stored, KEYS) | {"streaming": self.doors.sending}
        model.last_lit = part(model.now, KEYS)
        del model.last_lit["zones"]  # they stay as they are
        model.last_lit |= PLAIN | {"pattern": "solid", "playlist": [PLAIN | {"pattern": "solid", "seconds": None}]}

    def check(self):
        self.doors.run(0.6)
        found, model = self.doors.state(), self.model
        assert part(found, KEYS) == model.now and found["notices"] == []
        told = self.doors.translator.message_for(found)
        assert told["state"] == ("ON" if model.lit else "OFF") and (told["effect"] == "Stream") == self.doors.sending
        self.doors.check_pins(found)
        self.earlier.append((found, told))
        model.last_brightness = model.now["brightness"] or model.last_brightness
        if model.has_a_picture:
            model.last_lit = part(model.now, KEYS)


@pytest.mark.parametrize("seed", range(SEED, SEED + (8 if LONG else 1)))
@pytest.mark.parametrize("house", [False, True], ids=["plain", "with a zone, fades and remembering"])
def test_the_five_rules(rig, cli, monkeypatch, seed, house):
    more = {"zone": [{"name": "desk", "first": 2, "count": 2}], "remember": True} if house else {}
    rig.use(output(pixels=3), output(pixels=2, pin=3, brightness=0.5), standalone=STANDALONE, **more)
    rig.pico.save(rig.pico.settings)
    doors, chance = Doors(rig, cli, monkeypatch), random.Random(seed)
    doors.store("snow")
    run, kinds = Run(doors, chance), [name for name in vars(Run) if name.startswith("try_")]
    kinds += ["try_switching_twice"] * 3 + ["try_choosing"] * 2 + ["try_the_sender"]  # once for each door, or way
    if house:
        kinds = (
            kinds if LONG else ["try_keeping", "try_the_sender", "try_sending_back", "try_choosing", "try_a_playlist"]
        )
        kinds += ["house_a_zone"] * 3 + ["house_a_temperature", "house_a_fade_that_another_cuts_short"] * 2
    steps = chance.sample(kinds * (5 if LONG else 1), len(kinds) * (5 if LONG else 1))
    steps.insert(chance.randrange(steps.index("try_keeping") + 1, len(steps) + 1), "restart")
    for step in steps:
        run.step, run.door = step, ""
        getattr(run, step)()
        print(step, run.door)
        run.check()
