"""Walks a pattern's syntax tree as Python would run it, but with nodes in place of numbers that are not yet known.

Where an `if` is not settled, both branches are walked, and their results become choices.
"""

import ast
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from . import arithmetic, library
from .graph import Graph, Node, RefusalError
from .values import MOST_ITEMS, Helper, Module, Unusable, Word, as_node, entry_of, merged, operate, plain, truth_of

_MOST_STEPS = 50_000
_DEEPEST = 16
_NOT_YET_SET = Unusable("is used before it is set. Set it first")
_KEEPS_NOTHING = "A pattern keeps nothing between pixels or frames, so work the value out from x, y and t."
_LACKING = {
    ast.While: "`while`. Write `for i in range(8):`, and `break` when it is done.",
    ast.Global: f"`global`. {_KEEPS_NOTHING}",
    ast.Nonlocal: f"`nonlocal`. {_KEEPS_NOTHING}",
    ast.Lambda: "`lambda`. Write a function with `def`, at the top level of the file.",
    ast.FunctionDef: "functions inside others, decorators, *args or **kwargs. Write a plain one at the top level.",
    ast.ClassDef: "classes. Use functions and tuples.",
    ast.Dict: "dictionaries. Use a list, or `if`.",
    ast.Try: "`try`. Test first, with `if`.",
    ast.Match: "`match`. Use `if` and `elif`.",
    ast.NamedExpr: "`:=`. Set the name on a line of its own.",
}

Names = dict[str, Any]


@dataclass
class _Exit:
    """One way out of some statements."""

    when: Node  # 1 where it is taken, of the pixels that entered them
    names: Names
    result: Any = None


_Exits = dict[str, _Exit]  # by "on", "break", "continue" and "return"


def _lacking(tree: ast.AST) -> RefusalError:
    what = _LACKING.get(type(tree), "such operator or statement. Use arithmetic, `if`, `for` and functions.")
    return RefusalError(f"patterns have no {what}")


def _either_exit(test: Node, first: _Exits, second: _Exits) -> _Exits:
    """The first's exits where the test holds, and else the second's."""
    exits = {}
    for kind in first | second:
        if kind in first and kind in second:
            a, b = first[kind], second[kind]
            names = {name: merged(test, a.names.get(name), b.names.get(name)) for name in a.names | b.names}
            exits[kind] = _Exit(arithmetic.choose(test, a.when, b.when), names, merged(test, a.result, b.result))
        else:
            only, taken = (first[kind], test) if kind in first else (second[kind], 1 - test)
            exits[kind] = _Exit(arithmetic.both(taken, only.when), only.names, only.result)
    if len(exits) == 1:
        next(iter(exits.values())).when = test.graph.node(1)
    return exits


class Reader:
    def __init__(self, graph: Graph, module: ast.Module) -> None:
        self._graph = graph
        self._steps = self._depth = 0
        self.globals: Names = {"__name__": "pattern"}
        self.globals = self._block(module.body, self.globals)["on"].names

    def _step(self, tree: ast.stmt | ast.expr) -> None:
        self._graph.line = tree.lineno
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise RefusalError("the pattern is too long for the Pico. Use fewer turns of its loops.")

    def _exit(self, kind: str, names: Names, result: Any = None) -> _Exits:
        return {kind: _Exit(self._graph.node(1), names, result)}

    # Statements

    def _then(self, exits: _Exits, rest: Callable[[Names], _Exits]) -> _Exits:
        """Go on, for the pixels that have not left."""
        if "on" not in exits:
            return exits
        others = dict(exits)
        on = others.pop("on")
        if not others:
            return rest(on.names)
        with self._graph.assuming(on.when):
            later = rest(on.names)
        if len(others) == 1:
            others = {kind: _Exit(self._graph.node(1), each.names, each.result) for kind, each in others.items()}
        return _either_exit(on.when, later, others)

    def _block(self, statements: Sequence[ast.stmt], names: Names) -> _Exits:
        exits = self._exit("on", names)
        for statement in statements:
            exits = self._then(exits, partial(self._statement, statement))
        return exits

    def _statement(self, tree: ast.stmt, names: Names) -> _Exits:
        self._step(tree)
        names = dict(names)
        if not self._depth:
            self.globals = names
        match tree:
            case ast.Assign(targets, value):
                result = self._value(value, names)
                for target in targets:
                    self._assign(target, result, names)
            case ast.AnnAssign(target, _, value) if value:
                self._assign(target, self._value(value, names), names)
            case ast.AugAssign(target, sign, value):
                result = operate(self._graph, sign, self._value(target, names), self._value(value, names))
                self._assign(target, result, names)
            case ast.If(test, body, orelse):
                return self._if(truth_of(self._graph, self._value(test, names)), body, orelse, names)
            case ast.For():
                return self._for(tree, names)
            case ast.Return(value):
                return self._exit("return", {}, value and self._value(value, names))
            case ast.Break() | ast.Continue():
                return self._exit(type(tree).__name__.lower(), names)
            case ast.Import(aliases):
                for alias in aliases:
                    library.names_in(alias.name)
                    top = alias.name.split(".")[0]
                    names[alias.asname or top] = Module(alias.name if alias.asname else top)
            case ast.ImportFrom(module, [ast.alias("*")]):
                names |= library.names_in(module or ".")
            case ast.ImportFrom(module, aliases):
                names |= {alias.asname or alias.name: library.member(module or ".", alias.name) for alias in aliases}
            case ast.FunctionDef(name, ast.arguments(vararg=None, kwarg=None), _, []) if not self._depth:
                names[name] = self._helper(tree, names)
            case ast.Expr(value):
                self._value(value, names)
            case ast.Pass() | ast.AnnAssign():
                pass
            case _:
                raise _lacking(tree)
        return self._exit("on", names)

    def _assign(self, target: ast.expr, value: Any, names: Names) -> None:
        if isinstance(target, ast.Name):
            names[target.id] = value
        elif not isinstance(target, ast.Tuple | ast.List):
            raise RefusalError(
                "a pattern can set only plain names, and not part of a list. Write [f(i) for i in range(3)]."
            )
        elif not isinstance(value, tuple) or len(value) != len(target.elts):
            raise RefusalError(f"there are {len(target.elts)} names here. Give them as many values.")
        else:
            for part, each in zip(target.elts, value, strict=True):
                self._assign(part, each, names)

    def _if(self, test: Node, body: list[ast.stmt], orelse: list[ast.stmt], names: Names) -> _Exits:
        if test.is_constant:
            return self._block(body if test.constant else orelse, names)
        with self._graph.assuming(test):
            first = self._block(body, names)
        with self._graph.assuming(1 - test):
            second = self._block(orelse, names)
        return _either_exit(test, first, second)

    def _for(self, tree: ast.For, names: Names) -> _Exits:
        def turn(item: Any, names: Names) -> _Exits:
            self._assign(tree.target, item, names := dict(names))
            return _going_on(self._block(tree.body, names), "continue")

        exits = self._exit("on", names)
        for item in self._items(tree.iter, names):
            exits = self._then(exits, partial(turn, item))
        if tree.orelse:
            raise RefusalError(
                "patterns have no `else` after a loop. Set a name in the loop, and test it.", tree.lineno
            )
        return _going_on(exits, "break")

    # Functions

    def _helper(self, tree: ast.FunctionDef, names: Names) -> Helper:
        ordered = [*tree.args.posonlyargs, *tree.args.args]
        pairs: list[tuple[ast.arg, ast.expr | None]] = list(zip(ordered[::-1], tree.args.defaults[::-1], strict=False))
        pairs += zip(tree.args.kwonlyargs, tree.args.kw_defaults, strict=True)
        return Helper(tree, tuple((each.arg, self._value(default, names)) for each, default in pairs if default))

    def call(self, helper: Helper, arguments: list[Any], named: Names) -> Any:
        tree, line = helper.definition, self._graph.line
        ordered = [each.arg for each in (*tree.args.posonlyargs, *tree.args.args)]
        given = dict(zip(ordered, arguments, strict=False))
        wanted = [*ordered, *(each.arg for each in tree.args.kwonlyargs)]
        names = dict(helper.defaults) | given | named
        if len(arguments) > len(ordered) or given.keys() & named.keys() or names.keys() != set(wanted):
            raise RefusalError(f"{tree.name} takes ({', '.join(wanted)}). Correct the call.")
        if self._depth == _DEEPEST:
            raise RefusalError(f"{tree.name} goes on calling itself. Use a loop with a fixed count of turns.")
        self._depth += 1
        try:
            exits = self._block([*tree.body, ast.Return(None, lineno=tree.lineno)], _unset_in(tree) | names)
        except RefusalError as error:
            if self._depth == 2:
                error.args = (f"{error} ({tree.name} is called on line {line}.)",)
            raise
        self._depth -= 1
        result = exits["return"].result
        if isinstance(result, Unusable):
            raise RefusalError(
                f"{tree.name} must return the same kind of thing on every path. Check each `return`.",
                tree.lineno,
            )
        self._graph.line = line
        return result

    # Expressions

    def _items(self, tree: ast.expr, names: Names) -> tuple[Any, ...]:
        items = self._value(tree, names)
        if not isinstance(items, tuple):
            raise RefusalError("this needs a list, a tuple or a range, such as range(3).")
        return items

    def _listed(self, trees: list[ast.expr], names: Names) -> list[Any]:
        values: list[Any] = []
        for tree in trees:
            values += self._items(tree.value, names) if isinstance(tree, ast.Starred) else [self._value(tree, names)]
        if len(values) > MOST_ITEMS:
            raise RefusalError("this list is too long for the Pico. Shorten it.")
        return values

    def _value(self, tree: ast.expr, names: Names) -> Any:
        self._step(tree)
        value = self._unchecked_value(tree, names)
        if isinstance(value, Unusable):
            raise RefusalError(f"`{ast.unparse(tree):.40}` {value.reason}.", tree.lineno)
        return value

    def _unchecked_value(self, tree: ast.expr, names: Names) -> Any:
        graph = self._graph
        match tree:
            case ast.Constant(value):
                return value
            case ast.Name(name):
                known = self.globals | names
                return known[name] if name in known else library.built_in(name, list(known))
            case ast.Attribute(owner, name):
                if isinstance(module := self._value(owner, names), Module):
                    return library.member(module.name, name)
                raise RefusalError(f"patterns have no .{name}. Write lists out whole, or as [f(i) for i in range(3)].")
            case ast.Tuple(parts) | ast.List(parts):
                return tuple(self._listed(parts, names))
            case ast.ListComp(part, clauses) | ast.GeneratorExp(part, clauses):
                return tuple(self._comprehension(part, clauses, names))
            case ast.BinOp(left, sign, right):
                return operate(graph, sign, self._value(left, names), self._value(right, names))
            case ast.UnaryOp(ast.Not(), operand):
                return plain(1 - truth_of(graph, self._value(operand, names)))
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
                return operate(graph, ast.Mult(), self._value(operand, names), -1 if isinstance(sign, ast.USub) else 1)
            case ast.BoolOp(sign, [first, *others]):
                rest = others[0] if len(others) == 1 else ast.copy_location(ast.BoolOp(sign, others), others[0])
                return self._logic(sign, self._value(first, names), partial(self._value, rest, names))
            case ast.Compare(left, signs, others):
                return self._compare(self._value(left, names), signs, others, names)
            case ast.IfExp(test, body, orelse):
                sides = partial(self._value, body, names), partial(self._value, orelse, names)
                return self._choice(truth_of(graph, self._value(test, names)), *sides)
            case ast.Subscript(owner, place):
                return self._subscript(self._items(owner, names), place, names)
            case ast.Call(function, arguments, keywords):
                called, listed = self._value(function, names), self._listed(arguments, names)
                named = {keyword.arg or "**": self._value(keyword.value, names) for keyword in keywords}
                graph.line = tree.lineno
                if isinstance(called, Word):
                    return library.call(graph, called, listed, named)
                if isinstance(called, Helper):
                    return self.call(called, listed, named)
                raise RefusalError(f"`{ast.unparse(function):.40}` is not a function. Rename it, or add a *.")
        raise _lacking(tree)

    def _choice(self, test: Node, first: Callable[[], Any], second: Callable[[], Any]) -> Any:
        if test.is_constant:
            return first() if test.constant else second()
        with self._graph.assuming(test):
            a = first()
        with self._graph.assuming(1 - test):
            b = second()
        return merged(test, a, b)

    def _logic(self, sign: ast.boolop, first: Any, rest: Callable[[], Any]) -> Any:
        test = truth_of(self._graph, first)
        goes_on = test if isinstance(sign, ast.And) else 1 - test
        if goes_on.is_constant:
            return rest() if goes_on.constant else first
        with self._graph.assuming(goes_on):
            second = as_node(self._graph, rest())
        if first.is_truth and second.is_truth:
            return plain((arithmetic.both if isinstance(sign, ast.And) else arithmetic.either)(test, second))
        return merged(goes_on, second, first)

    def _compare(self, left: Any, signs: list[ast.cmpop], others: list[ast.expr], names: Names) -> Any:
        right = self._value(others[0], names)
        result = operate(self._graph, signs[0], left, right)
        if len(signs) == 1:
            return result
        return self._logic(ast.And(), result, partial(self._compare, right, signs[1:], others[1:], names))

    def _subscript(self, items: tuple[Any, ...], place: ast.expr, names: Names) -> Any:
        if isinstance(place, ast.Slice):
            ends: list[Any] = [end and self._value(end, names) for end in (place.lower, place.upper, place.step)]
            if ends[2] == 0 or not all(isinstance(end, int | None) for end in ends):
                raise RefusalError("a slice needs fixed, whole numbers, as in colours[1:3].")
            return items[slice(*ends)]
        number = self._value(place, names)
        if isinstance(number, int) and -len(items) <= number < len(items):
            return items[number]
        return entry_of(items, as_node(self._graph, number))

    def _comprehension(self, part: ast.expr, clauses: list[ast.comprehension], names: Names) -> list[Any]:
        if not clauses:
            return [self._value(part, names)]
        results = []
        for item in self._items(clauses[0].iter, names):
            self._assign(clauses[0].target, item, own := dict(names))
            tests = [truth_of(self._graph, self._value(test, own)) for test in clauses[0].ifs]
            if not all(test.is_constant for test in tests):
                raise RefusalError(
                    "a list's length must be fixed. Move the `if` to the front, as in `v if a < b else 0`."
                )
            if all(test.constant for test in tests):
                results += self._comprehension(part, clauses[1:], own)
        return results


def _going_on(exits: _Exits, kind: str) -> _Exits:
    """At the end of a loop's turn, or of the loop, the pixels that left by `kind` rejoin the others."""
    if kind not in exits:
        return exits
    exits = dict(exits)
    left = exits.pop(kind)
    if "on" in exits:
        on = exits["on"]
        names = {name: merged(left.when, left.names.get(name), on.names.get(name)) for name in left.names | on.names}
        left = _Exit(arithmetic.either(left.when, on.when), names)
    exits["on"] = left if exits.keys() - {"on"} else _Exit(left.when.graph.node(1), left.names)
    return exits


def _unset_in(function: ast.FunctionDef) -> Names:
    """A name that a function sets is its own throughout, and never the file's."""
    in_lists = {
        id(name) for each in ast.walk(function) if isinstance(each, ast.comprehension) for name in ast.walk(each)
    }
    stored = (each for each in ast.walk(function) if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store))
    return {each.id: _NOT_YET_SET for each in stored if id(each) not in in_lists}
