"""`tierbook reconcile`."""

from datetime import date
from typing import Annotated

import typer

from cli.options import day_option, open_book
from cli.output import Destination, with_destination
from cli.terminal import found, say
from ledger.problems import counted

commands = typer.Typer()


@commands.command()
@with_destination
def reconcile(
    context: typer.Context,
    destination: Destination,
    as_of: Annotated[date | None, day_option("--as-of", "At the end of this day. Default: today.")] = None,
) -> None:
    """The general accounts against the Depository's statement of holdings. Exit 1 on a break."""
    from ledger.reconciliation import holdings

    with open_book(context).read() as transaction:
        day = as_of or transaction.settings.today
        report = holdings.reconciliation(transaction, day)
    destination.show(report)
    rows = list(report)
    if older := sorted({str(row["statement_date"]) for row in rows if row["statement_date"] not in (None, day)}):
        say(f"Warning: there is no statement of holdings for {day}, so the one of {', '.join(older)} was used.")
    if unconfirmed := [row for row in rows if row["status"] == holdings.NO_STATEMENT]:
        say(f"{counted(len(unconfirmed), 'holding')} cannot be compared. Import the statement of that general account.")
    if differing := [row for row in rows if row["status"] != holdings.AGREES]:
        raise found(f"The Depository does not confirm {len(differing):,} of {counted(len(rows), 'holding')}.")
    say("The book agrees with the Depository.")
