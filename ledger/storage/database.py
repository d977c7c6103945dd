"""Connections to a book's database, and its failures in plain words."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from sqlalchemy import Connection, Engine, NullPool, create_engine
from sqlalchemy.exc import DBAPIError

from ledger.problems import Refusal, refusal

WAIT_SECONDS = 60.0

sqlite3.register_adapter(date, date.isoformat)


class Database:
    def __init__(self, path: Path, read_only: bool = False, wait_seconds: float = WAIT_SECONDS) -> None:
        self.path, self.read_only, self.wait_seconds = path, read_only, wait_seconds
        self.engine: Engine = create_engine("sqlite://", creator=self._connect, poolclass=NullPool)

    def __str__(self) -> str:
        return str(self.path)

    def _connect(self) -> sqlite3.Connection:
        address = f"{self.path.absolute().as_uri()}?mode={'ro' if self.read_only else 'rw'}"
        # The driver's own transactions do not cover a SELECT, so a balance check would be unprotected.
        connection = sqlite3.connect(address, uri=True, timeout=self.wait_seconds, isolation_level=None)
        # The rollback journal is kept: WAL does not work on network shares.
        for pragma in ("foreign_keys=ON", "synchronous=EXTRA", "cache_size=-64000"):
            connection.execute(f"PRAGMA {pragma}")
        return connection

    @contextmanager
    def transaction(self, write: bool, keep: bool = True) -> Iterator[Connection]:
        """One consistent view of the book. Writers take their turn before they read anything."""
        try:
            with self.engine.connect() as connection:
                connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")
                yield connection
                if write and keep:
                    connection.commit()
        except (DBAPIError, sqlite3.Error) as error:
            raise self._explained(error.orig if isinstance(error, DBAPIError) else error) from error

    def _explained(self, error: BaseException | None) -> Refusal:
        name = getattr(error, "sqlite_errorname", "")
        if name.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            cause = f"Someone else has been using the book for more than {self.wait_seconds:g} seconds."
            return refusal(cause, "Try again when their import or export has finished.")
        if name.startswith("SQLITE_FULL"):
            return refusal(f"The disk that holds {self} is full.", "Free some space and try again.")
        if name.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_PERM")):
            return refusal(f"{self} cannot be used ({error}).", "Check your rights to the file and to its folder.")
        if name.startswith("SQLITE_NOTADB"):
            return refusal(f"{self} is not a Tierbook book.", "Check --book and TIERBOOK_BOOK.")
        if name.startswith("SQLITE_CORRUPT"):
            return refusal(f"{self} is damaged ({error}).", "Keep the file as it is, and restore the latest backup.")
        return refusal(f"The database {self} reported: {error}.", "Check the disk, then run `tierbook verify`.")
