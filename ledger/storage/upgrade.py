"""Bringing a book of an older format up to date, with a copy of it put aside first."""

import os
import shutil
import sqlite3
import threading
import weakref
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from tempfile import mkdtemp

from sqlalchemy import Connection, inspect

from ledger.problems import refusal
from ledger.storage import schema
from ledger.storage.database import Database
from ledger.storage.files import Rights, placed_when_complete
from ledger.storage.sqlite import SqliteFile


def _copy_tables(connection: Connection, name: str) -> None:
    """On a server the copy is a schema beside the book's. Migrations run in the same transaction."""
    quote, tables = connection.dialect.identifier_preparer.quote, inspect(connection).get_table_names()
    connection.exec_driver_sql(f"CREATE SCHEMA {quote(name)}")
    for table in tables:
        connection.exec_driver_sql(f"CREATE TABLE {quote(name)}.{quote(table)} AS TABLE {quote(table)}")


class UpgradedCopy(SqliteFile):
    """An older book for someone who may only read it. They get a private copy, made anew whenever the book changes."""

    def __init__(self, original: SqliteFile) -> None:
        super().__init__(original.path, read_only=True, wait_seconds=original.wait_seconds)
        self._original, self._lock = original, threading.Lock()
        self._folder = Path(mkdtemp(prefix="tierbook-"))
        weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        self._copies: dict[tuple[int, int], SqliteFile] = {}

    def connect(self) -> sqlite3.Connection:
        with self._lock:
            status = self.path.stat()
            if (version := (status.st_mtime_ns, status.st_size)) not in self._copies:
                self._copies = {version: self._upgraded(self._folder / "{}-{}.db".format(*version))}
            return self._copies[version].connect()

    def _upgraded(self, path: Path) -> SqliteFile:
        for stale in self._folder.iterdir():
            with suppress(OSError):
                stale.unlink()
        self._original.copy_to(path)
        with SqliteFile(path).transaction(write=True) as connection:
            schema.migrate(connection)
        return SqliteFile(path, read_only=True)


def _may_upgrade(database: Database) -> bool:
    if database.read_only:
        return False
    if isinstance(database, SqliteFile):
        return all(os.access(path, os.W_OK) for path in (database.path, database.path.absolute().parent))
    with database.transaction(write=False) as connection:
        owns = "SELECT pg_has_role(relowner, 'USAGE') FROM pg_class WHERE oid = 'entry'::regclass"
        return bool(connection.exec_driver_sql(owns).scalar())


def upgraded(database: Database, revision: str) -> tuple[Database, str]:
    """The database to use, which is the same one unless this user may only read it; and what to tell them."""
    if not _may_upgrade(database):
        if isinstance(database, SqliteFile):
            return UpgradedCopy(database), ""
        remedy = "Have the login that owns its tables run `tierbook verify` once, without --read-only."
        raise refusal(f"{database} has the older format {revision}, and must be upgraded first.", remedy)
    with database.transaction(write=True) as connection:
        # Someone else may have done it while this waited for its turn.
        if schema.revision_of(connection) != revision:
            return database, ""
        label = f"format-{revision}-{datetime.now():%Y%m%d-%H%M%S-%f}"
        if isinstance(database, SqliteFile):
            kept = f"{database.path}.{label}"
            with placed_when_complete(Path(kept), rights=Rights.of(database.path)) as scratch:
                database.copy_to(scratch)
        else:
            kept = label.replace("-", "_")
            _copy_tables(connection, kept)
        schema.migrate(connection)
    return database, f"Upgraded the book to format {schema.REVISIONS[-1]}. A copy of it as it was is in {kept}."
