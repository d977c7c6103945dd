"""`tierbook reconcile` and `tierbook breaks`."""

from typing import TYPE_CHECKING, Annotated

import typer

from cli.options import AsOf, DryRun, Today, group, open_book, text_option, writing
from cli.output import Destination, reporting, with_destination
from cli.terminal import found, say, tell
from ledger.problems import counted
from ledger.queries.report import Report

if TYPE_CHECKING:
    from ledger.transaction import Transaction

commands = typer.Typer()


@commands.command()
@with_destination
def reconcile(
    context: typer.Context,
    destination: Destination,
    as_of: Today = None,
) -> None:
    """The general accounts against the Depository's holdings. Exit 1 on a break."""
    from ledger.reconciliation import holdings
    from ledger.reports.reconciliation import reconciliation

    with open_book(context).read() as transaction:
        day = as_of or transaction.settings.today
        report = reconciliation(transaction, day)
    destination.show(report)
    rows = list(report)
    if older := sorted({str(row["statement_date"]) for row in rows if row["statement_date"] not in (None, day)}):
        say(f"Warning: there is no statement of holdings for {day}, so the one of {', '.join(older)} was used.")
    if unconfirmed := [row for row in rows if row["status"] == holdings.NO_STATEMENT]:
        say(f"{counted(len(unconfirmed), 'holding')} cannot be compared. Import the statement of that general account.")
    if differing := [row for row in rows if row["status"] != holdings.AGREES]:
        raise found(f"The Depository does not confirm {len(differing):,} of {counted(len(rows), 'holding')}.")
    say("The book agrees with the Depository.")


breaks = group("Differences from the Depository and the bank. List them, match them by hand, or explain them.")

BreakId = Annotated[str, typer.Argument(metavar="ID", help="The break, as `tierbook breaks list` names it.")]


@breaks.command("list")
@reporting
def list_breaks(transaction: "Transaction", as_of: Today = None) -> Report:
    """Holdings and movements that differ, and receipts in 243, each with its age, owner and likely cause."""
    from ledger.reports.reconciliation import breaks_report

    return breaks_report(transaction, as_of or transaction.settings.today)


@breaks.command("in-flight")
@reporting
def in_flight(transaction: "Transaction", as_of: Today = None) -> Report:
    """Personal accounts against the general accounts, with the open operations that explain the difference."""
    from ledger.reports.in_flight import personal_against_general

    return personal_against_general(transaction, as_of or transaction.settings.today)


@breaks.command()
def match(
    context: typer.Context,
    identifier: BreakId,
    references: Annotated[
        list[str] | None, typer.Argument(metavar="REFERENCE", help="The operations that it completes.")
    ] = None,
    dry_run: DryRun = False,
) -> None:
    """Let a movement or a difference in holdings complete operations, or say which a bank's entry pays."""
    from ledger.actions.statements import match_break

    with writing(context, dry_run) as transaction:
        outcome = match_break(transaction, identifier, references or [])
    tell(outcome, "match", dry_run)


@breaks.command()
def note(
    context: typer.Context,
    identifier: BreakId,
    text: Annotated[str, typer.Argument(help="What was found.", show_default=False)] = "",
    owner: Annotated[str, text_option("Who looks into it.")] = "",
) -> None:
    """Give a break a note or an owner."""
    from ledger.reconciliation.breaks import annotate

    with writing(context) as transaction:
        annotate(transaction, identifier, owner, text)
    say("Noted.")


@breaks.command()
def explain(
    context: typer.Context,
    identifier: BreakId,
    text: Annotated[str, typer.Argument(help="Why it may stand.")],
    as_of: AsOf = None,
) -> None:
    """Explain a break, so that the day can close. The explanation lapses if the difference changes."""
    from ledger.actions.controls import explain_break

    with writing(context) as transaction:
        outcome = explain_break(transaction, identifier, text, as_of)
    say(outcome.saying("Explained."))
