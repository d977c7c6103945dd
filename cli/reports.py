"""Reports on the book's entries and balances."""

from typing import TYPE_CHECKING, Annotated

import typer

from cli.options import Account, Activity, AsOf, Client, First, Isin, IsinArgument, Last, Nature, Until, text_option
from cli.output import reporting
from ledger.queries.report import Report
from ledger.queries.selection import Selection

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

    return report(transaction, Selection(None, as_of, isin, client, account, activity, nature))


@commands.command("trial-balance")
@reporting
def trial_balance(
    transaction: "Transaction",
    first: First = None,
    last: Until = None,
    isin: Isin = "",
    activity: Activity = "",
    nature: Nature = "",
) -> Report:
    """Opening balances, turnovers and closing balances. They are by security and general account."""
    from ledger.reports.accounts import trial_balance as report

    return report(transaction, Selection(first, last, isin, activity=activity, nature=nature))


@commands.command()
@reporting
def register(
    transaction: "Transaction",
    account: Account,
    isin: Isin = "",
    client: Client = "",
    first: First = None,
    last: Until = None,
    activity: Activity = "",
    nature: Nature = "",
    running_number: Annotated[int | None, text_option("One of the client's personal accounts.")] = None,
    currency: Annotated[str, typer.Option(help="For an account of the cash book.")] = "EUR",
) -> Report:
    """One account's entries, with the balance after each."""
    from ledger.reports.accounts import register as report

    return report(
        transaction, Selection(first, last, isin, client, account, activity, nature, running_number), currency.upper()
    )


@commands.command()
@reporting
def holdings(transaction: "Transaction", as_of: AsOf = None, client: Client = "", isin: Isin = "") -> Report:
    """What clients own: held, reserved, pledged, seized and free."""
    from ledger.reports.holdings import holdings as report

    return report(transaction, Selection(None, as_of, isin, client))


@commands.command()
@reporting
def holders(transaction: "Transaction", isin: IsinArgument, as_of: AsOf = None) -> Report:
    """An issue's holders."""
    from ledger.reports.holdings import holders as report

    return report(transaction, Selection(None, as_of, isin))


@commands.command()
@reporting
def restrictions(transaction: "Transaction", as_of: AsOf = None, client: Client = "", isin: Isin = "") -> Report:
    """What is pledged, seized or frozen, and who ordered it."""
    from ledger.reports.holdings import restrictions as report

    return report(transaction, Selection(None, as_of, isin, client))


@commands.command()
@reporting
def pledges(transaction: "Transaction", as_of: AsOf = None, client: Client = "", isin: Isin = "") -> Report:
    """Pledged holdings, with their owners and pledgees."""
    from ledger.reports.holdings import pledges as report

    return report(transaction, Selection(None, as_of, isin, client))


@commands.command()
@reporting
def operations(
    transaction: "Transaction",
    as_of: AsOf = None,
    client: Client = "",
    isin: Isin = "",
    operation: Annotated[str, text_option("The kind of operation, such as central-buy.")] = "",
    everything: Annotated[bool, typer.Option("--all", help="Finished and reversed ones too.")] = False,
    only: Annotated[str, text_option("One list of open ones: due, suspended or unidentified.")] = "",
) -> Report:
    """Open operations, with the steps that each may take next."""
    from ledger.reports.operations import operations as report

    return report(
        transaction,
        Selection(None, as_of, isin, client, operation=operation),
        only or ("all" if everything else "open"),
    )


@commands.command()
@reporting
def steps(
    transaction: "Transaction",
    reference: Annotated[str, typer.Argument(help="The operation's reference or entry code.")],
    operation: Annotated[str, text_option("The kind of operation, if the reference names several.")] = "",
    client: Client = "",
) -> Report:
    """The history of an operation, or of an order's fills. It has the steps, documents, users, times and reversals."""
    from ledger.reports.operations import steps_under

    return steps_under(transaction, reference, operation, client)


@commands.command()
@reporting
def exceptions(transaction: "Transaction", first: First = None, last: Until = None) -> Report:
    """The unusual bookings, for a supervisor to review.

    Short sales, cash shortfalls, odd prices, settlement differences, corrections, reversals and manual entries.
    """
    from ledger.reports.exceptions import exceptions as report

    return report(transaction, Selection(first, last))


@commands.command()
@reporting
def notice(
    transaction: "Transaction",
    kind: Annotated[str, typer.Argument(help="`distribution` (§63.2) or `redemption` (§65.2).")],
    first: First = None,
    last: Until = None,
    isin: Isin = "",
) -> Report:
    """The notice to the Depository on savings notes. It covers a day or a period."""
    from ledger.reports.notices import notice as report

    return report(transaction, kind, Selection(first, last, isin))


@commands.command()
@reporting
def trail(
    transaction: "Transaction",
    subject: Annotated[str, text_option("Such as client, security, setting or day.")] = "",
    key: Annotated[str, text_option("The client's code, the ISIN, the setting's name or the day.")] = "",
) -> Report:
    """The audit trail: who changed what outside the entries. It says when, and from what."""
    from ledger.reports.lists import audit_trail

    return audit_trail(transaction, subject, key)
