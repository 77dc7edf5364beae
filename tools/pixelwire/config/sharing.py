"""Decides which outputs share a state machine, when the board has too few to give each its own."""

import functools
from typing import NamedTuple

from pixelwire_pico.send.encoder import Encoder
from pixelwire_pico.send.lanes import MOST_LANES, slots_for
from pixelwire_pico.settings import chip_of
from pixelwire_pico.settings_types import OutputSpec, Settings

from ..errors import PixelwireError
from .boards import Board

# One group of all is worth this much more memory, since only it can be drawn while it is being sent.
_WORTH_OF_ONE_GROUP = 1.35


class _Arrangement(NamedTuple):
    buffer_bytes: int
    groups: tuple[tuple[int, int], ...]  # each one's first pin and count


def machines_used(settings: Settings) -> int:
    lines = sum(1 + ("backup_pin" in spec) for spec in settings["outputs"])
    return lines - sum(count - 1 for _, count in settings.get("lanes", []))


def lanes_for(settings: Settings, board: Board) -> list[list[int]]:
    """The groups that take the least memory; none if every output can have its own state machine."""
    if machines_used(settings | {"lanes": []}) <= board.state_machines:
        return []
    specs = sorted(settings["outputs"], key=lambda spec: spec["pin"])
    sizes = [Encoder(chip_of(settings, spec), spec["pixels"]).size for spec in specs]

    def longest_group(first: int) -> int:
        count = 1
        for before, spec in zip(specs[first:], specs[first + 1 : first + MOST_LANES], strict=False):
            alike = spec["chip"] == before["chip"] and _can_share(settings, before) and _can_share(settings, spec)
            if not alike or spec["pin"] != before["pin"] + 1:
                break
            count += 1
        return count

    @functools.cache
    def best(first: int, machines: int) -> _Arrangement | None:
        if machines < 0 or first == len(specs):
            return None if machines < 0 else _Arrangement(0, ())
        choices = []
        if rest := best(first + 1, machines - 1 - ("backup_pin" in specs[first])):
            choices.append(_Arrangement(sizes[first] + rest.buffer_bytes, rest.groups))
        for count in range(2, longest_group(first) + 1):
            if rest := best(first + count, machines - 1):
                size = slots_for(count) * max(sizes[first : first + count])
                choices.append(_Arrangement(size + rest.buffer_bytes, ((specs[first]["pin"], count), *rest.groups)))
        return min(choices, key=lambda choice: (choice.buffer_bytes, len(choice.groups)), default=None)

    chosen, as_one = best(0, board.state_machines), best(0, 1)
    if chosen is None:
        raise PixelwireError(_refusal(settings, board))
    if as_one and as_one.buffer_bytes <= _WORTH_OF_ONE_GROUP * chosen.buffer_bytes:
        chosen = as_one
    return [list(group) for group in chosen.groups]


def _can_share(settings: Settings, spec: OutputSpec) -> bool:
    return not chip_of(settings, spec).framing and "backup_pin" not in spec


def _refusal(settings: Settings, board: Board) -> str:
    problem = (
        f"the outputs and backup lines need {machines_used(settings)} PIO state machines, and the {board.title} has "
        f"{board.state_machines} free. Outputs can share one only if they have the same single-wire chip, consecutive "
        "pins and no backup_pin."
    )
    pins = _workable_pins(settings, board)
    if pins is None:
        return f"{problem} No choice of pins does that here. Remove an output or a backup_pin, or add a second Pico."
    return f"{problem} These pins would work:" + "".join(
        f"\n  output {number}: " + ", ".join(f"{key} = {pin}" for key, pin in each.items())
        for number, each in enumerate(pins, 1)
    )


def _workable_pins(settings: Settings, board: Board) -> list[dict[str, int]] | None:
    """Each chip's outputs in a row, from the lowest pin; the most numerous first, since they gain the most."""
    specs = settings["outputs"]
    kinds = [spec["chip"] if _can_share(settings, spec) else "" for spec in specs]
    free = [pin for pin in board.pins if pin != settings["standalone"].get("button")]
    pins: list[dict[str, int]] = [{} for _ in specs]
    machines, in_group, last = 0, 0, ("", 0)
    for number in sorted(range(len(specs)), key=lambda n: (not kinds[n], -kinds.count(kinds[n]), kinds[n])):
        pins[number] = {key: free.pop(0) for key in ("pin", "clock_pin", "backup_pin") if key in specs[number]}
        pin = pins[number]["pin"]
        joins = kinds[number] and last == (kinds[number], pin - 1) and in_group < MOST_LANES
        in_group, last = in_group + 1 if joins else 1, (kinds[number], pin)
        machines += (not joins) + ("backup_pin" in specs[number])
    return pins if machines <= board.state_machines else None
