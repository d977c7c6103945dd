"""`tierbook layouts`: how other systems' files are read."""

from typing import TYPE_CHECKING, Annotated

import typer

from cli.options import group, writing
from cli.output import reporting
from cli.terminal import say
from ledger.queries.report import Report

if TYPE_CHECKING:
    from ledger.transaction import Transaction

commands = group("The layouts that imports have remembered with --remember.")


@commands.command("list")
@reporting
def list_layouts(transaction: "Transaction") -> Report:
    """Each layout, with the options that it stands for."""
    from ledger.reports.lists import layouts

    return layouts(transaction)


@commands.command()
def forget(
    context: typer.Context, name: Annotated[str, typer.Argument(metavar="LAYOUT", help="From `tierbook layouts list`.")]
) -> None:
    """Stop reading files that way. What has been booked stays."""
    from ledger.master_data import layouts

    with writing(context) as transaction:
        layouts.forget(transaction, name)
    say(f"Forgot the layout '{name}'.")
