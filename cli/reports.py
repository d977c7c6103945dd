"""Reports on the book's entries and balances."""

from typing import TYPE_CHECKING, Annotated

import typer

from cli.options import Account, Activity, AsOf, Client, First, Isin, Last, Nature, text_option
from cli.output import reporting
from ledger.reports.report import Report

if TYPE_CHECKING:
    from ledger.transaction import Transaction

commands = typer.Typer()


@commands.command()
@reporting
def journal(
    transaction: "Transaction",
    first: First = None,
    last: Last = None,
    isin: Isin = "",
    client: Client = "",
    account: Account = "",
    operation: Annotated[str, text_option("The kind of operation, such as central-buy.")] = "",
    entry_code: Annotated[str, text_option("An entry code or a reference.")] = "",
    user: Annotated[str, text_option("Who recorded it.")] = "",
    source: Annotated[int | None, text_option("The number of the file that caused it.")] = None,
) -> Report:
    """Entries, by accounting day and then in booking order."""
    from ledger.reports.journal import journal as report
    from ledger.reports.selection import Selection

    selection = Selection(
        first, last, isin, client, account, operation=operation, entry_code=entry_code, user=user, source=source
    )
    return report(transaction, selection)


@commands.command()
@reporting
def balances(
    transaction: "Transaction",
    as_of: AsOf = None,
    isin: Isin = "",
    client: Client = "",
    account: Account = "",
    activity: Activity = "",
    nature: Nature = "",
) -> Report:
    """The balance of every account that has one."""
    from ledger.reports.balances import balances as report
    from ledger.reports.selection import Selection

    return report(transaction, Selection(None, as_of, isin, client, account, activity, nature))
