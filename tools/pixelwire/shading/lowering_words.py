"""The steps that work out a whole number's low 32 bits exactly, for masks, hashes and places in memory."""

import struct
from collections.abc import Callable, Sequence

from .. import chance
from .assembling import Operand, Step, is_row
from .graph import Node
from .meaning import STEPS

_WEIGHTS = {"and": (1, 0), "or": (1, 1), "xor": (0, 1)}  # of a & b, and of a ^ b


class Words:
    def __init__(self, add: Callable[..., Step], rounded: Callable[[Node], Operand]) -> None:
        """`rounded` works a number out in the ordinary way, which is exact enough for a small one."""
        self._add, self._rounded = add, rounded
        self._words: dict[Node, Operand] = {}

    def of(self, node: Node) -> Operand:
        if node not in self._words:
            self._words[node] = self._worked_out(node)
        return self._words[node]

    def picked(self, half_words: Sequence[int], number: Node) -> Step:
        content = struct.pack(f"<{len(half_words)}H", *half_words) + bytes(len(half_words) % 2 * 2)
        return self._add("pick", (self.of(number),), struct.unpack(f"<{len(content) // 4}I", content))

    def _worked_out(self, node: Node) -> Operand:
        add, operands = self._add, node.operands
        match node.kind:
            case "given" if node.detail in STEPS:
                return add("place", (), STEPS[node.detail], 1, 0, per_pixel=True)
            case "sum" if all(atom.whole and weight % 1 == 0 for atom, weight in node.terms.items()):
                return self._sum(node)
            case "product" if all(factor.whole for factor in operands):
                return self._product(*operands)
            case "bits" if node.detail[0] == "times":
                return self._product(*operands)
            case "bits":
                return add("bits", tuple(map(self.of, operands)), *_WEIGHTS[node.detail[0]])
            case "shifted":
                word = add("offset", (self.of(operands[0]),), node.detail, 1, 0)
                return word if operands[0].size < 2**31 else add("bits", (word, chance.WORD >> node.detail), 1, 0)
            case "count":
                return self._rounded(operands[0])
            case "within":
                return self.of(operands[0])
            case "choice":
                return add("choose", (self.of(-operands[0]), *map(self.of, operands[1:])))
            case "lookup" if node.size > 65535:
                low, high = (
                    self.picked([int(each) >> shift & 0xFFFF for each in node.detail], operands[0]) for shift in (0, 16)
                )
                return add("combine", (low, high), 0, 0, 65536)
        return self._rounded(node)

    def _product(self, a: Node, b: Node) -> Operand:
        row, other = sorted(map(self.of, (a, b)), key=is_row, reverse=True)
        return self._add("low", (row, other)) if is_row(other) else self._add("offset", (row,), 0, other, 0)

    def _sum(self, node: Node) -> Operand:
        total: Operand = round(node.constant) & chance.WORD
        for atom, weight in sorted(node.terms.items(), key=lambda term: term[0].per_pixel):
            if is_row(total):
                total = self._add("combine", (total, self.of(atom)), 0, 0, int(weight))
            else:
                total = self._add("offset", (self.of(atom),), 0, int(weight), total)
        return total
