"""`tierbook cash`: reports on the cash book. Money is booked with `tierbook post`."""

from typing import TYPE_CHECKING

from cli.options import Account, AsOf, Client, First, Until, group
from cli.output import reporting
from ledger.queries.report import Report
from ledger.queries.selection import Selection

if TYPE_CHECKING:
    from ledger.transaction import Transaction

commands = group("The cash book. Book deposits, withdrawals and fees with `tierbook post`.")


@commands.command()
@reporting
def balances(transaction: "Transaction", as_of: AsOf = None, client: Client = "") -> Report:
    """Each client's free, reserved and in-settlement money."""
    from ledger.reports.cash import cash

    return cash(transaction, Selection(last=as_of, client=client))


@commands.command()
@reporting
def accounts(transaction: "Transaction", as_of: AsOf = None) -> Report:
    """The cash book's trial balance, with clients' money apart from the firm's."""
    from ledger.reports.cash import cash_accounts

    return cash_accounts(transaction, Selection(last=as_of))


@commands.command()
@reporting
def journal(
    transaction: "Transaction", first: First = None, last: Until = None, client: Client = "", account: Account = ""
) -> Report:
    """The cash book's entries."""
    from ledger.reports.cash import cash_journal

    return cash_journal(transaction, Selection(first, last, client=client, account=account))
