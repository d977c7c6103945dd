"""`tierbook estonia`: orders to the Estonian register, and its reports."""

from typing import TYPE_CHECKING, Annotated

import typer

from cli.options import DryRun, group, writing
from cli.output import Destination, reporting, with_destination
from cli.terminal import say, warn
from ledger.queries.report import Report

if TYPE_CHECKING:
    from ledger.transaction import Transaction

commands = group("Orders to a local Estonian register, and its reports.")

_REPORTS = (
    "orders, accounts, holdings, freezes, positions, amounts, funds, subscribers, voters, outcomes, history, assets"
)


@commands.command()
@with_destination
def forms(
    context: typer.Context,
    destination: Destination,
    kind: Annotated[str, typer.Argument(metavar="ORDER", help="Show this order's fields.")] = "",
) -> None:
    """The orders that the register takes, or one order's fields. Needs no book."""
    from settlement.estonia import reports

    destination.show(reports.forms(kind))


@commands.command()
@with_destination
def schedule(context: typer.Context, destination: Destination) -> None:
    """The register's day, hour by hour (Annex 1). Needs no book."""
    from settlement.estonia import reports

    destination.show(reports.schedule())


@commands.command()
def order(
    context: typer.Context,
    kind: Annotated[str, typer.Argument(metavar="ORDER", help="`tierbook estonia forms` lists them.")],
    fields: Annotated[list[str] | None, typer.Argument(metavar="NAME=VALUE", help="Its fields.")] = None,
    dry_run: DryRun = False,
) -> None:
    """Submit one order, and book what follows from it."""
    from settlement.estonia.tables import order_from_words
    from settlement.local.estonia.orders import enter_order

    with writing(context, dry_run) as transaction:
        outcome, message = enter_order(transaction, order_from_words(kind, fields or ()), dry_run)
    warn(outcome.warnings)
    say(message)


@commands.command()
@reporting
def report(
    transaction: "Transaction", name: Annotated[str, typer.Argument(help=f"One of {_REPORTS}.")] = "orders"
) -> Report:
    """One of the register's reports to the firm."""
    from settlement.local.estonia import orders

    return orders.report(transaction, name)
