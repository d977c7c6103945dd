"""Commands on the book as a whole: init, demo, verify, settings and the reference tables."""

import os
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.options import location, open_book, text_option, writing
from cli.output import Destination, reporting, with_destination
from cli.terminal import found, has_terminal, progress, say
from ledger.problems import refusal, shown
from ledger.queries.report import Report
from ledger.reports import rule_tables

if TYPE_CHECKING:
    from ledger.transaction import Transaction

commands = typer.Typer()


class Role(StrEnum):
    intermediary = "intermediary"
    issuer = "issuer"


class Depository(StrEnum):
    external = "external"
    local = "local"


@commands.command()
def init(
    context: typer.Context,
    participant: Annotated[str, text_option("The firm's four-digit code at the Depository.")],
    name: Annotated[str, text_option("The firm's name.")],
    role: Annotated[Role, text_option("A broker or bank, or an issuer or its agent.")],
    depository: Annotated[
        Depository, typer.Option(help="`local` makes a practice book, settled by the built-in engine.")
    ] = Depository.external,
) -> None:
    """Create a book."""
    from ledger.book import Book

    if context.obj.read_only:
        raise refusal("A book cannot be created read-only.", "Leave out --read-only.")
    book = Book.create(location(context), participant, name, role.value, depository.value)
    say(f"Created the book of {name} at {book}.\nNext: `tierbook import securities` and `tierbook import clients`.")


@commands.command()
def demo(
    context: typer.Context,
    desk: Annotated[bool, typer.Option(help="Open the desk afterwards.")] = True,
    folder: Annotated[
        Path | None, text_option("Where to build it. Default: a demo folder in your data folder.")
    ] = None,
) -> None:
    """Build an invented brokerage, then open the desk. It has a book and a VPJUD.DBF. No real book is touched."""
    from sample_data.demo import build_demo

    if context.obj.read_only or (context.obj.location and context.obj.location != os.environ.get("TIERBOOK_BOOK")):
        say("Warning: the demo takes neither --book nor --read-only. --folder says where it goes.")
    with progress("Building the demo") as on_progress:
        built = build_demo(folder, on_progress)
    print(shown(built.summary), flush=True)
    if desk and has_terminal():
        from tui.app import open_desk

        open_desk(str(built.book))


@commands.command()
def verify(
    context: typer.Context,
    seal: Annotated[list[str] | None, text_option("A closed day's seal, kept elsewhere.")] = None,
) -> None:
    """Recompute the hash chain, the balances and every invariant. Exit 1 if any is broken."""
    from ledger.safekeeping.verification.verify import verify_whole

    with progress("Verifying") as on_progress:
        verdict = verify_whole(open_book(context), on_progress, seal or ())
    if verdict.problems or verdict.misfits:
        raise found(verdict.summary, [*verdict.problems, *verdict.misfits])
    print(verdict.summary)


@commands.command()
@with_destination
def chart(
    context: typer.Context,
    destination: Destination,
    parameters: Annotated[bool, typer.Option("--parameters", help="Show an account's parameters (§5-12).")] = False,
    cash: Annotated[bool, typer.Option("--cash", help="Show the accounts of the cash book.")] = False,
) -> None:
    """The chart of accounts, with purposes and allowed sides. Needs no book."""
    destination.show(rule_tables.parameters() if parameters else rule_tables.chart(cash))


@commands.command()
@with_destination
def rules(
    context: typer.Context,
    destination: Destination,
    operation: Annotated[str, typer.Argument(help="One operation. Default: all.", show_default=False)] = "",
    role: Annotated[Role | None, text_option("Only what this kind of firm books.")] = None,
) -> None:
    """Each step's debit, credit and paragraph. Needs no book."""
    destination.show(rule_tables.rules(operation, role.value if role else ""))


@commands.command()
@reporting
def codes(transaction: "Transaction") -> Report:
    """The code lists, and which of them are still placeholders."""
    return rule_tables.code_lists(transaction.settings.codes)


@commands.command()
@with_destination
def settings(
    context: typer.Context,
    destination: Destination,
    name: Annotated[str, typer.Argument(help="The setting to change.", show_default=False)] = "",
    value: Annotated[str | None, typer.Argument(help="Its new value.", show_default=False)] = None,
) -> None:
    """Show the book's settings, or change one."""
    from ledger.actions.controls import change_setting

    if not name:
        with open_book(context).read() as transaction:
            report = rule_tables.settings_list(transaction.settings)
        destination.show(report)
    elif value is None:
        raise typer.BadParameter("Give the new value after the setting's name; '' empties it.")
    else:
        if destination.output:
            say("Warning: a change of a setting writes no file.")
        with writing(context) as transaction:
            outcome = change_setting(transaction, name, value)
        say(outcome.saying(f"{name} is now '{value}'."))
