"""`tierbook backup`, `restore` and `move`."""

from pathlib import Path
from typing import Annotated

import typer

from cli.options import Overwrite, location, open_book
from cli.terminal import has_terminal, progress, say, warn
from ledger.problems import counted, refusal, shown

commands = typer.Typer()


def _where(kept: Path | None) -> str:
    return f" The book that was there is now {kept}." if kept else ""


@commands.command()
def backup(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="The copy to write.")],
    overwrite: Overwrite = False,
) -> None:
    """Copy the book to a file and verify the copy. Clerks may go on working."""
    from ledger.safekeeping.copying import back_up

    context.obj.is_whole = True
    with progress("Backing up") as on_progress:
        book = open_book(context)
        verdict, kept = back_up(book, file, overwrite, on_progress)
    warn(book.note_export(file, "Backup"))
    say(f"Backed up {counted(verdict.entries, 'entry', 'entries')} to {file}, and verified the copy.{_where(kept)}")


@commands.command()
def restore(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="The backup.")],
    overwrite: Overwrite = False,
    other_firm: Annotated[bool, typer.Option("--other-firm", help="Even if the book there is another firm's.")] = False,
) -> None:
    """Verify a backup, and make it the book that --book names. A book that it displaces is kept beside it."""
    from ledger.safekeeping.copying import OtherFirm
    from ledger.safekeeping.copying import restore as run

    if context.obj.read_only:
        raise refusal("A book cannot be restored read-only.", "Leave out --read-only.")
    context.obj.is_whole = True
    try:
        with progress("Restoring") as on_progress:
            verdict, kept, moved_to = run(file, location(context), overwrite, on_progress, other_firm)
    except OtherFirm as doubt:
        if not (has_terminal() and typer.confirm(f"{shown(doubt.problems[0].cause)} Restore it?", err=True)):
            raise
        verdict, kept, moved_to = run(file, location(context), overwrite, other_firm=True)
    if moved_to:
        say(f"Warning: that book had moved to {moved_to}. What was booked there is not in this one. Use only one.")
    say(f"Restored {counted(verdict.entries, 'entry', 'entries')}.{_where(kept)}")


@commands.command()
def move(
    context: typer.Context,
    target: Annotated[str, typer.Argument(metavar="URL_OR_PATH", help="An empty database.", show_default=False)] = "",
    undo: Annotated[bool, typer.Option("--undo", help="Use this old book again, and lock the new one.")] = False,
    lost: Annotated[bool, typer.Option("--lost", help="With --undo: the new one is gone for good.")] = False,
) -> None:
    """Move the book to PostgreSQL, or back to a file. Its chain stays intact, and the old one can only be read."""
    from ledger.safekeeping import moving

    context.obj.is_whole = True
    if undo:
        warn(moving.undo_move(open_book(context), target, lost))
        say("The move is taken back, and this book can be written again.")
        return
    if lost or not target:
        raise typer.BadParameter("Say where to move it, or give --undo.")
    with progress("Moving"):
        verdict, place = moving.move(open_book(context), target)
    say(f"Moved {counted(verdict.entries, 'entry', 'entries')} to {place}, and verified them. Use it with --book.")
