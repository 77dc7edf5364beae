"""Works out a pattern's expressions as Python would, but with nodes in place of numbers that are not yet known."""

import ast
import functools
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from . import arithmetic, attributes, containers, operators, sequences
from .graph import Graph, Node, RefusalError
from .values import (
    UNSET,
    Function,
    Generator,
    Maybe,
    Names,
    Scope,
    Word,
    as_node,
    check_size,
    is_number,
    maybe,
    merged,
    overwritten,
    plain,
    presence,
    special,
    truth_of,
)

NO_PAST = (
    "`shade` runs for each pixel by itself, so it cannot change what is outside it. Work the value out from t. Or give "
    "each pixel a memory: import `memory` from pixelwire.shade, add `def update(index, t): return memory() * 0.9`, "
    "which gives its next value, and read that with `memory()`."
)


class Expressions:
    """reading.py's Reader adds the statements and the calls."""

    drawing: Any = None  # what `shade` or `update` is given, once the top of the file has been read

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.scope = Scope({"__name__": "pattern"})
        self._births: dict[int, tuple[Any, tuple[Node, ...], Any]] = {}  # by id: it, what was assumed, the drawing

    def call(self, function: Any, arguments: Sequence[Any], named: Names | None = None) -> Any:
        raise NotImplementedError

    def member(self, module: str, name: str) -> Any:
        raise NotImplementedError

    def built_in(self, name: str) -> Any:
        raise NotImplementedError

    def step(self, tree: ast.stmt | ast.expr) -> None:
        if self.scope.is_users:
            self.graph.line = tree.lineno
        self.graph.spend(4)

    @contextmanager
    def inside(self, scope: Scope) -> Iterator[None]:
        before, self.scope = self.scope, scope
        try:
            yield
        finally:
            self.scope = before

    # Changes that are made in a branch hold only for the pixels that take it.

    def note_birth(self, value: Any) -> None:
        self._births.setdefault(id(value), (value, self.graph.assumed, self.drawing))

    def raised_so_far(self) -> Node:
        """1 at the pixels that are on their way to an `except`."""
        raise NotImplementedError

    def _since(self, earlier: tuple[Node, ...]) -> tuple[Node, ...]:
        return tuple(test for test in self.graph.assumed if test not in earlier)

    def _all_of(self, tests: tuple[Node, ...]) -> Node:
        return functools.reduce(arithmetic.both, tests, self.graph.node(1))

    def path_to(self, container: Any) -> tuple[Node, ...]:
        _, assumed, drawing = self._births.get(id(container), (None, (), self.drawing))
        if drawing is not self.drawing:
            raise RefusalError(NO_PAST)
        raised = self.raised_so_far()
        return self._since(assumed) + (() if raised is self.graph.node(0) else (1 - raised,))

    def changing(self, container: Any) -> Node:
        return self._all_of(self.path_to(container))

    def set_name(self, name: str, value: Any, scope: Scope | None = None) -> None:
        scope = scope or self.scope
        if name in scope.outer:
            scope = scope.outer[name]
            if scope.parent is None and self.drawing:
                raise RefusalError(NO_PAST)
        if scope.assumed is not self.graph.assumed:
            value = overwritten(self._all_of(self._since(scope.assumed)), value, scope.names.get(name, UNSET))
        scope.names[name] = value

    def assign(self, target: ast.expr, value: Any) -> None:
        match target:
            case ast.Name(name):
                self.set_name(name, value)
            case ast.Subscript(owner, place):
                containers.store(self, self.value(owner), self.value(place), value)
            case ast.Attribute(owner, name):
                attributes.set_attribute(self, self.value(owner), name, value)
            case ast.Tuple(parts) | ast.List(parts):
                items = containers.items_of(self, value)
                for at, part in enumerate(parts):
                    if isinstance(part, ast.Starred) and len(items) >= len(parts) - 1:
                        end = len(items) - len(parts) + at + 1
                        items[at:end] = [items[at:end]]
                if len(items) != len(parts):
                    raise RefusalError(f"there are {len(parts)} names here, and {len(items)} values. Make them match.")
                for part, item in zip(parts, items, strict=True):
                    self.assign(part.value if isinstance(part, ast.Starred) else part, item)

    def function(self, tree: ast.FunctionDef | ast.Lambda, scope: Scope | None = None) -> Function:
        ordered = [*tree.args.posonlyargs, *tree.args.args]
        pairs: list[tuple[ast.arg, ast.expr | None]] = list(zip(ordered[::-1], tree.args.defaults[::-1], strict=False))
        pairs += zip(tree.args.kwonlyargs, tree.args.kw_defaults, strict=True)
        self.scope.is_captured = True
        return Function(
            tree, {each.arg: self.value(default) for each, default in pairs if default}, scope or self.scope
        )

    def _named(self, name: str) -> Any:
        scope: Scope | None = self.scope
        while scope and name not in scope.names:
            scope = scope.outer.get(name) or scope.parent
        value = scope.names[name] if scope else self.built_in(name)
        if value is UNSET:
            raise RefusalError(f"{name} is used before it is set. Set it first.")
        if isinstance(value, Maybe):
            self.graph.suspect(1 - value.test, f"{name} is not set at some pixels. Give it a value before the `if`.")
            return value.value
        return value

    def value(self, tree: ast.expr) -> Any:
        self.step(tree)
        if isinstance(tree, ast.Name):
            return self._named(tree.id)
        value = tree.value if isinstance(tree, ast.Constant) else self._worked_out(tree)
        if isinstance(value, list | dict | set):
            self.note_birth(value)
        return value

    def _worked_out(self, tree: ast.expr) -> Any:
        graph = self.graph
        match tree:
            case ast.BinOp(left, sign, right):
                return operators.operate(self, sign, self.value(left), self.value(right))
            case ast.Call():
                return self._call(tree)
            case ast.Subscript(owner, place):
                return containers.subscript(self, self.value(owner), self.value(place))
            case ast.Attribute(owner, name):
                return attributes.attribute(self, self.value(owner), name)
            case ast.Compare(left, signs, others):
                return self._compare(self.value(left), signs, others)
            case ast.Tuple(parts):
                return tuple(self._listed(parts))
            case ast.List(parts):
                return self._listed(parts)
            case ast.Set(parts):
                return sequences.as_set(self, self._listed(parts))
            case ast.Dict(keys, values):
                table: dict[Any, Any] = {}
                for key, each in zip(keys, values, strict=True):
                    more = [(self.value(key), self.value(each))] if key else self.value(each)
                    containers.update(table, sequences.dictionary(self, more))
                return table
            case ast.ListComp(part, clauses):
                return self._comprehension(part, clauses)
            case ast.GeneratorExp(part, clauses):
                return Generator(self._comprehension(part, clauses))
            case ast.SetComp(part, clauses):
                return sequences.as_set(self, self._comprehension(part, clauses))
            case ast.DictComp(key, each, clauses):
                return sequences.dictionary(
                    self, self._comprehension(ast.copy_location(ast.Tuple([key, each]), tree), clauses)
                )
            case ast.UnaryOp(ast.Not(), operand):
                return plain(1 - truth_of(graph, self.value(operand)))
            case ast.UnaryOp(sign, operand):
                return self._signed(sign, self.value(operand))
            case ast.BoolOp(sign, [first, *others]):
                rest = others[0] if len(others) == 1 else ast.copy_location(ast.BoolOp(sign, others), others[0])
                return self._logic(sign, self.value(first), functools.partial(self.value, rest))
            case ast.IfExp(test, body, orelse):
                return self._choice(truth_of(graph, self.value(test)), body, orelse)
            case ast.Slice(lower, upper, step):
                return slice(*(end and self.value(end) for end in (lower, upper, step)))
            case ast.Lambda():
                return self.function(tree)
            case ast.NamedExpr(ast.Name(name), each):
                scope = self.scope
                while scope.is_comprehension and scope.parent:
                    scope = scope.parent
                self.set_name(name, result := self.value(each), scope)
                return result
            case ast.JoinedStr(parts):
                check_size(graph, sum(map(len, texts := [self.value(part) for part in parts])))
                return "".join(texts)
            case ast.FormattedValue(each, conversion, form):
                shown = self.value(each)
                shown = self.call(self.built_in("repr"), [shown]) if conversion == ord("r") else shown
                return self.call(self.built_in("format"), [shown, self.value(form) if form else ""])
            case ast.Yield(each) | ast.YieldFrom(each) if self.scope.yielded is not None:
                given = each and self.value(each)
                entries = [given] if isinstance(tree, ast.Yield) else containers.entries_of(self, given)
                return containers.extend(self, self.scope.yielded, entries)
        raise RefusalError("patterns have no such expression. Use arithmetic, lists and functions.")

    def _signed(self, sign: ast.unaryop, operand: Any) -> Any:
        if isinstance(sign, ast.USub) and (result := special(self, operand, "__neg__")) is not NotImplemented:
            return result
        if isinstance(operand, tuple | list | str):
            as_node(self.graph, operand)  # which says what is wrong
        result = operators.operate(self, ast.Mult(), operand, 1 if isinstance(sign, ast.UAdd) else -1)
        return operators.operate(self, ast.Sub(), result, 1) if isinstance(sign, ast.Invert) else result

    def _listed(self, trees: list[ast.expr]) -> list[Any]:
        values: list[Any] = []
        for tree in trees:
            is_starred = isinstance(tree, ast.Starred)
            values += containers.entries_of(self, self.value(tree.value)) if is_starred else [self.value(tree)]  # type: ignore[attr-defined]
        check_size(self.graph, len(values))
        return values

    def _call(self, tree: ast.Call) -> Any:
        called = self.value(tree.func)
        if isinstance(called, Word) and called.name == "print":
            return None  # its arguments are left unread, since they may be text made from numbers that vary
        if isinstance(called, Word) and called.name in ("any", "all", "next") and _sets_a_name(tree.args):
            self.graph.suspect(1, "this reads on once it has its answer, so := keeps the last value. Use a for loop.")
        arguments = self._listed(tree.args)
        if not (isinstance(called, Word) and called.name in ("min", "max", "zip") and len(arguments) > 1):
            arguments = containers.items_of(self, arguments) if Maybe in map(type, arguments) else arguments
        named: Names = {}
        for keyword in tree.keywords:
            value = self.value(keyword.value)
            named |= {keyword.arg: value} if keyword.arg else sequences.dictionary(self, value)
        self.step(tree)
        if isinstance(called, Word) and called.name == "random" and _looks_like_a_range(tree.args):
            low, high = arguments
            text = f"random({low}, {high}) is one fixed number under 1, since it takes seeds and not a range. "
            self.graph.suspect(1, f"{text}Write {low} + random(index, int(t * 10)) * {high - low}.")
        if is_number(called) or isinstance(called, tuple | list | str | dict):
            raise RefusalError(f"`{ast.unparse(tree.func):.40}` is not a function. Rename it, or add a *.")
        return self.call(called, arguments, named)

    def _choice(self, test: Node, first: ast.expr, second: ast.expr) -> Any:
        if test.is_constant:
            return self.value(first if test.constant else second)
        with self.graph.assuming(test):
            a = self.value(first)
        with self.graph.assuming(1 - test):
            b = self.value(second)
        return merged(test, a, b)

    def _logic(self, sign: ast.boolop, first: Any, rest: Callable[[], Any]) -> Any:
        test = truth_of(self.graph, first)
        goes_on = test if isinstance(sign, ast.And) else 1 - test
        if goes_on.is_constant:
            return rest() if goes_on.constant else first
        with self.graph.assuming(goes_on):
            second = rest()
        if all(is_number(each) and self.graph.node(each).is_truth for each in (first, second)):
            join = arithmetic.both if isinstance(sign, ast.And) else arithmetic.either
            return plain(join(test, self.graph.node(second)))
        return merged(goes_on, second, first)

    def _compare(self, left: Any, signs: list[ast.cmpop], others: list[ast.expr]) -> Any:
        right = self.value(others[0])
        result = operators.operate(self, signs[0], left, right)
        if len(signs) == 1:
            return result
        return self._logic(ast.And(), result, functools.partial(self._compare, right, signs[1:], others[1:]))

    def _comprehension(self, part: ast.expr, clauses: list[ast.comprehension]) -> list[Any]:
        results: list[Any] = []
        with self.inside(Scope({}, self.scope, self.scope.is_users, is_comprehension=True)):
            self._gather(results, part, clauses, self.graph.node(1))
        return results

    def _gather(self, results: list[Any], part: ast.expr, clauses: Sequence[Any], when: Node) -> None:
        """`clauses` are the `for`s that are left; or, at their front, one's `if`s."""
        graph = self.graph
        if not clauses:
            check_size(graph, 1 if len(results) < 65_536 else len(results) + 1)
            return results.append(maybe(self.value(part), when))
        clause, *rest = clauses
        if isinstance(clause, ast.comprehension):
            for entry in containers.entries_of(self, self.value(clause.iter)):
                item, is_there = presence(graph, entry)
                self.scope.assumed = graph.assumed
                self.assign(clause.target, item)
                self._gather_if(is_there, results, part, [*clause.ifs, *rest], when)
        else:
            self._gather_if(truth_of(graph, self.value(clause)), results, part, rest, when)

    def _gather_if(self, test: Node, results: list[Any], part: ast.expr, clauses: Sequence[Any], when: Node) -> None:
        if not test.is_constant:
            with self.graph.assuming(test):
                self._gather(results, part, clauses, arithmetic.both(when, test))
        elif test.constant:
            self._gather(results, part, clauses, when)


def _looks_like_a_range(arguments: list[ast.expr]) -> bool:
    match arguments:
        case [ast.Constant(int(low) | float(low)), ast.Constant(int(high) | float(high))]:
            return low < high
    return False


def _sets_a_name(arguments: list[ast.expr]) -> bool:
    """In the result of a generator, where it cannot be meant for that turn alone."""
    results = (each.elt for each in arguments if isinstance(each, ast.GeneratorExp))
    return any(isinstance(part, ast.NamedExpr) for result in results for part in ast.walk(result))
