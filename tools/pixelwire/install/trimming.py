"""Takes out of the firmware's source what only a reader or a type checker needs, before it is compiled.

MicroPython folds a `const` only in its own module, and keeps its name in memory in case another imports it. Here
each such name becomes its number, which saves both the memory and the look-ups. Imports that are then not needed, or
that only annotations use, are dropped. Every line keeps its number, and nothing is renamed. In any doubt, a name stays.
"""

import ast
import functools
from collections import Counter
from collections.abc import Iterator

_PUBLIC = ("patterns._tools", "native")  # users' patterns import from these, so they are left as they are
_CASTS = ("ptr8", "ptr16", "ptr32", "uint")
_EMITTERS = ("micropython.asm_thumb", "micropython.native", "micropython.viper")

_Edit = tuple[ast.stmt | ast.expr, str]


def trimmed(sources: dict[str, str]) -> dict[str, str]:
    """By each module's dotted name within the package."""
    modules = {name: _Module(name, source) for name, source in sources.items()}
    for module in modules.values():
        module.take_constants_from(modules)
    reachable = {name for module in modules.values() for name in module.names_sought_elsewhere()}
    return {
        name: sources[name] if name in _PUBLIC else _edited(sources[name], list(module.edits(reachable)))
        for name, module in modules.items()
    }


class _Module:
    def __init__(self, name: str, source: str) -> None:
        self._name = name
        self._tree = ast.parse(source)
        self._body = [statement for statement in self._tree.body if not _is_for_type_checking(statement)]
        if any(name.id == "TYPE_CHECKING" for each in self._body for name, _ in _evaluated_names(each)):
            self._body = self._tree.body
        self._bindings = Counter(name for statement in self._body for name in _bound_names(statement))
        self._defined: dict[ast.stmt, tuple[str, int]] = {}
        self._folded: dict[str, int] = {}  # the constants whose names mean nothing else anywhere in this module
        for statement in self._body:
            match statement:
                case ast.Assign([ast.Name(constant)], ast.Call(ast.Name("const"), [value])):
                    self._define(statement, constant, value)
        self.exported = dict(self._folded)

    def _define(self, statement: ast.stmt, name: str, expression: ast.expr) -> None:
        try:
            value = eval(ast.unparse(expression), {"__builtins__": {}}, dict(self._defined.values()))  # our own source
        except NameError:
            return
        if type(value) is int:
            self._defined[statement] = name, value
            if self._bindings[name] == 1:
                self._folded[name] = value

    def _imports(self) -> Iterator[ast.ImportFrom]:
        """Those from our own package, at the top level."""
        return (each for each in self._body if isinstance(each, ast.ImportFrom) and each.level)

    def take_constants_from(self, modules: "dict[str, _Module]") -> None:
        for statement in self._imports():
            source = modules.get(".".join([*self._name.split(".")[: -statement.level], statement.module or "__init__"]))
            for alias in statement.names:
                if source and alias.name in source.exported and self._bindings[_name_of(alias)] == 1:
                    self._folded[_name_of(alias)] = source.exported[alias.name]

    @functools.cached_property
    def _evaluated(self) -> list[tuple[ast.Name, bool]]:
        return [
            each for statement in self._body if statement not in self._defined for each in _evaluated_names(statement)
        ]

    def _names(self) -> Iterator[tuple[ast.Name, bool]]:
        """Each name that the Pico would look up, and whether it can be folded."""
        return ((name, name.id in self._folded and not is_in_string) for name, is_in_string in self._evaluated)

    def _looked_up(self) -> set[str]:
        return {name.id for name, folds in self._names() if not folds}

    def names_sought_elsewhere(self) -> set[str]:
        """All that this module could get from another as it runs: by an attribute, a string or an import."""
        folded = {alias for each in self._imports() for alias in each.names if _name_of(alias) in self._folded}
        found: set[str] = set()
        for node in (node for statement in self._body for node in ast.walk(statement)):
            match node:
                case ast.Attribute(attr=name) | ast.Constant(str(name)):
                    found.add(name)
                case ast.alias(name) if node not in folded or self._name in _PUBLIC:
                    found.add(name)
        kept = found | self._looked_up()
        return found | {alias.name for alias in folded if _name_of(alias) in kept}

    def edits(self, reachable: set[str]) -> Iterator[_Edit]:
        looked_up = self._looked_up()
        mentioned = {node.id for node in ast.walk(self._tree) if isinstance(node, ast.Name)}
        yield from ((statement, "pass") for statement in self._tree.body if statement not in self._body)
        yield from ((name, f"({self._folded[name.id]})") for name, folds in self._names() if folds)
        for statement, (name, value) in self._defined.items():
            # With `const` left on it, MicroPython would put the number in the place of a parameter of the same name.
            stays = name not in self._folded or name in looked_up or reachable & {name, "*"}
            yield statement, f"{name} = {value}" if stays else "pass"

        def is_needed(alias: ast.alias) -> bool:
            name = _name_of(alias)
            return name in looked_up or (name in reachable if name in self._folded else name not in mentioned)

        for statement in self._imports():
            names = list(filter(is_needed, statement.names))
            yield statement, ast.unparse(ast.ImportFrom(statement.module, names, statement.level)) if names else "pass"


def _name_of(alias: ast.alias) -> str:
    return alias.asname or alias.name


def _is_for_type_checking(statement: ast.stmt) -> bool:
    match statement:
        case ast.Assign([ast.Name("TYPE_CHECKING")]) | ast.If(ast.Name("TYPE_CHECKING"), _, []):
            return True
    return False


def _bound_names(statement: ast.stmt) -> Iterator[str]:
    """In any scope."""
    for node in ast.walk(statement):
        match node:
            case ast.Name(name, ast.Store() | ast.Del()) | ast.arg(name):
                yield name
            case (
                ast.FunctionDef(name)
                | ast.AsyncFunctionDef(name)
                | ast.ClassDef(name)
                | ast.ExceptHandler(_, str(name))
            ):
                yield name
            case ast.alias():
                yield _name_of(node).partition(".")[0]


def _evaluated_names(
    node: ast.AST, *, in_string: bool = False, in_viper: bool = False
) -> Iterator[tuple[ast.Name, bool]]:
    """Each with whether it is in an f-string. Annotations, emitters and viper's casts are only for the compiler."""
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load) and not (in_viper and node.id in _CASTS):
        yield node, in_string
    emitters = [each for each in getattr(node, "decorator_list", ()) if ast.unparse(each) in _EMITTERS]
    in_viper |= "micropython.viper" in map(ast.unparse, emitters)
    for child in ast.iter_child_nodes(node):
        if child not in (getattr(node, "annotation", None), getattr(node, "returns", None), *emitters):
            yield from _evaluated_names(
                child, in_string=in_string or isinstance(node, ast.JoinedStr), in_viper=in_viper
            )


def _edited(source: str, edits: list[_Edit]) -> str:
    """The rest stays to the letter. `ast.unparse` would add brackets to `a, b = c, d`, and that would allocate."""
    lines = source.encode().split(b"\n")  # columns count bytes
    for node, text in sorted(edits, key=lambda edit: (edit[0].lineno, edit[0].col_offset), reverse=True):
        first, last = node.lineno - 1, (node.end_lineno or node.lineno) - 1
        line = lines[first][: node.col_offset] + text.encode() + lines[last][node.end_col_offset :]
        lines[first : last + 1] = [line] + [b""] * (last - first)
    return b"\n".join(lines).decode()
