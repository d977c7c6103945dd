"""Copying a whole book: backing it up, restoring it, and moving it to another database."""

import sqlite3
from datetime import datetime
from itertools import islice
from pathlib import Path

from sqlalchemy import select

from ledger.book import Book, database_at, new_database
from ledger.controls.users import SUPERVISOR, require
from ledger.evidence import trail
from ledger.master_data.setting_changes import store_setting
from ledger.problems import Problem, Refusal, refusal
from ledger.safekeeping.verification.verify import Verdict, verify
from ledger.storage import schema, tables
from ledger.storage.database import Database
from ledger.storage.files import placed_when_complete
from ledger.storage.sqlite import SqliteFile
from ledger.transaction import OnProgress, Transaction, quietly


def _sound(transaction: Transaction, what: str, on_progress: OnProgress) -> Verdict:
    verdict = verify(transaction, on_progress)
    if verdict.problems:
        raise Refusal([*verdict.problems, Problem(f"{what} fails verification, and was not used.")])
    return verdict


def _fill(source: Transaction, target: Transaction) -> None:
    for table in tables.metadata.sorted_tables:
        rows = source.execute(select(table).order_by(*table.primary_key).execution_options(yield_per=10_000))
        while chunk := list(map(tuple, islice(rows, 10_000))):
            target.direct.insert(table, chunk)


def _copy_to_file(book: Book, path: Path) -> None:
    if isinstance(book.database, SqliteFile):
        try:
            book.database.copy_to(path)
        except sqlite3.Error as error:
            raise book.database.explained(error) from None
        return
    with book.read() as transaction, SqliteFile(path).transaction(write=True) as connection:
        schema.migrate(connection)
        _fill(transaction, Transaction(connection, book.user))


def back_up(book: Book, target: Path, overwrite: bool = False, on_progress: OnProgress = quietly) -> Verdict:
    """A backup is a book in a SQLite file, whichever database it came from."""
    if isinstance(book.database, SqliteFile) and target.exists() and target.samefile(book.database.path):
        raise refusal(f"{target} is the book itself.", "Choose another name.", "output")
    with placed_when_complete(target, overwrite, over_a_book=True) as scratch:
        _copy_to_file(book, scratch)
        with Book(SqliteFile(scratch), book.user).read() as copy:
            return _sound(copy, "The copy", on_progress)


def _set_aside(database: SqliteFile) -> Path:
    """The book that a restore displaces is kept as it is, with the journal that it may need."""
    try:
        # A writer's turn waits for other writers, and undoes a booking that was interrupted.
        with database.transaction(write=True, keep=False):
            book = Book.open(database.path, read_only=True)
    except Refusal as refused:
        if refused.problems == database.busy().problems:
            raise
        book = None  # Nothing can be asked of a file that is not a whole book.
    if book:
        with book.read() as transaction:
            require(transaction, SUPERVISOR, "restoring over the book")
    kept = database.path.with_name(f"{database.path.name}.before-restore-{datetime.now():%Y%m%d-%H%M%S-%f}")
    for suffix in ("", "-journal"):
        if (part := Path(f"{database.path}{suffix}")).exists():
            part.rename(f"{kept}{suffix}")
    return kept


def restore(
    backup: Path, location: str, overwrite: bool = False, on_progress: OnProgress = quietly
) -> tuple[Verdict, Path | None]:
    """Returns the backup's verdict, and where the displaced book is kept."""
    source, database = Book.open(backup, read_only=True), database_at(location)
    if isinstance(database, SqliteFile) and database.path.exists():
        if database.path.samefile(backup):
            raise refusal(f"{backup} is the book itself.", "Name the book to restore with --book.")
        if not overwrite:
            raise refusal(
                f"{database} already exists.",
                "Name another with --book, or give --overwrite; the old one is kept beside it.",
            )
    with source.read() as transaction:
        verdict = _sound(transaction, "The backup", on_progress)
        kept = None
        if isinstance(database, SqliteFile) and database.path.exists():
            fresh = SqliteFile(database.path.with_name(f".{database.path.name}.restoring"))
            fresh.path.unlink(missing_ok=True)
            try:
                _copy(transaction, fresh, "restore", str(backup))
                kept = _set_aside(database)
                fresh.path.rename(database.path)
            finally:
                fresh.path.unlink(missing_ok=True)
        else:
            _copy(transaction, database, "restore", str(backup))
    return verdict, kept


def _copy(source: Transaction, database: Database, action: str, origin: str) -> Verdict:
    with new_database(database) as target:
        _fill(source, target)
        verdict = _sound(target, "The copy", quietly)
        trail.record(target, "book", "", action, None, {"from": origin, "hash": verdict.head})
        return verdict


def move(book: Book, location: str) -> tuple[Verdict, str]:
    """Copy the book with its chain, and leave the old one for reading only. Nobody can book meanwhile."""
    database = database_at(location)
    if str(database) == str(book):
        raise refusal("The book is already there.", "Name a new, empty database.")
    with book.write() as transaction:
        require(transaction, SUPERVISOR, "moving the book")
        verdict = _copy(transaction, database, "move", str(book))
        store_setting(transaction, "moved-to", str(database))
    return verdict, str(database)
