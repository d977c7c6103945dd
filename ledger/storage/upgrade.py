"""Bringing a book of an older format up to date, with a copy of it put aside first."""

from datetime import datetime

from sqlalchemy import Connection, inspect

from ledger.files import placed_when_complete
from ledger.problems import refusal
from ledger.storage import schema
from ledger.storage.database import Database
from ledger.storage.sqlite import SqliteFile


def _copy_tables(connection: Connection, name: str) -> None:
    """On a server the copy is a schema beside the book's. Migrations run in the same transaction."""
    quote, tables = connection.dialect.identifier_preparer.quote, inspect(connection).get_table_names()
    connection.exec_driver_sql(f"CREATE SCHEMA {quote(name)}")
    for table in tables:
        connection.exec_driver_sql(f"CREATE TABLE {quote(name)}.{quote(table)} AS TABLE {quote(table)}")


def upgrade(database: Database, revision: str) -> None:
    if database.read_only:
        remedy = "Open it, or a copy of it, once without --read-only."
        raise refusal(f"{database} has the older format {revision}, and cannot be upgraded read-only.", remedy)
    with database.transaction(write=True) as connection:
        # Someone else may have done it while this waited for its turn.
        if schema.revision_of(connection) != revision:
            return
        label = f"format-{revision}-{datetime.now():%Y%m%d-%H%M%S-%f}"
        if isinstance(database, SqliteFile):
            with placed_when_complete(database.path.with_name(f"{database.path.name}.{label}")) as scratch:
                database.copy_to(scratch)
        else:
            _copy_tables(connection, label.replace("-", "_"))
        schema.migrate(connection)
