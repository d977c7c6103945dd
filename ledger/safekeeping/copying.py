"""Copying a whole book: backing it up and restoring it."""

import shutil
from datetime import datetime
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import select

from ledger.book import Book, database_at, new_database
from ledger.controls.users import SUPERVISOR, has_role, has_second_person, require
from ledger.evidence import trail
from ledger.master_data.setting_changes import store_setting
from ledger.posting.writer import head
from ledger.problems import Problem, Refusal, refusal
from ledger.safekeeping.verification.verify import Verdict, mark_as_backup, note_verified, verify
from ledger.storage import schema, tables
from ledger.storage.database import Database
from ledger.storage.files import Rights, placed_when_complete
from ledger.storage.sqlite import SqliteFile
from ledger.storage.watch import committing, current
from ledger.transaction import OnProgress, Transaction, quietly


def _sound(transaction: Transaction, what: str, on_progress: OnProgress) -> Verdict:
    verdict = verify(transaction, on_progress, with_misfits=False)
    if verdict.problems:
        raise Refusal([*verdict.problems, Problem(f"{what} fails verification, and was not used.")])
    return verdict


def fill(source: Transaction, target: Transaction) -> None:
    for table in tables.metadata.sorted_tables:
        rows = source.execute(select(table).order_by(*table.primary_key).execution_options(yield_per=10_000))
        while chunk := list(map(tuple, islice(rows, 10_000))):
            target.direct.insert(table, chunk)


def _copy_to_file(book: Book, path: Path) -> None:
    if isinstance(book.database, SqliteFile):
        book.database.copy_to(path)
        return
    with book.read() as transaction, SqliteFile(path).transaction(write=True) as connection:
        schema.migrate(connection)
        fill(transaction, Transaction(connection, book.user))


def has_work_beyond(one: Transaction, other: Transaction) -> bool:
    """Whether the first has a step or a change that the other lacks. Notes of exports and copies are no work."""
    rows, (number, newest) = tables.trail, head(one)
    is_work = rows.c.subject.not_in(("export", "book", "grants", "verification")) & (rows.c.key != "moved-to")
    last = one.execute(select(rows.c.id, rows.c.hash).where(is_work).order_by(rows.c.id.desc()).limit(1)).one()
    has_step = not number or other.scalar(select(tables.step.c.hash).where(tables.step.c.id == number)) == newest
    return not (has_step and other.scalar(select(rows.c.hash).where(rows.c.id == last.id)) == last.hash)


def _beside(path: Path, why: str) -> Path:
    return path.with_name(f"{path.name}.before-{why}-{datetime.now():%Y%m%d-%H%M%S-%f}")


def _would_lose(copy: Transaction, target: Path) -> bool:
    """An earlier backup of the same book has nothing that the new one lacks."""
    try:
        with Book(SqliteFile(target, read_only=True), copy.user).read() as there:
            has_more, is_later = has_work_beyond(there, copy), not has_work_beyond(copy, there)
            may_replace, moved_to = has_role(there, copy.user, SUPERVISOR), there.settings.values.get("moved-to")
    except (Refusal, KeyError):
        return True
    if (has_more and not may_replace) or (moved_to and not copy.settings.values.get("moved-to")):
        raise refusal(f"{target} is a book that a backup may not replace.", "Choose another name.", "output")
    if has_more and is_later:
        remedy = "Are the two names swapped? To go back to an older state, use `tierbook restore`."
        raise refusal(f"{target} is a later state of this book, and was left alone.", remedy, "output")
    return has_more


def back_up(
    book: Book, target: Path, overwrite: bool = False, on_progress: OnProgress = quietly
) -> tuple[Verdict, Path | None]:
    """A backup is a book in a SQLite file, whichever database it came from. Also returns where it kept another book."""
    if isinstance(book.database, SqliteFile) and target.exists() and target.samefile(book.database.path):
        raise refusal(f"{target} is the book itself.", "Choose another name.", "output")
    with placed_when_complete(target, overwrite, over_a_book=True, rights=book.rights) as scratch:
        _copy_to_file(book, scratch)
        mark_as_backup(SqliteFile(scratch))
        fresh, kept = Book(SqliteFile(scratch), book.user), None
        verdict = fresh.read_at_length(lambda copy: _sound(copy, "The copy", on_progress))
        with fresh.read() as copy:
            if target.exists() and target.stat().st_size and _would_lose(copy, target):
                with placed_when_complete(kept := _beside(target, "backup"), rights=Rights.of(target)) as aside:
                    shutil.copyfile(target, aside)
    current().commits += 1
    note_verified(book, verdict)
    return verdict, kept


class OtherFirm(Refusal):
    """The backup is not of the firm whose book it would replace."""


def _check_displaced(database: SqliteFile, backup: Transaction, other_firm: bool) -> str:
    """Returns where it had moved to, if it had."""
    try:
        # A writer's turn waits for other writers, and undoes a booking that was interrupted.
        with database.transaction(write=True, keep=False):
            book = Book.open(database.path, read_only=True)
        with book.read() as transaction:
            ours, is_allowed = transaction.settings, has_role(transaction, transaction.user, SUPERVISOR)
            has_second = has_second_person(transaction)
    except (Refusal, KeyError, ValueError) as error:
        if isinstance(error, Refusal) and error.problems == database.busy().problems:
            raise
        return ""  # Nothing can be asked of a file that is not a whole book.
    if not is_allowed:
        with book.read() as transaction:
            require(transaction, SUPERVISOR, "restoring over the book")
    theirs = backup.settings
    if (ours.participant, ours.role) != (theirs.participant, theirs.role) and not other_firm:
        cause = (
            f"The backup is of {theirs.name} ({theirs.participant}), and {book} is of {ours.name} ({ours.participant})."
        )
        raise OtherFirm([Problem(cause, "If that is what you mean, give --other-firm.")])
    if has_second and theirs.is_looser_than(ours):
        remedy = "Have a second person approve those settings first, or restore it under another name with --book."
        raise refusal("The backup has looser settings for four eyes than the book.", remedy)
    return ours.values.get("moved-to", "")


def restore(
    backup: Path, location: str, overwrite: bool = False, on_progress: OnProgress = quietly, other_firm: bool = False
) -> tuple[Verdict, Path | None, str]:
    """Returns the backup's verdict, where the displaced book is kept, and where the backup's book had moved to."""
    if backup.is_dir():
        raise refusal(f"'{backup}' is a folder.", "Name the backup's file.")
    source, database, kept = Book.open(backup, read_only=True), database_at(location), None
    taken = database if isinstance(database, SqliteFile) and database.path.exists() else None
    if taken and taken.path.samefile(backup):
        raise refusal(f"{backup} is the book itself.", "Name the book to restore with --book.")
    if taken and not overwrite:
        remedy = "Name another with --book, or give --overwrite; the old one is kept beside it."
        raise refusal(f"{database} already exists.", remedy)
    with source.read() as transaction:
        verdict, moved_to = _sound(transaction, "The backup", on_progress), ""
        if taken:
            moved_to = _check_displaced(taken, transaction, other_firm)
            with TemporaryDirectory(dir=taken.path.parent, prefix=".restoring-") as folder:
                copy_into(transaction, fresh := SqliteFile(Path(folder, "book.db")), "restore", str(backup), Rights())
                with committing():
                    taken.take_over(fresh.path, kept := _beside(taken.path, "restore"))
        else:
            copy_into(transaction, database, "restore", str(backup), Rights.of(backup))
            current().commits += 1
        return verdict, kept, moved_to or transaction.settings.values.get("moved-to", "")


def copy_into(source: Transaction, database: Database, action: str, origin: str, rights: Rights) -> Verdict:
    with new_database(database, rights) as target:
        fill(source, target)
        verdict = _sound(target, "The copy", quietly)
        trail.record(target, "book", "", action, None, {"from": origin, "hash": verdict.head})
        if target.settings.values.get("moved-to"):
            store_setting(target, "moved-to", "")
        return verdict
