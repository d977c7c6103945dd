"""Creating and opening a book."""

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import date
from hashlib import file_digest
from pathlib import Path
from typing import TypeVar

from platformdirs import user_data_path

from charts.accounts import ROLES
from ledger.controls.users import CLERK, require
from ledger.evidence import trail
from ledger.master_data.setting_changes import store_setting
from ledger.problems import Problem, Refusal, choose_from, refusal
from ledger.settings import check_option
from ledger.storage import schema
from ledger.storage.database import WAIT_SECONDS, Database
from ledger.storage.files import Rights, placed_when_complete
from ledger.storage.long_reads import Courtesy, GaveWay, private_copy
from ledger.storage.sqlite import SqliteFile
from ledger.storage.upgrade import upgraded
from ledger.transaction import Transaction

_GO_THERE = "Give that with --book, or take the move back with `tierbook move --undo`."
T = TypeVar("T")
DEPOSITORIES = ("external", "local")


class NoBook(Refusal):
    """There is no book at the place that was named."""


def default_location() -> str:
    return str(user_data_path("tierbook", appauthor=False) / "book.db")


def database_at(location: str | Path, read_only: bool = False, wait_seconds: float = WAIT_SECONDS) -> Database:
    if re.match(r"postgres(ql)?(\+psycopg)?://", str(location)):
        from ledger.storage.postgres import Postgres

        return Postgres(str(location), read_only, wait_seconds)
    if "://" in str(location) or "password=" in str(location):
        raise refusal("A book is a file, or a postgresql:// URL.", "Check --book and TIERBOOK_BOOK.")
    return SqliteFile(Path(location).expanduser(), read_only, wait_seconds)


def _no_book(database: Database) -> NoBook:
    remedy = (
        "Create one with `tierbook init --participant 1234 --name NAME --role intermediary`, "
        "name another with --book, or try `tierbook demo`."
    )
    return NoBook([Problem(f"There is no book at {database}.", remedy)])


@contextmanager
def new_database(database: Database, rights: Rights | None = None) -> Iterator[Transaction]:
    """The tables of a new book. They come to exist only if the block succeeds."""
    with ExitStack() as stack:
        if isinstance(database, SqliteFile):
            if database.path.exists():
                raise refusal(f"{database} already exists.", "Name another file with --book.")
            database.path.parent.mkdir(parents=True, exist_ok=True)
            database = SqliteFile(stack.enter_context(placed_when_complete(database.path, rights=rights)))
        user = database.login()
        connection = stack.enter_context(database.transaction(write=True))
        if schema.has_tables(connection):
            raise refusal(f"{database} already exists, and is not empty.", "Name a new, empty database.")
        schema.migrate(connection)
        yield Transaction(connection, user)


class Book:
    def __init__(self, database: Database, user: str) -> None:
        self.database, self.user = database, user
        # What opening it did, if anything.
        self.notice = ""

    def __str__(self) -> str:
        return str(self.database)

    @classmethod
    def create(
        cls,
        location: str | Path,
        participant: str,
        name: str,
        role: str,
        depository: str = "external",
        today: date | None = None,
    ) -> "Book":
        if not re.fullmatch("[0-9]{4}", participant):
            remedy = "Give the four digits that the Depository assigned to the firm (§7)."
            raise refusal(f"'{participant}' is not a participant code.", remedy, "participant")
        for field, value, choices in (("role", role, ROLES), ("depository", depository, DEPOSITORIES)):
            if value not in choices:
                raise refusal(f"'{value}' is not a {field}.", choose_from(value, choices), field)
        check_option("name", name)
        values = {"participant": participant, "name": name, "role": role, "depository": depository}
        with new_database(database_at(location)) as transaction:
            for setting, value in (values | ({"today": str(today)} if today else {})).items():
                store_setting(transaction, setting, value)
        return cls.open(location)

    @classmethod
    def open(cls, location: str | Path, read_only: bool = False, wait_seconds: float = WAIT_SECONDS) -> "Book":
        """An older format is brought up to date, after a copy of the book has been put aside."""
        database = database_at(location, read_only, wait_seconds)
        if isinstance(database, SqliteFile) and not database.path.exists():
            raise _no_book(database)
        book = cls(database, database.login())
        with book.read() as transaction:
            revision = schema.revision_of(transaction.connection)
            is_empty = revision is None and not schema.has_tables(transaction.connection)
        if revision is None:
            stranger = refusal(f"{book} is not a Tierbook book.", "Check --book and TIERBOOK_BOOK.")
            raise _no_book(database) if is_empty and not isinstance(database, SqliteFile) else stranger
        if revision not in schema.REVISIONS:
            cause = f"{book} was written by a newer Tierbook (format {revision})."
            raise refusal(cause, "Upgrade Tierbook; the book was not touched.")
        if revision != schema.REVISIONS[-1]:
            book.database, book.notice = upgraded(database, revision)
        return book

    @property
    def rights(self) -> Rights:
        """The most that a copy of it may allow."""
        return Rights.of(self.database.path) if isinstance(self.database, SqliteFile) else Rights()

    def close(self) -> None:
        """Let go of any connection that is kept."""
        self.database.engine.dispose()

    @contextmanager
    def read(self) -> Iterator[Transaction]:
        with self.database.transaction(write=False) as connection:
            yield Transaction(connection, self.user)

    def read_at_length(self, work: Callable[[Transaction], T]) -> T:
        """Read without keeping writers waiting. If one comes, the work is begun again, on a private copy."""
        if not isinstance(database := self.database, SqliteFile):
            with self.read() as transaction:
                return work(transaction)
        courtesy = Courtesy(database.path)
        try:
            return self._read_file(database, work, courtesy)
        except (GaveWay, KeyboardInterrupt):
            # SQLite tells of any statement that was broken off as of Ctrl+C.
            if not courtesy.gives_way:
                raise
        with private_copy(database) as copy:
            return self._read_file(copy, work, lambda: False)

    def _read_file(self, database: SqliteFile, work: Callable[[Transaction], T], must_stop: Callable[[], bool]) -> T:
        def give_way() -> None:
            if must_stop():
                raise GaveWay

        with database.transaction(write=False) as connection, database.stopping(connection, must_stop):
            transaction = Transaction(connection, self.user)
            transaction.file, transaction.give_way = database.path.absolute(), give_way
            return work(transaction)

    @contextmanager
    def write(self, dry_run: bool = False) -> Iterator[Transaction]:
        """All that the block writes is kept, or none of it. A dry run makes every check and keeps nothing."""
        if self.database.read_only:
            raise refusal("The book is open read-only.", "Start Tierbook without --read-only to change it.")
        with self.database.transaction(write=True, keep=not dry_run, is_work=True) as connection:
            transaction = Transaction(connection, self.user)
            require(transaction, CLERK, "changing the book")
            if moved_to := transaction.settings.values.get("moved-to"):
                raise refusal(f"This book has moved to {moved_to}, and can only be read.", _GO_THERE)
            yield transaction

    def note_export(self, file: Path, what: str) -> list[Problem]:
        """Put a file that was written from the book in the trail. Returns a warning if the book cannot be written."""
        with file.open("rb") as written:
            details = {"what": what, "file": str(file.absolute()), "sha256": file_digest(written, "sha256").hexdigest()}
        try:
            self.note(trail.Change("export", file.name.encode(errors="replace").decode(), "export", None, details))
        except Refusal as refused:
            return [Problem(f"This export is not in the audit trail. {refused.problems[0].cause}")]
        return []

    def note(self, happening: trail.Change) -> None:
        """Put in the trail what a reader has done, whatever their role."""
        if self.database.read_only:
            raise refusal("The book is open read-only.")
        with self.database.transaction(write=True) as connection:
            trail.record_all(Transaction(connection, self.user), [happening])
