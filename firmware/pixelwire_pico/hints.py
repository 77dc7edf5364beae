"""The types that annotations name. MicroPython has no `typing`, and never evaluates an annotation."""

# ruff: noqa: I001
try:
    from collections.abc import Callable, Container, Mapping, Sequence
    from typing import TYPE_CHECKING, Any
    from .settings_types import Fields, LimitSpec, OutputSpec, SceneSpec, Settings, State, StateChange
    from .settings_types import ZoneSpec, ZoneState
except ImportError:
    TYPE_CHECKING = Any = Callable = Container = Mapping = Sequence = None  # type: ignore
    Fields = LimitSpec = OutputSpec = SceneSpec = Settings = State = StateChange = ZoneSpec = ZoneState = None  # type: ignore
