"""From the nodes that `shade` or `update` returns to the program that comes nearest to them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from pixelwire_pico.play import program_format as form

from . import arithmetic
from .assembling import Program, Step, assembled
from .compiled import Control
from .fitting import Fit, Fitting
from .graph import MOST, Node, RefusalError, TooLongError
from .lowering import Lowering, OutOfRangeError
from .meaning import World
from .sampling import meanings, needed_by
from .trial import Caution, Trial, Verdict

_FITS = (
    Fit(tail=256, least=16),
    Fit(tail=256, least=16, skips_clamped=True),
    Fit(tail=16, least=2),
    Fit(tail=8192, least=16),
)
_MOST_NODES = 4500
_DEEP_NODES = 150
_TRIED_NODES = 2400  # over all tries, beyond the first


@dataclass(frozen=True)
class Setting:
    """What both of a pattern's programs are made for."""

    world: World
    is_tried: bool  # a built-in pattern is for any pixels, and so has none to be tried on
    controls: list[Control]
    shape_check: int
    palette: str


def _motion(colour: list[Node]) -> int:
    motions: dict[Node, int] = {}
    for node in needed_by(colour):
        motion = max((motions[each] for each in node.operands), default=form.STILL)
        is_time = node.kind in ("timed", "elapsed", "recall")
        motions[node] = (
            form.MOVING if is_time else min(motion, form.THROUGH_PALETTE) if node.kind == "palette" else motion
        )
    return max(motions[level] for level in colour)


def _hint(colour: list[Node]) -> int:
    """Whether the pattern has no use for a palette, or would lose its whole shape to one of a single colour."""
    coloured: set[Node] = set()
    shaped: set[Node] = set()  # those that differ between pixels, whatever the palette
    for node in needed_by(colour):
        if node.kind == "palette" or coloured.intersection(node.operands):
            coloured.add(node)
        if node.kind != "palette" and (shaped.intersection(node.operands) if node.operands else node.per_pixel):
            shaped.add(node)
    if coloured.isdisjoint(colour):
        return form.NO_PALETTE
    return form.FLAT_IN_ONE_COLOUR if shaped.isdisjoint(colour) and any(each.per_pixel for each in colour) else 0


def _lowered(roots: list[Node], place: Node | None, setting: Setting, hint: int) -> tuple[Program, Lowering]:
    defaults = [control.default for control in setting.controls]
    at_defaults = World(setting.world.places, controls=defaults)
    lowering, nodes = Lowering(lambda node: float(meanings([node], at_defaults)[node])), needed_by(roots)
    if any(node.size > MOST and not (node.whole or node.grows or node.kind in ("sum", "elapsed")) for node in nodes):
        raise OutOfRangeError
    if len(nodes) > _DEEP_NODES:
        lowering.prepare(nodes)
    last: list[Step] = [lowering.emit(roots)] if place is None else lowering.store(roots, place)
    program = assembled(
        last,
        controls=defaults,
        shape_check=setting.shape_check,
        motion=_motion(roots),
        hint=hint,
        palette=setting.palette,
        ink=setting.world.ink,
    )
    return program, lowering


def program_for(results: list[Node], place: Node | None, setting: Setting) -> tuple[Program, list[Caution]]:
    """For a colour; or, with a `place` in memory, for the numbers to store there."""
    graph = results[0].graph
    line, count = graph.line, len(needed_by(results))
    if count > _MOST_NODES:
        share = 0.5 * _MOST_NODES / count
        raise TooLongError(f"the pattern is too long for the Pico. It has room for {share:.0%} of its loops' turns.")
    roots = [arithmetic.clamp(each, 0, 1) if each.size > 1000 or place is not None else each for each in results]
    hint = _hint(roots)
    if not setting.is_tried:
        return _lowered(roots, place, setting, hint)[0], []
    trial = Trial(roots, setting.world, setting.controls, line)
    horizon, cautions = trial.horizon()
    unclamped = [
        root.operands[0] if root.kind == "clamp" and root is not each else root
        for root, each in zip(roots, results, strict=True)
    ]
    cautions += trial.range_caution(unclamped, "colours run" if place is None else "memory holds numbers")
    cautions += trial.suspicions([each for alike in graph.suspicions.values() for each in alike])
    graph.suspicions.clear()

    def tries() -> Iterator[list[Node]]:
        yield roots
        fitting = Fitting(roots, trial.values, horizon)
        for fit in _FITS[: 1 + _TRIED_NODES // (2 * count)]:
            graph.work_left = max(graph.work_left, 400_000)
            yield fitting.fitted(fit)

    program, verdict = _best(tries(), lambda nodes: _lowered(nodes, place, setting, hint), trial, line)
    return program, cautions + ([verdict.caution] if verdict.caution else [])


def _best(
    tries: Iterator[list[Node]], lowered: Callable[[list[Node]], tuple[Program, Lowering]], trial: Trial, line: int
) -> tuple[Program, Verdict]:
    best: tuple[Program, Verdict] | None = None
    tried = []
    try:
        for nodes in tries:
            if nodes not in tried:
                tried.append(nodes)
                try:
                    program, lowering = lowered(nodes)
                except OutOfRangeError:
                    continue
                verdict = trial.verdict(program.content, lowering)
                if best is None or verdict.wrong < best[1].wrong:
                    best = program, verdict
                if not verdict.caution:
                    break
    except TooLongError as error:
        if best is None:
            raise TooLongError(str(error), line) from None
    if best is None:
        raise RefusalError("the numbers here are far too large for the Pico. Keep them under 100,000,000.", line)
    return best
