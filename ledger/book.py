"""Creating and opening a book."""

import getpass
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from platformdirs import user_data_path

from charts.accounts import ROLES
from ledger.configuration import store_setting
from ledger.files import placed_when_complete
from ledger.problems import Problem, Refusal, choose_from, refusal
from ledger.settings import check_option
from ledger.storage import schema
from ledger.storage.database import WAIT_SECONDS, Database
from ledger.transaction import Transaction

DEPOSITORIES = ("external", "local")


class NoBook(Refusal):
    """There is no book at the place that was named."""


def default_location() -> str:
    return str(user_data_path("tierbook", appauthor=False) / "book.db")


def login() -> str:
    """The operating system's name for whoever runs the program."""
    if sys.platform == "win32":
        return getpass.getuser()
    import pwd

    try:
        # Not $USER, which anyone can set.
        return pwd.getpwuid(os.getuid()).pw_name
    except KeyError:
        return f"uid-{os.getuid()}"


def _path(location: str | Path) -> Path:
    if "://" in str(location):
        raise refusal("A book is a file; database URLs are not supported.", "Give --book the path of a file.")
    return Path(location).expanduser()


class Book:
    def __init__(self, database: Database, user: str) -> None:
        self.database, self.user = database, user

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
        path = _path(location)
        if path.exists():
            raise refusal(f"{path} already exists.", "To start another book, name another file with --book.")
        path.parent.mkdir(parents=True, exist_ok=True)
        values = {"participant": participant, "name": name, "role": role, "depository": depository}
        with placed_when_complete(path) as scratch, cls(Database(scratch), login()).write() as transaction:
            schema.migrate(transaction.connection)
            for setting, value in (values | ({"today": str(today)} if today else {})).items():
                store_setting(transaction, setting, value)
        return cls.open(path)

    @classmethod
    def open(cls, location: str | Path, read_only: bool = False, wait_seconds: float = WAIT_SECONDS) -> "Book":
        path = _path(location)
        if not path.exists():
            remedy = (
                "Create one with `tierbook init --participant 1234 --name NAME --role intermediary`, "
                "name another with --book, or try `tierbook demo`."
            )
            raise NoBook([Problem(f"There is no book at {path}.", remedy)])
        book = cls(Database(path, read_only, wait_seconds), login())
        with book.read() as transaction:
            revision = schema.revision_of(transaction.connection)
        if revision is None:
            raise refusal(f"{book} is not a Tierbook book.", "Check --book and TIERBOOK_BOOK.")
        if revision not in schema.REVISIONS:
            cause = f"{book} was written by a newer Tierbook (format {revision})."
            raise refusal(cause, "Upgrade Tierbook; the book was not touched.")
        return book

    @contextmanager
    def read(self) -> Iterator[Transaction]:
        with self.database.transaction(write=False) as connection:
            yield Transaction(connection, self.user)

    @contextmanager
    def write(self, dry_run: bool = False) -> Iterator[Transaction]:
        """All that the block writes is kept, or none of it. A dry run makes every check and keeps nothing."""
        if self.database.read_only:
            raise refusal("The book is open read-only.", "Start Tierbook without --read-only to change it.")
        with self.database.transaction(write=True, keep=not dry_run) as connection:
            yield Transaction(connection, self.user)
