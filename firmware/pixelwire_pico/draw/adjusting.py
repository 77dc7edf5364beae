"""Gives a canvas the settings' colours, smoothing and limits. It is on the heap at a start, and after a change."""

from array import array

from ..hints import TYPE_CHECKING, Any, OutputSpec, Settings
from ..native import const
from ..send.encoder import NEAREST
from ..system.kernels import CARRY_MASK, THRESHOLD, THRESHOLD_STEP, UNITY
from .colour import DITHER_STEPS, FAINT, PICTURE, PICTURE_GAMMA, Grade, curves

if TYPE_CHECKING:
    from .canvas import Canvas

_LEAD_US = const(130)  # for each 256 bytes of buffer: a little more than it takes to check, weigh and encode them


def _curve(gamma: float) -> "array[int]":
    """The curve at each 8-bit level, and one more entry so that interpolation may read past the last."""
    if gamma not in curves:
        if len(curves) > 8:
            curves.clear()
        curves[gamma] = array("H", (round(65535 * (min(step, 255) / 255) ** gamma) for step in range(257)))
    return curves[gamma]


def grade_of(spec: OutputSpec, steps: int) -> Grade:
    """However low the brightness, a full level gives at least the first of the chip's `steps`."""
    wanted = [spec.get("brightness", 1) * gain for gain in list(spec.get("white_balance", (1, 1, 1))) + [1]]
    gains = [max(gain, 1 / steps) if gain >= FAINT else 0 for gain in wanted]
    gammas = spec.get("gamma", 1), spec.get("gamma", PICTURE_GAMMA), 1  # for each tone
    weakest = min(gain or 1 for gain in gains)
    return Grade(
        [None if gamma == 1 else _curve(gamma) for gamma in gammas],
        array("I", [round(65536 * gain) for gain in gains]),
        int(255 * (0.55 / steps / weakest) ** (1 / gammas[PICTURE])) + 1,
    )


def colouring_of(spec: OutputSpec) -> str:
    """Outputs that agree in this can share a grade and a table."""
    return str([spec.get(key) for key in ("chip", "gamma", "brightness", "white_balance")])


def smooth(canvas: "Canvas", settings: Settings) -> None:
    ways = settings.get("dither", False), settings.get("blend", False)
    if canvas.smoothing is None or canvas.smoothing.ways != ways:
        canvas.smoothing = None
        for output in canvas.outputs:
            output.encoder.encoding[THRESHOLD], output.encoder.encoding[THRESHOLD_STEP] = NEAREST, 0
        if any(ways):
            from .smoothing import Smoothing

            canvas.smoothing = Smoothing(canvas.outputs, canvas.skips, ways)


def adjust(canvas: "Canvas", settings: Settings, fading_from: list[float] | None = None) -> None:
    """Outputs that are fading from different levels get grades of their own."""
    smooth(canvas, settings)
    outputs, dithers = canvas.outputs, settings.get("dither")
    grades: dict[str, Grade] = {}
    for output, spec in zip(outputs, settings["outputs"]):
        key = colouring_of(spec) + (str(fading_from[output.number]) if fading_from else "")
        if key not in grades:
            grades[key] = grade_of(spec, output.encoder.top * (DITHER_STEPS if dithers else 1))
        output.grade, output.encoder.encoding[CARRY_MASK] = grades[key], UNITY - 1 if dithers else 0
    canvas.dim_to(canvas.level)
    weighers: dict[int, Any] = {}
    if "max_milliamps" in settings or any("max_milliamps" in spec for spec in settings["outputs"]):
        from .currents import limiter_for

        canvas.limiter, weighers = limiter_for(settings, outputs)  # if this fails, the old limits still hold
    else:
        canvas.limiter = None
    (canvas.brush if canvas.smoothing is None else canvas.smoothing.brush).take_grades(weighers)
    can_follow = canvas.smoothing is None and all(len(output.buffers) == 1 for output in outputs)
    canvas.lead_us = _LEAD_US * sum(output.encoder.size for output in outputs) + 255 >> 8 if can_follow else 0
