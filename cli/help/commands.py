"""The classes of every command and group. They load what writes their help only when it is asked for."""

from collections.abc import Mapping
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup


class _Page:
    def format_help(self, context: Any, formatter: Any) -> None:
        from cli.help.pages import write_page

        write_page(context, formatter)


class Command(_Page, TyperCommand):
    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        # The message of a wrong call names an argument as the help does.
        for one in self.params:
            if one.param_type_name == "argument":
                one.metavar = one.metavar or one.name.upper()

    def collect_usage_pieces(self, context: Any) -> list[str]:
        from cli.help.placeholders import in_usage

        return ["[OPTIONS]", *(in_usage(one) for one in self.params if one.param_type_name == "argument")]


class Group(_Page, TyperGroup):
    pass


def listed_below(title: str, meanings: Mapping[str, str]) -> str:
    """An epilog that the page lays out in two columns, as it does options."""
    return "\n".join((title, *(f"{name}\t{meaning}" for name, meaning in meanings.items())))


def with_help(app: typer.Typer) -> typer.Typer:
    """Give these classes to all that it holds, so that no command has to ask for them."""
    for command in app.registered_commands:
        command.cls = Command
    for group in app.registered_groups:
        group.cls = Group
        if group.typer_instance:
            with_help(group.typer_instance)
    return app
