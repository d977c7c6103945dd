"""The root command, and the one place where refusals become messages and exit codes."""

import io
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from cli import (
    accounts,
    auction,
    auction_book,
    book,
    booking,
    cash,
    controls,
    day,
    estonia,
    importing,
    reconciliation,
    registers,
    reports,
    settle,
    statements,
    vpjud,
)
from cli.options import Invocation, location, open_book
from cli.terminal import say
from ledger.problems import Refusal, Undecided, refusal

app = typer.Typer(pretty_exceptions_enable=False, add_completion=False, rich_markup_mode=None)
for commands in (book.commands, booking.commands, reports.commands, reconciliation.commands, controls.commands):
    app.add_typer(commands)
auction.commands.add_typer(auction_book.commands)
for name, commands in {
    "import": importing.commands,
    "export": vpjud.export,
    "check": vpjud.check,
    "statement": statements.commands,
    "breaks": reconciliation.breaks,
    "clients": registers.clients,
    "securities": registers.securities,
    "cash": cash.commands,
    "vpjud": vpjud.old,
    "settle": settle.commands,
    "estonia": estonia.commands,
    "users": controls.users,
    "approvals": controls.approvals,
    "auction": auction.commands,
    "accounts": accounts.commands,
    "day": day.commands,
}.items():
    app.add_typer(commands, name=name)


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"tierbook {version('tierbook')}")
        raise typer.Exit


@app.callback(invoke_without_command=True)
def root(
    context: typer.Context,
    book_location: Annotated[
        str,
        typer.Option(
            "--book",
            envvar="TIERBOOK_BOOK",
            metavar="PATH_OR_URL",
            help="Default: your data folder.",
            show_default=False,
        ),
    ] = "",
    read_only: Annotated[bool, typer.Option("--read-only", help="Open the database itself read-only.")] = False,
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """The book of a second-tier securities account manager. With no command, opens the desk.

    Exit 0: done. Exit 1: refused with nothing written, or a check found something. Exit 2: a wrong call.
    """
    context.obj.location, context.obj.read_only = book_location, read_only
    if context.invoked_subcommand is None:
        if not book.has_terminal():
            open_book(context)
            raise refusal("The desk needs a terminal.", "For batch work, `tierbook --help` lists the commands.")
        from tui.app import Desk

        Desk(location(context), read_only).run()


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    invocation = Invocation()
    try:
        app(arguments, prog_name="tierbook", obj=invocation)
    except SystemExit as ended:
        if ended.code == 130:
            say("Stopped." + " Nothing was booked." * invocation.writes)
        return int(ended.code or 0)
    except Refusal as refused:
        say(str(refused) + "\nNothing was booked." * (invocation.writes and not isinstance(refused, Undecided)))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        say(f"{error.filename or 'The system'}: {error.strerror or error}. Check the path, your rights and the disk.")
    return 1
