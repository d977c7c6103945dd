"""A private copy of a book, on which a local Depository can be run and which is then thrown away."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from ledger.safekeeping.copying import fill
from ledger.storage import schema, tables
from ledger.storage.sqlite import SqliteFile
from ledger.transaction import Transaction

# A real Depository's word would contradict the engine's.
_STATED = ("match", "withdrawal", "statement_line", "statement", "general_account")


@contextmanager
def practice_copy(transaction: Transaction) -> Iterator[Transaction]:
    with TemporaryDirectory(prefix="tierbook-") as folder:
        (path := Path(folder, "book.db")).touch()
        database, is_file = SqliteFile(path), transaction.connection.dialect.name == "sqlite"
        if is_file:
            with closing(database.connect()) as target:
                target.execute("PRAGMA synchronous=OFF")
                transaction.connection.connection.backup(target)
        with database.transaction(write=True, keep=False) as connection:
            copy = Transaction(connection, transaction.user)
            copy.has_more = True
            if not is_file:
                schema.migrate(connection)
                fill(transaction, copy)
            if not transaction.settings.has_local_depository:
                for name in _STATED:
                    connection.exec_driver_sql(f"DROP TRIGGER IF EXISTS {name}_never_goes")
                    connection.exec_driver_sql(f'DELETE FROM "{name}"')
                connection.exec_driver_sql("DROP TRIGGER trail_never_goes")
                copy.execute(
                    tables.trail.delete().where(
                        tables.trail.c.subject.in_(("statement", "withdrawal", "general-account"))
                    )
                )
                copy.execute(tables.setting.delete().where(tables.setting.c.name == "closed-through"))
                copy.execute(tables.setting.update().where(tables.setting.c.name == "depository").values(value="local"))
            yield copy
