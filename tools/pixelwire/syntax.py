"""Parses Python, from any thread."""

import ast
import threading

_parsing = threading.Lock()


def tree_of(source: str | bytes) -> ast.Module:
    """One at a time, since Python 3.11 may raise SystemError if two threads build trees at once (gh-106905)."""
    with _parsing:
        return ast.parse(source)
