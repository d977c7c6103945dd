"""One transaction on a book: its connection, who is acting, and the settings in force."""

from collections.abc import Callable
from datetime import datetime
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, CursorResult, Executable, Table, func, select

from charts.codes import Code, CodeLists
from ledger.settings import Settings
from ledger.storage import tables
from ledger.storage.direct import Direct, Prepared

# Told how much of how much is done. It may raise to abandon the work.
OnProgress = Callable[[int, int], None]
_SETTINGS, _CODES = select(tables.setting), select(tables.code).order_by(*tables.code.c["list", "code"])


def quietly(done: int, total: int) -> None:
    """The progress report of a caller who shows none."""


@cache
def _last_id(table: Table) -> Prepared:
    return Prepared(select(func.max(table.c.id)))


class Transaction:
    def __init__(self, connection: Connection, user: str) -> None:
        self.connection, self.user = connection, user
        self.now = datetime.now().astimezone().isoformat(timespec="seconds")
        # The second person, while they approve what the user has made.
        self.approver = ""
        # Set by a caller who has work of its own in the transaction.
        self.has_more = False
        # The steps booked so far that need a second pair of eyes, by reason.
        self.sensitive: dict[str, list[str]] = {}
        # Whether a booking that may have to wait is under way, and whether it rests on a table that anyone could type.
        self.is_on_trial = self.is_typed = False
        # In a long read of a file: the file, in which other processes see what this does for as long as it lasts,
        # and what to call now and then in work that asks the database nothing.
        self.file: Path | None = None
        self.give_way: Callable[[], None] = lambda: None

    @cached_property
    def direct(self) -> Direct:
        return Direct(self.connection)

    @cached_property
    def settings(self) -> Settings:
        values = {row.name: row.value for row in self.execute(_SETTINGS)}
        return Settings(values, CodeLists(Code(*row) for row in self.execute(_CODES)))

    def reload_settings(self) -> None:
        self.__dict__.pop("settings", None)

    def discard(self) -> None:
        """After an import that changed nothing: keep no trace of it, unless something else is to be kept."""
        if not (self.has_more or self.is_on_trial):
            self.connection.rollback()

    def execute(self, statement: Executable, /, **values: object) -> CursorResult[*tuple[Any, ...]]:
        self.direct.wait()
        return self.connection.execute(statement, values)

    def scalar(self, statement: Executable, /, **values: object) -> Any:
        self.direct.wait()
        return self.connection.scalar(statement, values)

    def next_id(self, table: Table) -> int:
        """Writers take turns, so numbering needs no sequence and leaves no gaps."""
        return int(self.direct.rows(_last_id(table))[0][0] or 0) + 1

    def add(self, table: Table, **values: object) -> int:
        """Insert one row under the next number, and return that number."""
        number = self.next_id(table)
        self.execute(table.insert(), id=number, **values)
        return number
