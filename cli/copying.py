"""`tierbook backup`, `restore` and `move`."""

from pathlib import Path
from typing import Annotated

import typer

from cli.options import Overwrite, location, open_book
from cli.terminal import progress, say, warn
from ledger.problems import counted, refusal

commands = typer.Typer()


@commands.command()
def backup(
    context: typer.Context, file: Annotated[Path, typer.Argument(metavar="FILE")], overwrite: Overwrite = False
) -> None:
    """Copy the book to a file and verify the copy. Clerks may go on working."""
    from ledger.safekeeping.copying import back_up

    with progress("Backing up") as on_progress:
        book = open_book(context)
        verdict = back_up(book, file, overwrite, on_progress)
    warn(book.note_export(file, "Backup"))
    say(f"Backed up {counted(verdict.entries, 'entry', 'entries')} to {file}, and verified the copy.")


@commands.command()
def restore(
    context: typer.Context, file: Annotated[Path, typer.Argument(metavar="FILE")], overwrite: Overwrite = False
) -> None:
    """Verify a backup, and make it the book that --book names. A book that it displaces is kept beside it."""
    from ledger.safekeeping.copying import restore as run

    if context.obj.read_only:
        raise refusal("A book cannot be restored read-only.", "Leave out --read-only.")
    with progress("Restoring") as on_progress:
        verdict, kept = run(file, location(context), overwrite, on_progress)
    say(
        f"Restored {counted(verdict.entries, 'entry', 'entries')}."
        + (f" The book that was there is now {kept}." if kept else "")
    )


@commands.command()
def move(
    context: typer.Context, target: Annotated[str, typer.Argument(metavar="URL_OR_PATH", help="An empty database.")]
) -> None:
    """Move the book to PostgreSQL, or back to a file, with its chain intact. The old one can then only be read."""
    from ledger.safekeeping.copying import move as run

    with progress("Moving"):
        verdict, place = run(open_book(context), target)
    say(f"Moved {counted(verdict.entries, 'entry', 'entries')} to {place}, and verified them. Use it with --book.")
