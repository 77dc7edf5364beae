"""Patterns for tests, and what CPython itself makes of them."""

import random

import numpy as np
from PIL import ImageColor

from pixelwire import shade
from pixelwire.config.font import columns_of
from pixelwire.shading import compiler, playback
from pixelwire_pico.play.palettes import PALETTES
from rig import output, setup_of

IMPORTS = "from math import *\nfrom pixelwire.shade import *\n"
LIFE = """from pixelwire.shade import memory, picker, random, slider, wave

TINT = picker("orange")
PACE = slider(1, -2, 2)

def update(index, t):
    if t == 0:
        return random(index) < 0.4
    near = sum(memory(dx, dy) for dx in (-1, 0, 1) for dy in (-1, 0, 1)) - memory()
    return near == 3 or (near == 2 and memory() == 1)

def shade(x, t):
    return [level * memory() * (0.5 + wave(t * PACE + x) / 2) for level in TINT]
"""
PLASMA = """from math import sin

def shade(x, y, t):
    v = sin(x * 10 + t) + sin(y * 23 - t * 1.7)
    return 0.5 + 0.5 * sin(v * 3), 0.5 + 0.5 * sin(v * 3 + 2), 0.5 + 0.5 * sin(v * 3 + 4)
"""


def grey(expression):
    return f"{IMPORTS}def shade(x, y, t, index, count):\n    v = {expression}\n    return v, v, v\n"


def matrix(width, height, chip="p1806", **more):
    """Wired straight, so that a pixel's place is plain from its number."""
    return setup_of(
        output(chip, width * height), layout={"width": width, "height": height, "wiring": "straight"}, **more
    )


def program_of(source, setup):
    return compiler.for_shape(source, "mine.py", setup.shape, setup.lengths)


def warnings_of(source, setup):
    return compiler.translated(source, "mine.py", setup.shape, setup.lengths).warnings("mine.py")


def simulated(programs, setup, seconds, **spec):
    return playback.levels_at(programs, spec, setup.places, seconds) / 65535


def _called(function, width, height, seconds, index):
    row, column = divmod(index, width)
    longer = max(width, height, 2) - 1
    given = {"x": column / max(width - 1, 1), "y": row / max(height - 1, 1), "z": 0, "t": seconds, "index": index}
    given |= {"count": width * height, "width": width, "height": height}
    given |= {"across": (column - (width - 1) / 2) / longer, "down": (row - (height - 1) / 2) / longer}
    return function(
        **{
            name: given[name]
            for name in function.__code__.co_varnames[: function.__code__.co_argcount]
            if name in given
        }
    )


def by_cpython(source, width, height, seconds, empty=None):
    """The pattern itself, run on a straight matrix. For one with memory, `empty` is what that starts as."""
    exec(source, names := {"__name__": __name__})
    shade._colours, shade._text = PALETTES[names.get("PALETTE", "rainbow")], names.get("TEXT", "pixelwire")
    assert columns_of(shade._text)
    kept, steps, colours = {}, names.get("STEPS", 30), []

    def at(index, name, moment):
        row, column = divmod(index, width)
        shade._recall = lambda dx, dy: kept.get((column + dx, row + dy), empty)
        return _called(names[name], width, height, moment, index)

    for step in range(0 if empty is None else int(seconds * steps) + 1):
        numbers = np.array([at(index, "update", step / steps) for index in range(width * height)], float).clip(0, 1)
        kept = {(index % width, index // width): each for index, each in enumerate(numbers.tolist())}
    for index in range(width * height):
        try:
            colour = at(index, "shade", seconds)
        except (ArithmeticError, ValueError):  # such as 1 / 0, at one pixel
            colour = [np.nan] * 3
        colours.append(np.divide(ImageColor.getrgb(colour), 255) if isinstance(colour, str) else colour)
    return np.array(colours, float).clip(0, 1)


def differences(a, b):
    """For each pixel, in 255ths of the light that a strip gives."""
    return 255 * np.abs(a**2.2 - b**2.2).max(axis=-1)


_FORMS = """{} + {}|{} - {}|{} * {}|{} * {c}|{} / ({} ** 2 + {p})|{} ** 2|abs({}) ** {p}|-{}|sin({} * {c} + t * {c})
|cos({})|sin(t * {p} * {s})|wave({} - t / {p})|triangle({} + t)|sqrt(abs({}))|hypot({}, {})|exp(-abs({}))
|log(abs({}) + {p})|tanh({})|atan({})|atan2({}, {} + {c})|min({}, {})|max({}, {c})|({} + t * {c}) % {p}|{} // {p}
|int({} * {c})|round({})|floor({})|({} if {} < {} else {})|({} > {c} or {} <= {})
|noise({} * {c}, {} + t, t / {p})|random(index, int(t * {p}))
|mix({}, {}, {s})|smoothstep({c}, 12, {})|clamp({})|hsv({} + t, {s}, {})[1]|palette({} - t)[0]|gradient({}, {s})[2]
|[{}, {c}, {c}][int(t + 3 * {s}) % 3]|min(t / {p}, {})|sum(sin({} * i) for i in range(3))|index % 3|helper({}, {})"""


def generated(seed):
    chance = random.Random(seed)

    def expression(depth, names):
        if not depth or chance.random() < 0.15:
            return chance.choice(names)
        form = chance.choice(_FORMS.replace("\n", "").split("|"))
        numbers = {
            "c": f"({chance.uniform(-9, 9):.3f})",
            "p": f"{chance.uniform(0.3, 3):.3f}",
            "s": chance.choice("xy"),
        }
        return f"({form.format(*(expression(depth - 1, names) for _ in range(4)), **numbers)})"

    first = ["x", "y", "(x - 0.37)", "(index / count)", "sin(t)"]
    later = [*first, "a", "a", "b"]
    return f"""{IMPORTS}
def helper(p, q):
    for i in range(3):
        if p > q + 0.21 * i + 0.013:
            break
        elif p < -1.1:
            return q
        p += 0.4
    return p

def shade(x, y, t, index, count):
    a = {expression(2, first)}
    b = {expression(2, first)}
    if {expression(1, later)} > 0.41:
        a, b = b, {expression(2, later)}
    return wave(a), 0.5 + b / 3, {expression(2, later)}
"""
