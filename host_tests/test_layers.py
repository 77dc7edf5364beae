"""Imports go one way: down these lists, and never in a circle."""

import ast
import graphlib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = {
    "firmware/pixelwire_pico": "loading start loop painter requests probe replies light_requests transfers changes "
    "house light installation applying building memory strip play patterns receive settings_file state draw "
    "zoning send system wiring settings hints settings_types chips chip native _cpython",
    "tools/pixelwire": "__main__ cli doctor panel virtual bridge media install patterns pico device shading shade "
    "scope config chance syntax files paths errors",
}


def imports_in(package):
    """For each module, those of its package that it imports, at any depth in its file."""
    paths = {".".join(path.relative_to(package).with_suffix("").parts): path for path in package.rglob("*.py")}
    graph = {name: set() for name in paths if name != "__init__"}
    for name, found in graph.items():
        for node in ast.walk(ast.parse(paths[name].read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = name.split(".")[: -node.level] + (node.module.split(".") if node.module else [])
                found |= {".".join(base), *(".".join([*base, alias.name]) for alias in node.names)} & graph.keys()
    return graph


@pytest.mark.parametrize("package", LAYERS)
def test_imports_go_one_way(package):
    graph, layers = imports_in(ROOT / package), LAYERS[package].split()
    assert sum(map(len, graph.values())) > 50
    graphlib.TopologicalSorter(graph).prepare()
    upward = [
        (name, imported)
        for name, imports in graph.items()
        for imported in imports
        if layers.index(imported.split(".")[0]) < layers.index(name.split(".")[0])
    ]
    assert upward == []
