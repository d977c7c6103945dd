"""Every command, each built only when it is called or listed: building them all takes longer than most need to run."""

from importlib import import_module
from itertools import islice
from typing import Any

import typer
from typer.main import get_command_name, get_group

from cli.help.commands import Group, with_help

# The modules whose commands need no group's name, and for each group its module and its name there.
_AT_THE_TOP = ("administration", "by_hand", "events", "reports", "reconciliation", "copying", "completion")
_GROUPS = {
    "import": "importing.commands",
    "layouts": "layouts.commands",
    "export": "vpjud.export",
    "check": "vpjud.check",
    "statement": "statements.commands",
    "breaks": "reconciliation.breaks",
    "clients": "documents.clients",
    "securities": "documents.securities",
    "events": "events.events",
    "cash": "cash.commands",
    "tariffs": "tariffs.commands",
    "vpjud": "vpjud.old",
    "settle": "settle.commands",
    "estonia": "estonia.commands",
    "users": "controls.users",
    "approvals": "controls.approvals",
    "auction": "auction.commands",
    "accounts": "accounts.commands",
    "day": "day.commands",
}


def _loaded(path: str) -> typer.Typer:
    module, name = path.split(".")
    commands: typer.Typer = getattr(import_module(f"cli.{module}"), name)
    return commands


def _commands(wanted: str = "") -> dict[str, Any]:
    """The one of that name, or with none all."""
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    at_the_top = (
        command
        for module in (() if wanted in _GROUPS else _AT_THE_TOP)
        for command in _loaded(f"{module}.commands").registered_commands
        if wanted in ("", command.name or get_command_name(getattr(command.callback, "__name__", "")))
    )
    # The modules after the one that has it are not loaded.
    app.registered_commands = list(islice(at_the_top, 1 if wanted else None))
    for name, path in _GROUPS.items():
        if wanted in ("", name):
            app.add_typer(_loaded(path), name=name)
    return dict(get_group(with_help(app)).commands)


class Catalogue(Group):
    def get_command(self, context: Any, name: str) -> Any:
        if name not in self.commands:
            # A mistyped name is compared with all the others.
            self.commands = _commands(name) or _commands()
        return self.commands.get(name)

    def list_commands(self, context: Any) -> list[str]:
        self.commands = _commands()
        return list(self.commands)
