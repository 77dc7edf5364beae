"""Joins modules of the firmware that are always loaded together, before they are compiled.

Each module costs MicroPython about 12 ms and 300 bytes, and leaves gaps in the heap. Those that the driver needs as a
library stay apart, and so do the serial protocols, which the parser holds as modules.
"""

import ast
import graphlib

from .trimming import Edit, edited

_PACKAGE = "pixelwire_pico"
_JOINED = {  # each with those that go into it
    "start": (
        *("loop", "requests", "installation", "draw.display", "play.player", "play.scene"),
        *("receive.link", "receive.parser", "receive.finder", "receive.message", "receive.usb_port"),
        *("system.console", "system.sleeper", "system.watchdog", "system.lz4_kernels"),
    ),
    "play.shader": ("play.row_kernels",),
    "play.library": ("play.shape", "play.program_format"),
}
_HOMES = {part: home for home, parts in _JOINED.items() for part in parts}


def _imports(name: str, tree: ast.Module) -> list[tuple[ast.ImportFrom, str]]:
    """Those from our own package, each with the name of what it imports from."""
    found = (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) and node.level)
    return [(node, ".".join(filter(None, [*name.split(".")[: -node.level], node.module]))) for node in found]


def _rewritten(home: str, node: ast.ImportFrom, source: str) -> Edit:
    source = _HOMES.get(source, source)
    if source == home:
        return node, ""
    return node, ast.unparse(ast.ImportFrom(".".join(filter(None, (_PACKAGE, source))), node.names, 0))


def _check_names(home: str, source: str) -> None:
    meanings: dict[str, object] = {}
    for node in ast.parse(source).body:
        if isinstance(node, ast.Import | ast.ImportFrom):
            bound = [(each.asname or each.name, (getattr(node, "module", ""), each.name)) for each in node.names]
        else:
            targets = node.targets if isinstance(node, ast.Assign) else [getattr(node, "target", node)]
            bound = [(name, node) for each in targets if (name := getattr(each, "id", getattr(each, "name", "")))]  # type: ignore[misc]
        for name, meaning in bound:
            if meanings.setdefault(name, meaning) != meaning:
                raise ValueError(f"{name} has two meanings in the modules that are joined as {home}. Rename one.")


def linked(sources: dict[str, str]) -> dict[str, str]:
    imports = {name: _imports(name, ast.parse(source)) for name, source in sources.items()}
    order = graphlib.TopologicalSorter({name: [source for _, source in found] for name, found in imports.items()})
    result: dict[str, str] = {}
    for name in (name for name in order.static_order() if name in sources):
        home = _HOMES.get(name, name)
        result[home] = (
            result.get(home, "") + edited(sources[name], [_rewritten(home, *each) for each in imports[name]]) + "\n"
        )
    for home in _JOINED.keys() & result.keys():
        _check_names(home, result[home])
    return result
