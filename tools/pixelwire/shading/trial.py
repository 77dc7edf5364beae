"""Runs a program beside the graph's own meaning, at many times, and refuses it if the two differ."""

from dataclasses import replace
from typing import Any

import numpy as np

from .graph import Node, RefusalError
from .lowering import HOURS, Lowering
from .meaning import KINDS, World
from .simulator import levels_of

_TOLERANCE = 0.65 / 255  # gamma can make this 1.5 of 255, and rounding 2
_MOST_PIXELS = 768
_MOST_IN_DOUBT = 0.02  # of the samples
_SPREAD = np.geomspace(0.0173, 3600 * HOURS + 1.37, 23), np.linspace(3001.7, 3600 * HOURS - 9.1, 12)
_TIMES = np.sort(np.concatenate([[0], *_SPREAD])).round(6)[:, None]
_MANY_TIMES = np.sort(np.random.default_rng(0).uniform(0, [[20], [400], [3600 * HOURS]], (3, 1500)), None).round(6)[
    :, None
]


def _meanings(colour: list[Node], world: World) -> dict[Node, Any]:
    needed = set(colour)
    for node in colour[0].graph.nodes[::-1]:
        if node in needed:
            needed.update(node.operands)
    values: dict[Node, Any] = {}
    with np.errstate(all="ignore"):
        for node in sorted(needed, key=lambda node: node.number):
            values[node] = KINDS[node.kind](node.detail, world, *(values[each] for each in node.operands))
    return values


def _on_an_edge(values: dict[Node, Any], doubts: dict[Node, float]) -> Any:
    """Where rounding alone could put a number on the other side of a comparison, or of a whole number."""
    found = False
    for node in doubts.keys() & values.keys():
        value = values[node.operands[0]]
        distance = np.abs(value if node.kind in ("negative", "angle") else value - np.rint(value))
        found = found | ((distance > 1e-9) & (distance < doubts[node]))
    return found


def _rare_moments(world: World, values: dict[Node, Any]) -> list[float]:
    """Times at which a test comes out in a way that it did at none of the usual ones."""
    steady = [
        node
        for node in values
        if node.kind in ("negative", "both") and node.samples is None and not np.ptp(values[node])
    ]
    if not steady:
        return []
    few = replace(world, places=world.places.only(np.arange(world.places.steps.shape[1])[:8]), seconds=_MANY_TIMES)
    found, others = [], _meanings(steady, few)
    for node in steady:
        differs = np.broadcast_to(others[node] != np.max(values[node]), (len(_MANY_TIMES), few.places.steps.shape[1]))
        times = _MANY_TIMES[differs.any(axis=1), 0]
        found += times[:: len(times) // 3 + 1].tolist()
    return found[:60]


def check(program: bytes, colour: list[Node], lowering: Lowering, world: World, line: int) -> None:
    """`line` is blamed if no other stands out."""
    pixels = world.places.steps.shape[1]
    chosen = np.random.default_rng(0).permutation(pixels)[:_MOST_PIXELS]
    world = replace(world, places=world.places.only(chosen), seconds=_TIMES)
    values = _meanings(colour, world)
    if rare := _rare_moments(world, values):
        world = replace(world, seconds=np.sort(np.append(_TIMES, rare))[:, None])
        values = _meanings(colour, world)
    shown = levels_of(program, world) / 65535
    meant = np.stack([np.broadcast_to(values[level], shown.shape[:2]) for level in colour], axis=-1)
    if 64 < meant.max() <= 256 and (meant > 16).mean(axis=(0, 1)).max() > 0.5:
        raise RefusalError("red, green and blue run from 0 to 1, and these are far more. Divide them by 255.", line)
    errors = np.abs(shown - meant.clip(0, 1)).max(axis=-1)
    wrong = ~(errors <= _TOLERANCE)
    if not (wrong & ~np.asarray(_on_an_edge(values, lowering.doubts))).any() and wrong.mean() <= _MOST_IN_DOUBT:
        return
    rough = [node for node, error in lowering.errors.items() if error > _TOLERANCE and node.line]
    line = min(rough, key=lambda node: node.number).line if rough else line
    seconds = world.seconds[wrong.any(axis=1).argmax(), 0]
    if seconds > 10 and any(node.kind == "timed" and node.operands[0].terms for node in values):
        advice = f" after {seconds:,.0f} s. Make t repeat before it is multiplied, as in t % 60, or use a lower speed."
    else:
        advice = ". Avoid large factors and very small divisors, and clamp what "
        advice += "is raised to a power. For chance, use random(index)."
    raise RefusalError(f"this needs more precision than the Pico has, and would show wrong colours{advice}", line)
