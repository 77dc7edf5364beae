"""Makes --help name each option's value, where Typer would print its Python type."""

from typing import Any

from typer.core import TyperCommand, TyperGroup, TyperOption


def _name_values(parameters: list[Any]) -> None:
    for option in parameters:
        if isinstance(option, TyperOption) and option.metavar is None:
            option.metavar = "" if option.is_flag else option.opts[0].rpartition("-")[2].upper()


class Command(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _name_values(self.get_params(ctx))
        super().format_help(ctx, formatter)


class Group(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _name_values(self.get_params(ctx))
        super().format_help(ctx, formatter)
