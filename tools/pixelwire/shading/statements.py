"""Walks a pattern's statements as Python would run them.

Loops are unrolled. Where an `if` is not settled, both branches are walked, and their results become choices.
"""

import ast
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from . import arithmetic, containers, operators
from .exits import Exit, Exits, either_exit, going_on
from .expressions import Expressions
from .graph import Graph, Node, RefusalError, TooLongError
from .values import Maybe, Names, OneOf, PythonError, as_node, for_each, is_number, plain, truth_of

_MOST_DOUBTFUL_TURNS = 300  # of a `while` whose test is not settled
_NODES_THAT_FIT = 2500  # as they are read; about half become steps

_Rest = Callable[[Names], Exits]


class Statements(Expressions):
    def __init__(self, graph: Graph, is_reached: Callable[[Sequence[Node]], bool]) -> None:
        """`is_reached` says whether some tests all hold, at any of many pixels and moments."""
        super().__init__(graph)
        self._is_reached = is_reached
        self.naming = ""  # the name that the statement which is being read sets

    def define(self, tree: ast.stmt) -> bool:
        """Read an import, a function or a class. Says whether it was one."""
        raise NotImplementedError

    def _exit(self, kind: str, names: Names, result: Any = None) -> Exits:
        return {kind: Exit(self.graph.node(1), names, result)}

    def _then(self, exits: Exits, rest: _Rest, kind: str = "on") -> Exits:
        """Go on, for the pixels that have not left; or for those that left by this kind of exit."""
        if kind not in exits:
            return exits
        others = dict(exits)
        on = others.pop(kind)
        if not others:
            return rest(on.names)
        with self.graph.assuming(on.when):
            later = rest(on.names)
        if len(others) == 1:
            others = {kind: Exit(self.graph.node(1), each.names, each.result) for kind, each in others.items()}
        return either_exit(on.when, later, others)

    def block(self, statements: Sequence[ast.stmt], names: Names) -> Exits:
        """What follows a statement that some pixels leave by is read as one branch, and not as one for each line."""
        exits = self._exit("on", names)
        for at, statement in enumerate(statements):
            if exits.keys() != {"on"}:
                return self._then(exits, partial(self.block, statements[at:]))
            exits = self._watched(statement, exits["on"].names)
        return exits

    def _enter(self, names: Names) -> Names:
        self.scope.names, self.scope.assumed = dict(names), self.graph.assumed
        self.graph.spend(3 + len(names) / 64)
        return self.scope.names

    def _watched(self, tree: ast.stmt, names: Names) -> Exits:
        """trying.py adds what a `try` around the statement does."""
        return self._statement(tree, names)

    def _try(self, tree: ast.Try, names: Names) -> Exits:
        raise NotImplementedError

    def _statement(self, tree: ast.stmt, names: Names) -> Exits:
        self.step(tree)
        names = self._enter(names)
        match tree:
            case ast.Assign([*targets], value) | ast.AnnAssign(targets, _, ast.expr() as value):
                targets = targets if isinstance(targets, list) else [targets]
                self.naming = targets[0].id if isinstance(targets[0], ast.Name) and not self.scope.parent else ""
                result, self.naming = self.value(value), ""
                for target in targets:
                    self.assign(target, result)
            case ast.AugAssign(target, sign, value):
                self._change_in_place(target, sign, value)
            case ast.If(test, body, orelse):
                return self._if(self.value(test), partial(self.block, body), partial(self.block, orelse), names)
            case ast.For():
                return self._for(tree, names)
            case ast.While():
                return self._steady_while(tree, names) or self._while(tree, names)
            case ast.Match(subject, cases):
                return self._match(self.value(subject), cases, names)
            case ast.Try():
                return self._try(tree, names)
            case ast.Return(value):
                result = value and self.value(value)
                return self._exit("return", names if self.scope.is_captured else {}, result)
            case ast.Break() | ast.Continue():
                return self._exit(type(tree).__name__.lower(), names)
            case ast.Raise(error):
                kind = ast.unparse(error).partition("(")[0] if error else "Exception"
                if not self.graph.assumed:
                    raise PythonError("this raises an exception. Remove it, or correct what leads here.", kind)
                self.graph.suspect(1, "this raises an exception at some pixels. Correct what leads here.", kind)
                return {}
            case ast.Expr(value):
                self.value(value)
            case ast.Pass() | ast.AnnAssign() | ast.Assert() | ast.Global() | ast.Nonlocal():
                pass
            case _:
                if not self.define(tree):
                    raise RefusalError("patterns have no `with`, `del` or `async`. Remove it.")
        return self._exit("on", names)

    def _change_in_place(self, target: ast.expr, sign: ast.operator, tree: ast.expr) -> None:
        if isinstance(target, ast.Subscript):  # its parts are worked out only once
            owner, key = self.value(target.value), self.value(target.slice)
            old = containers.subscript(self, owner, key)
            containers.store(self, owner, key, operators.in_place(self, sign, old, self.value(tree)))
        else:
            self.assign(target, operators.in_place(self, sign, self.value(target), self.value(tree)))

    def _if(self, value: Any, body: _Rest, orelse: _Rest, names: Names) -> Exits:
        if not isinstance(value, Node) and is_number(value):
            return (body if value else orelse)(names)
        test = truth_of(self.graph, value)
        if test.is_constant:
            return (body if test.constant else orelse)(names)
        with self.graph.assuming(test):
            first = body(names)
        with self.graph.assuming(1 - test):
            second = orelse(names)
        return either_exit(test, first, second)

    # Loops

    def _after_loop(self, exits: Exits, orelse: list[ast.stmt]) -> Exits:
        return going_on(self._then(exits, partial(self.block, orelse)) if orelse else exits, "break")

    def _too_many_turns(self, error: TooLongError, tree: ast.stmt, turns: int) -> TooLongError:
        """The outermost loop that had got anywhere is blamed."""
        fitting = int(turns * min(0.7, _NODES_THAT_FIT / len(self.graph.nodes)))
        if fitting < 2 or self.graph.work_left > 0 or not self.scope.is_users:
            return error
        return TooLongError(f"this loop is too long for the Pico. Give it at most {fitting} turns.", tree.lineno)

    def _for(self, tree: ast.For, names: Names) -> Exits:
        def turn(entry: Any, names: Names) -> Exits:
            if isinstance(entry, Maybe):
                return self._if(entry.test, partial(turn, entry.value), partial(self._exit, "on"), names)
            names = self._enter(names)
            self.assign(tree.target, entry)
            return going_on(self.block(tree.body, names), "continue")

        exits, listed = self._exit("on", names), self.value(tree.iter)
        entries, at = containers.entries_of(self, listed), 0
        entries = listed if isinstance(listed, list) else entries  # which the loop may change
        try:
            while at < len(entries) and "on" in exits:
                exits, at = self._then(exits, partial(turn, entries[at])), at + 1
        except TooLongError as error:
            raise self._too_many_turns(error, tree, at) from None
        return self._after_loop(exits, tree.orelse)

    def _while(self, tree: ast.While, names: Names) -> Exits:
        """It is unrolled until no pixel is left in it. Each turn starts by letting some leave, as a `break` would."""

        def turn(names: Names) -> Exits:
            names = self._enter(names)
            return going_on(self._if(self.value(tree.test), partial(self.block, tree.body), leave, names), "continue")

        def leave(names: Names) -> Exits:
            return self._then(self.block(tree.orelse, names), partial(self._exit, "break"))

        exits, turns, doubtful = self._exit("on", names), 0, 0
        spare = 2  # turns, beyond the most that any pixel was seen to take
        while "on" in exits and spare:
            try:
                before, exits, turns = exits["on"].when, self._then(exits, turn), turns + 1
            except TooLongError as error:
                raise self._too_many_turns(error, tree, turns) from None
            if "on" in exits and exits["on"].when is not before:
                doubtful += 1
                spare -= not self._is_reached((*self.graph.assumed, exits["on"].when))
            self.step(tree)
            if doubtful > _MOST_DOUBTFUL_TURNS:
                raise TooLongError("this loop can go on for too long. Count its turns, and stop it after 30 or so.")
        if "on" in exits:
            self.graph.suspect(
                exits["on"].when, "this loop is cut short at some pixels. Give it a fixed count of turns."
            )
        return going_on(exits, "break")

    def _steady_while(self, tree: ast.While, names: Names) -> Exits | None:
        """One such as `while v > 1: v -= 1`, whose count of turns can be worked out however large it is."""
        steps = [each for each in tree.body if isinstance(each, ast.AugAssign) and isinstance(each.target, ast.Name)]
        targets = {ast.unparse(each.target) for each in steps}
        match tree.test:
            case ast.Compare(ast.Name(name), [ast.Lt() | ast.LtE() | ast.Gt() | ast.GtE() as sign], [limit]):
                used = {
                    ast.unparse(n)
                    for part in (limit, *(s.value for s in steps))
                    for n in ast.walk(part)
                    if isinstance(n, ast.Name)
                }
            case _:
                return None
        is_steady = all(isinstance(each.op, ast.Add | ast.Sub) for each in steps) and not (
            used & targets or tree.orelse
        )
        if not (is_steady and len(targets) == len(tree.body) and name in targets and isinstance(names.get(name), Node)):
            return None
        graph = self.graph
        gains = {
            ast.unparse(each.target): as_node(graph, self.value(each.value)).times(
                1 if isinstance(each.op, ast.Add) else -1
            )
            for each in steps
        }
        if not (gains[name].low > 0 if isinstance(sign, ast.Lt | ast.LtE) else gains[name].high < 0):
            return None
        left = arithmetic.divide(as_node(graph, self.value(limit)) - names[name], gains[name])
        turns = -arithmetic.floor(-left) if isinstance(sign, ast.Lt | ast.Gt) else arithmetic.floor(left) + 1
        turns = arithmetic.clamp(turns, 0, float("inf"))
        for each in steps:
            gain = arithmetic.multiply(turns, gains[ast.unparse(each.target)])
            self.assign(each.target, operators.operate(self, ast.Add(), self.value(each.target), plain(gain)))
        return self._exit("on", names)

    # The rarer statements

    def _match(self, subject: Any, cases: Sequence[ast.match_case], names: Names) -> Exits:
        if not cases:
            return self._exit("on", names)
        names = self._enter(names)
        test = self._fits(subject, cases[0].pattern)
        if cases[0].guard and (test.constant or not test.is_constant):
            test = arithmetic.both(test, truth_of(self.graph, self.value(cases[0].guard)))
        return self._if(test, partial(self.block, cases[0].body), partial(self._match, subject, cases[1:]), names)

    def _fits(self, subject: Any, pattern: ast.pattern) -> Node:
        graph, test = self.graph, self.graph.node(1)
        match pattern:
            case ast.MatchValue(value):
                return truth_of(graph, containers.equal(self, subject, self.value(value)))
            case ast.MatchSingleton(constant):
                return truth_of(graph, containers.equal(self, subject, constant))
            case ast.MatchAs(inner, name):
                if name:
                    self.set_name(name, subject)
                return self._fits(subject, inner) if inner else test
            case ast.MatchOr(options):
                for option in options:
                    test = arithmetic.both(test, 1 - self._fits(subject, option))
                return 1 - test
            case ast.MatchSequence() if isinstance(subject, str | None) or is_number(subject):
                return graph.node(0)
            case ast.MatchSequence() if isinstance(subject, OneOf):
                return graph.node(for_each(subject, lambda option: self._fits(option, pattern), has_effects=True))
            case ast.MatchSequence(parts) if not any(isinstance(part, ast.MatchStar) for part in parts):
                items = containers.items_of(self, subject)
                for item, part in zip(items, parts, strict=False):
                    test = arithmetic.both(test, self._fits(item, part))
                return test if len(items) == len(parts) else graph.node(0)
        raise RefusalError("`case` takes only values, names and tuples here. Use `if`.")
