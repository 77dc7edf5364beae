"""Takes out of the firmware's source what only a reader or a type checker needs, before it is compiled.

MicroPython inlines a `const` only in its own module, and keeps its name in memory if another might import it.
Here every such name becomes its number, which saves both the memory and the look-ups. Private names, which
MicroPython would keep in memory too, become short ones. Nothing else changes.
"""

import ast
import re
from collections.abc import Iterator

_KEPT_WHOLE = ("patterns._tools", "native")  # users' patterns import from these
_KNOWN_TO_THE_COMPILER = {"const", "micropython", "ptr8", "ptr16", "ptr32", "uint"}

_PRIVATE_NAME = re.compile(r"\b_[A-Za-z]\w*")

Edit = tuple[ast.stmt | ast.expr, str]


def trimmed(sources: dict[str, str]) -> dict[str, str]:
    """By each module's dotted name within the package."""
    trees = {name: ast.parse(source) for name, source in sources.items()}
    constants = {name: _constants_of(tree) for name, tree in trees.items()}
    attributes = {node.attr for tree in trees.values() for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
    result = dict(sources)
    for name in trees.keys() - _KEPT_WHOLE:
        known = constants[name] | _imported_constants(name, trees[name], constants)
        result[name] = edited(sources[name], list(_edits(trees[name], known, attributes)))
    return result


def shortened(sources: dict[str, str]) -> dict[str, str]:
    """In strings too, since `bind` takes methods by name."""
    own = sources.keys() - _KEPT_WHOLE
    modules = {name.rpartition(".")[2] for name in sources}
    names = sorted({name for module in own for name in _PRIVATE_NAME.findall(sources[module])} - modules)
    short = {name: f"_{number:x}" for number, name in enumerate(names)}
    return sources | {
        name: _PRIVATE_NAME.sub(lambda found: short.get(found[0], found[0]), sources[name]) for name in own
    }


def _defined_constant(statement: ast.stmt) -> tuple[str, ast.expr] | None:
    match statement:
        case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"), [value])):
            return name, value
    return None


def _constants_of(tree: ast.Module) -> dict[str, int]:
    found: dict[str, int] = {}
    for name, value in filter(None, map(_defined_constant, tree.body)):
        found[name] = eval(ast.unparse(value), {}, found)  # our own source, and only arithmetic
    return found


def _imported_constants(module: str, tree: ast.Module, constants: dict[str, dict[str, int]]) -> dict[str, int]:
    found: dict[str, int] = {}
    for statement in tree.body:
        if isinstance(statement, ast.ImportFrom) and statement.level and statement.module:
            theirs = constants.get(".".join([*module.split(".")[: -statement.level], statement.module]), {})
            found |= {
                alias.asname or alias.name: theirs[alias.name] for alias in statement.names if alias.name in theirs
            }
    return found


def _edits(tree: ast.Module, constants: dict[str, int], attributes: set[str]) -> Iterator[Edit]:
    """A constant stays in its module if anything reads an attribute of that name."""
    used = {name.id for name in _evaluated_names(tree)} - constants.keys() - _KNOWN_TO_THE_COMPILER
    for statement in tree.body:
        defined = _defined_constant(statement)
        if _is_for_type_checking(statement) or (defined and defined[0] not in attributes):
            yield statement, ""
        elif isinstance(statement, ast.ImportFrom) and statement.level:
            statement.names = [alias for alias in statement.names if (alias.asname or alias.name) in used]
            yield statement, ast.unparse(statement) if statement.names else ""
        else:
            yield from (
                (name, f"({constants[name.id]})") for name in _evaluated_names(statement) if name.id in constants
            )


def _is_for_type_checking(statement: ast.stmt) -> bool:
    match statement:
        case ast.Assign([ast.Name("TYPE_CHECKING")]) | ast.If(ast.Name("TYPE_CHECKING"), _, []):
            return True
    return False


def _evaluated_names(node: ast.AST) -> Iterator[ast.Name]:
    """The Pico does not evaluate annotations."""
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load):
        yield node
    for child in ast.iter_child_nodes(node):
        if child not in (getattr(node, "annotation", None), getattr(node, "returns", None)):
            yield from _evaluated_names(child)


def edited(source: str, edits: list[Edit]) -> str:
    """The rest stays to the letter. `ast.unparse` would add brackets to `a, b = c, d`, and that would allocate."""
    lines = source.encode().split(b"\n")  # columns count bytes
    for node, text in sorted(edits, key=lambda edit: (edit[0].lineno, edit[0].col_offset), reverse=True):
        first, last = node.lineno - 1, (node.end_lineno or node.lineno) - 1
        line = lines[first][: node.col_offset] + text.encode() + lines[last][node.end_col_offset :]
        lines[first : last + 1] = [line] + [b""] * (last - first)
    return b"\n".join(lines).decode()
