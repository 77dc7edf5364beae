"""`try`: the pixels at which Python would raise leave their statement by an exit that leads to the handler."""

import ast
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple

from . import arithmetic
from .exits import Exits, either_exit
from .graph import Graph, Node, RefusalError, Suspicion
from .statements import Statements
from .values import Names, PythonError, Scope

_CATCHES = {"ArithmeticError": ("ZeroDivisionError", "OverflowError"), "LookupError": ("IndexError", "KeyError")}


class _Handler(NamedTuple):
    tree: ast.ExceptHandler
    scope: Scope
    first_fault: int  # those before it came before the `try`

    @property
    def exit(self) -> str:
        return f"except {id(self.tree)}"

    def catches(self, raises: str) -> bool:
        listed = {each.id for each in ast.walk(self.tree.type or ast.Name("Exception")) if isinstance(each, ast.Name)}
        return any(name in ("Exception", raises) or raises in _CATCHES.get(name, ()) for name in listed)


class Trying(Statements):
    def __init__(self, graph: Graph, is_reached: Callable[[Sequence[Node]], bool]) -> None:
        super().__init__(graph, is_reached)
        self._handlers: list[_Handler] = []  # in the order in which Python would try them

    def _handler_of(self, raises: str) -> _Handler | None:
        return next((each for each in self._handlers if each.catches(raises)), None)

    def _faults_for(self, handler: _Handler) -> list[Suspicion]:
        self.graph.spend(len(faults := self.graph.faults[handler.first_fault :]))
        return [each for each in faults if self._handler_of(each.raises) is handler]

    def _any_of(self, faults: list[Suspicion]) -> Node:
        tests = (self._all_of(tuple(test for test in each.tests if test not in self.graph.assumed)) for each in faults)
        return reduce(arithmetic.either, tests, self.graph.node(0))

    def raised_so_far(self) -> Node:
        return self._any_of([fault for handler in self._handlers for fault in self._faults_for(handler)])

    def _watched(self, tree: ast.stmt, names: Names) -> Exits:
        if not self._handlers:
            return self._statement(tree, names)
        graph = self.graph
        try:
            exits = self._statement(tree, names)
        except PythonError as error:
            if self._handler_of(error.raises) is None:
                raise
            if len(error.assumed) > len(graph.assumed):
                raise RefusalError("one side of this always raises. Write it as an `if` statement.") from None
            graph.suspect(1, "", error.raises)
            exits = {}
        for handler in (each for each in self._handlers if each.scope is self.scope):
            raised = self._any_of(faults := self._faults_for(handler))
            for fault in faults:
                graph.faults.remove(fault)
                graph.suspicions.pop((fault.line, fault.text), None)
            if raised is not graph.node(0):
                caught = self._exit(handler.exit, names)
                exits = either_exit(raised, caught, exits) if exits and not raised.is_constant else caught
        return exits

    def _try(self, tree: ast.Try, names: Names) -> Exits:
        own, outer = [_Handler(each, self.scope, len(self.graph.faults)) for each in tree.handlers], self._handlers
        self._handlers, self.scope.is_captured = own + outer, True  # so that a `return` keeps the names for `finally`
        try:
            exits = self.block(tree.body, names)
        finally:
            self._handlers = outer
        exits = self._then(exits, partial(self.block, tree.orelse))
        for handler in own:
            exits = self._then(exits, partial(self.block, handler.tree.body), handler.exit)
        for kind, left in sorted(exits.items(), key=lambda each: each[0] == "on") if tree.finalbody else ():
            exits = self._then(exits, partial(self._finally, tree.finalbody, kind, left.result), kind)
        return exits

    def _finally(self, body: list[ast.stmt], kind: str, result: Any, names: Names) -> Exits:
        return self._then(self.block(body, names), lambda names: self._exit(kind, names, result))
