"""Reads a pattern without running it: its imports, functions and classes, and calls to them."""

import ast
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from . import attributes, library
from .controls import Controls
from .graph import Graph, Node, RefusalError, TooLongError
from .trying import Trying
from .values import UNSET, Function, Generator, Instance, Kind, Module, Names, OneOf, Scope, Word, for_each, special

_DEEPEST = 24


class Reader(Trying):
    def __init__(self, graph: Graph, is_reached: Callable[[Sequence[Node]], bool], controls: Controls) -> None:
        super().__init__(graph, is_reached)
        self.controls = controls
        self._modules: dict[str, Names] = {}
        self._calls: list[tuple[Function, Any]] = []  # under way, each with its first argument
        self._layouts: dict[ast.AST, tuple[Names, dict[str, bool], bool]] = {}

    def read(self, module: ast.Module) -> Names:
        """The top of a file. Returns its names."""
        exits = self.block(module.body, self.scope.names)
        self.scope.names = exits["on"].names if "on" in exits else {}
        return self.scope.names

    def recall(self, dx: Any, dy: Any) -> Any:
        if self.drawing is None:
            raise RefusalError("memory belongs to a pixel. Call it inside `shade` or `update`.")
        return self.drawing.recall(dx, dy)

    # Modules

    def _members(self, module: str) -> Names:
        if module not in self._modules:
            self._modules[module] = own = library.members_of(self, module)
            if tree := library.stand_in_for(module):
                with self.inside(Scope(dict(own), is_users=False)):
                    self._modules[module] = self.read(tree) | own
        return self._modules[module]

    def member(self, module: str, name: str) -> Any:
        names = self._members(module)
        return names[name] if name in names else library.missing_member(module, name, names)

    def built_in(self, name: str) -> Any:
        if name in (names := self._members("builtins")):
            return names[name]
        known, scope = list(names), self.scope
        while scope.parent:
            known, scope = known + list(scope.names), scope.parent
        raise RefusalError(library.advice_for(self, name, (known + list(scope.names))[:500]))

    def define(self, tree: ast.stmt) -> bool:
        match tree:
            case ast.Import(aliases):
                for alias in aliases:
                    self._members(alias.name)
                    top = alias.name.split(".")[0]
                    self.set_name(alias.asname or top, Module(alias.name if alias.asname else top))
            case ast.ImportFrom(module, [ast.alias("*")]):
                self.scope.names |= {
                    name: each for name, each in self._members(module or ".").items() if name[0] != "_"
                }
            case ast.ImportFrom(module, aliases):
                for alias in aliases:
                    self.set_name(alias.asname or alias.name, self.member(module or ".", alias.name))
            case ast.FunctionDef(name):
                is_method = "__class__" in self.scope.names  # which does not see the other names of its class
                around = Scope({"__class__": self.scope.names.get("__class__")}, self.scope.parent, self.scope.is_users)
                self.set_name(name, self._decorated(self.function(tree, around if is_method else None), tree))
            case ast.ClassDef(name):
                self.set_name(name, self._decorated(self._class(tree), tree))
            case _:
                return False
        return True

    def _decorated(self, value: Any, tree: ast.FunctionDef | ast.ClassDef) -> Any:
        for decorator in reversed(tree.decorator_list):
            value = self.call(self.value(decorator), [value])
        return value

    def _class(self, tree: ast.ClassDef) -> Kind:
        bases = [self.value(base) for base in tree.bases]
        if len(bases) > 1 or not all(isinstance(base, Kind) for base in bases):
            raise RefusalError("a class here can have one base, which is one of your own. Remove the others.")
        base = bases[0] if bases else Kind("object", {})
        own = [ast.unparse(each.target) for each in tree.body if isinstance(each, ast.AnnAssign)]
        kind = Kind(tree.name, {}, base, list(dict.fromkeys(base.annotated + own)), base.takes_fields, base.is_frozen)
        self.note_birth(kind)
        with self.inside(Scope({"__class__": kind}, self.scope, self.scope.is_users)):
            kind.members = base.members | self.read(ast.Module(tree.body, []))
        return kind

    def method_owner(self) -> tuple[Any, Kind | None]:
        """For `super`: the instance whose method is being read, and the base of that method's class."""
        if not self._calls or "__class__" not in self._calls[-1][0].scope.names:
            raise RefusalError("super() belongs in a method. Remove it.")
        return self._calls[-1][1], self._calls[-1][0].scope.names["__class__"].base

    # Calls

    def call(self, function: Any, arguments: Sequence[Any], named: Names | None = None) -> Any:
        named = named or {}
        self.graph.spend(6)
        if not all(isinstance(name, str) for name in named):
            raise RefusalError("the keys after ** must be text. Correct the call.")
        match function:
            case Word():
                return self._call_word(function, arguments, named)
            case Function():
                return self._call_function(function, arguments, named)
            case OneOf():
                return for_each(function, lambda option: self.call(option, arguments, named), has_effects=True)
            case Kind(base=Kind("Enum" | "IntEnum")) if len(arguments) == 1:
                return arguments[0]  # since a member stands for its value
            case Kind():
                self.note_birth(made := Instance(function, {}))
                attributes.initialise(self, made, list(arguments), named)
                return made
        if (result := special(self, function, "__call__", *arguments)) is NotImplemented:
            raise RefusalError("this is not a function. Rename it, or add a *.")
        return result

    def _call_word(self, word: Word, arguments: Sequence[Any], named: Names) -> Any:
        try:
            return word.work(self, *arguments, **named)
        except TypeError as error:
            if error.__traceback__ and error.__traceback__.tb_next:
                raise
            raise RefusalError(
                f"{word.name} does not take these {len(arguments) + len(named)} arguments. Correct the call."
            ) from None

    def _call_function(self, function: Function, arguments: Sequence[Any], named: Names) -> Any:
        tree, line = function.definition, self.graph.line
        title = getattr(tree, "name", "this lambda")
        if len(self._calls) == _DEEPEST:
            raise TooLongError(f"{title} goes on calling itself. Use a loop with a fixed count of turns.")
        if tree not in self._layouts:
            self._layouts[tree] = _layout_of(tree)
        unset, outer, yields = self._layouts[tree]
        scope = Scope(unset | _bound(function, title, arguments, named), function.scope, function.scope.is_users)
        scope.outer = {name: _owner_of(name, function.scope, is_global=is_global) for name, is_global in outer.items()}
        if yields:
            scope.yielded = Generator()
            self.note_birth(scope.yielded)
        last = ast.Return(tree.body if isinstance(tree, ast.Lambda) else None, lineno=tree.lineno)
        self._calls.append((function, arguments[0] if arguments else None))
        try:
            with self.inside(scope):
                exits = self.block([last] if isinstance(tree, ast.Lambda) else [*tree.body, last], scope.names)
        except RefusalError as error:
            if len(self._calls) == 1 + bool(self.drawing) and scope.is_users and not isinstance(error, TooLongError):
                error.args = (f"{error} ({title} is called on line {line}.)",)
            raise
        finally:
            self._calls.pop()
        self.graph.line, left = line, exits.get("return")
        scope.names, scope.assumed = left.names if left else {}, self.graph.assumed
        return scope.yielded if yields else left and left.result


def _bound(function: Function, title: str, arguments: Sequence[Any], named: Names) -> Names:
    takes = function.definition.args
    ordered = [each.arg for each in (*takes.posonlyargs, *takes.args)]
    wanted, given = [*ordered, *(each.arg for each in takes.kwonlyargs)], dict(zip(ordered, arguments, strict=False))
    more, more_named = tuple(arguments[len(ordered) :]), {name: named[name] for name in named if name not in wanted}
    names = function.defaults | given | {name: named[name] for name in named if name in wanted}
    is_too_many = (more and not takes.vararg) or (more_named and not takes.kwarg) or given.keys() & named.keys()
    if is_too_many or len(names) < len(wanted):
        raise RefusalError(f"{title} takes ({', '.join(wanted)}). Correct the call.")
    return names | {each.arg: value for each, value in ((takes.vararg, more), (takes.kwarg, more_named)) if each}


def _own_parts(tree: ast.AST) -> Iterator[ast.AST]:
    for part in ast.iter_child_nodes(tree):
        yield part
        if not isinstance(part, ast.FunctionDef | ast.Lambda | ast.ClassDef | ast.comprehension):
            yield from _own_parts(part)


def _layout_of(function: ast.AST) -> tuple[Names, dict[str, bool], bool]:
    """The names that it sets, which are its own throughout; whether each outer one is global; and if it yields."""
    parts = list(_own_parts(function))
    outer = {
        name: isinstance(each, ast.Global)
        for each in parts
        if isinstance(each, ast.Global | ast.Nonlocal)
        for name in each.names
    }
    stored = {each.id for each in parts if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store)}
    yields = any(isinstance(each, ast.Yield | ast.YieldFrom) for each in parts)
    return dict.fromkeys(sorted(stored - outer.keys()), UNSET), outer, yields


def _owner_of(name: str, scope: Scope, *, is_global: bool) -> Scope:
    while scope.parent and (is_global or name not in scope.names):
        scope = scope.parent
    return scope
