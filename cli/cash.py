"""`tierbook cash`: the cash book and the bank. Money is booked with `tierbook post`."""

from typing import TYPE_CHECKING, Annotated

import typer

from cli.options import Account, AsOf, Client, DryRun, First, Today, Until, group, open_book, text_option, writing
from cli.output import Destination, reporting, with_destination
from cli.terminal import found, say, tell, warn
from ledger.queries.report import Report
from ledger.queries.selection import Selection

if TYPE_CHECKING:
    from ledger.transaction import Transaction

commands = group("The cash book and the bank. Book deposits, withdrawals and fees with `tierbook post`.")


@commands.command()
@reporting
def balances(transaction: "Transaction", as_of: AsOf = None, client: Client = "") -> Report:
    """Each client's free, reserved, blocked and in-settlement money."""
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


@commands.command()
@reporting
def blocks(transaction: "Transaction", as_of: AsOf = None, client: Client = "") -> Report:
    """Blocked money, with who ordered it."""
    from ledger.reports.cash import blocks

    return blocks(transaction, Selection(last=as_of, client=client))


@commands.command()
@reporting
def tax(transaction: "Transaction", first: First = None, last: Until = None, client: Client = "") -> Report:
    """The tax withheld from each client's income."""
    from ledger.reports.events import tax

    return tax(transaction, Selection(first, last, client=client))


@commands.command()
@reporting
def tax_rates(transaction: "Transaction") -> Report:
    """The rates at which the firm withholds tax."""
    from ledger.reports.events import tax_rates

    return tax_rates(transaction)


Iban = Annotated[str, typer.Argument(metavar="IBAN", help="The account, as its statements name it.")]


@commands.command()
def link(
    context: typer.Context,
    iban: Iban,
    activity: Annotated[str, text_option("01 for the firm's own. Default: clients'.")] = "",
) -> None:
    """Say whose money a bank account holds. From then on a day closes only if the book agrees with the bank."""
    from ledger.master_data.bank_accounts import link_bank_account

    with writing(context) as transaction:
        warnings = link_bank_account(transaction, iban, activity)
    warn(warnings)
    say("Linked.")


@commands.command()
def unlink(context: typer.Context, iban: Iban) -> None:
    """Stop holding the book against a bank account."""
    from ledger.actions.controls import unlink_bank_account

    with writing(context) as transaction:
        outcome = unlink_bank_account(transaction, iban)
    say(outcome.saying("Unlinked."))


@commands.command()
@reporting
def links(transaction: "Transaction") -> Report:
    """The linked bank accounts."""
    from ledger.reports.bank import links

    return links(transaction)


@commands.command()
@reporting
def bank(transaction: "Transaction", first: First = None, last: Until = None) -> Report:
    """The bank's entries, each with what it is in the book."""
    from ledger.reports.bank import bank_entries

    return bank_entries(transaction, Selection(first, last))


@commands.command()
def assign(
    context: typer.Context,
    identifier: Annotated[str, typer.Argument(metavar="ID", help="The break, such as B7.")],
    client: Annotated[str, text_option("It is this client's deposit or withdrawal.")] = "",
    firm: Annotated[bool, typer.Option("--firm", help="It is the firm's own, such as a bank charge.")] = False,
    sweep: Annotated[
        bool, typer.Option("--sweep", help="It moves money between the firm's account and clients'.")
    ] = False,
    tax: Annotated[bool, typer.Option("--tax", help="It pays tax that was withheld.")] = False,
    dry_run: DryRun = False,
) -> None:
    """Book a bank's entry that has no owner."""
    from ledger.bank.assigning import CLIENT, FIRM, SWEEP, TAX, assign

    kinds = [kind for kind, given in ((CLIENT, client), (FIRM, firm), (SWEEP, sweep), (TAX, tax)) if given]
    if len(kinds) != 1:
        raise typer.BadParameter("Give one of --client, --firm, --sweep and --tax.")
    with writing(context, dry_run) as transaction:
        outcome = assign(transaction, identifier, kinds[0], client)
    tell(outcome, "payment", dry_run)


@commands.command()
@with_destination
def reconcile(context: typer.Context, destination: Destination, as_of: Today = None) -> None:
    """The cash book against the bank, and the clients in debit. Exit 1 on a difference."""
    from ledger.reconciliation.holdings import AGREES
    from ledger.reconciliation.money import NOT_LINKED
    from ledger.reports.reconciliation import cash_reconciliation

    with open_book(context).read() as transaction:
        day = as_of or transaction.settings.today
        report = cash_reconciliation(transaction, day)
    destination.show(report)
    rows = [row for row in report if row["status"] != NOT_LINKED or row["whose"] == "clients"]
    for row in rows:
        if row["in_debit"]:
            say(f"Warning: others are funding {row['in_debit']:,} {row['currency']} for {row['clients_in_debit']}.")
        if row["statement_date"] not in (None, day):
            say(f"Warning: the last bank statement in {row['currency']} is of {row['statement_date']}.")
    if any(row["status"] == NOT_LINKED for row in rows):
        raise found("No bank account is linked for clients' money. Use `tierbook cash link`.")
    if any(row["status"] != AGREES for row in rows):
        raise found("The bank does not confirm the book. `tierbook breaks list` gives the likely causes.")
    say("The book agrees with the bank.")
