"""`tierbook day`: the end of an accounting day."""

from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from cli.options import Document, DryRun, Reason, day_option, group, open_book, writing
from cli.terminal import found, progress, say, tell, warn
from ledger.problems import counted

_MOST_ITEMS = 20

commands = group("Finish an accounting day.")

TheDay = Annotated[date, day_option("--date", "The accounting day.")]


class Form(StrEnum):
    table = "table"
    json = "json"


@commands.command("run")
def run_the_day(
    context: typer.Context,
    day: TheDay,
    inbox: Annotated[Path, typer.Option(metavar="DIR", help="Where the files arrive. It is never changed.")],
    outbox: Annotated[Path, typer.Option(metavar="DIR", help="Where the day's files are written.")],
    form: Annotated[Form, typer.Option("--format", help="How to print the summary.")] = Form.table,
    no_backup: Annotated[
        bool, typer.Option("--no-backup", help="For a book that is backed up in another way.")
    ] = False,
) -> None:
    """Book the inbox, reconcile, close the day, and write VPJUD-D.DBF, the confirmations and a backup.

    Each file's kind is told from its content. On a break or a bad file the day stays open, the exit code is 1, and the
    summary says what a person must do. Running it again finishes the job and doubles nothing.

    \b
    Example:
      tierbook day run --date 2026-11-27 --inbox inbox --outbox outbox
    """
    from daily.page import as_json, as_text, verdict
    from daily.run import run_day

    with progress("Running the day") as on_progress:
        summary = run_day(open_book(context), day, inbox, outbox, on_progress, not no_backup)
    context.obj.is_whole = summary.is_finished
    print((as_json if form == Form.json else as_text)(summary), end="", flush=True)
    if not summary.is_finished:
        raise found(f"{verdict(summary)} {'First: ' * (len(summary.to_do) > 1)}{summary.to_do[0].what}")


@commands.command()
def offset(context: typer.Context, day: TheDay, document: Document, dry_run: DryRun = False) -> None:
    """Complete the due central-market deals that net to zero, with no entry in 21 (§55)."""
    from ledger.statements.netting import offset as run

    with writing(context, dry_run) as transaction:
        outcome = run(transaction, day, document)
    tell(outcome, "offsetting deal", dry_run)


@commands.command()
def close(context: typer.Context, day: TheDay, dry_run: DryRun = False) -> None:
    """Verify and reconcile the book, then close the day and all before it. Prints the day's seal."""
    from ledger.safekeeping.closing import close_day

    with progress("Closing the day") as on_progress, writing(context, dry_run) as transaction:
        closed = close_day(transaction, day, on_progress)
    warn(closed.warnings)
    for item in closed.open_items[:_MOST_ITEMS]:
        say(f"Open: {item['operation']} {item['reference']}, {item['remaining']:,} {item['isin']}, at {item['state']}.")
    left = f", with {counted(len(closed.open_items), 'open operation')}"
    if dry_run:
        say(f"{day} can be closed{left}. This was a dry run.")
        return
    say(
        f"{day} was closed already. Nothing changed."
        if closed.already
        else f"Closed {day}{left}. Keep its seal outside the book:"
    )
    print(closed.seal)


@commands.command()
def reopen(context: typer.Context, reason: Reason) -> None:
    """Undo the latest closing."""
    from ledger.safekeeping.closing import reopen_day

    with writing(context) as transaction:
        day = reopen_day(transaction, reason)
    say(f"Reopened {day}.")
