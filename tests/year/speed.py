"""Each command builds its options, connects and compiles its SQL anew. Thousands in one process can share all that."""

import gc
import sqlite3
from collections import defaultdict
from contextlib import contextmanager
from functools import cache
from unittest.mock import patch

import typer.main
from sqlalchemy import Engine, event
from sqlalchemy.util import LRUCache

_COMPILED, _DIALECTS = LRUCache(3000), {}
_built_once, _connect = cache(typer.main.get_command_from_info), sqlite3.connect


def _share(connection):
    # The dialect is a part of the cache's key.
    connection.dialect = _DIALECTS.setdefault(connection.dialect.name, connection.dialect)
    connection.execution_options(compiled_cache=_COMPILED)


class _Kept(sqlite3.Connection):
    """Closing ends its transaction, and leaves it for the next command."""

    was_used = False

    def execute(self, sql, *values):
        # Setting it up again would discard its prepared statements.
        return None if self.was_used and sql.startswith("PRAGMA foreign_keys=") else super().execute(sql, *values)

    def create_function(self, *words, **options):
        return None if self.was_used else super().create_function(*words, **options)

    def close(self):
        self.rollback()
        self.was_used = True
        if self not in self.idle:
            self.idle.append(self)


@contextmanager
def sharing(book):
    """Connections to the book stay open until the block ends. Those to its copies do not."""
    idle, own, usual = defaultdict(list), f"{book.absolute().as_uri()}?", gc.get_threshold()

    def connect(address, **options):
        if not str(address).startswith(own):
            return _connect(address, **options)
        connection = idle[address].pop() if idle[address] else _connect(address, factory=_Kept, **options)
        connection.idle = idle[address]
        return connection

    event.listen(Engine, "engine_connect", _share)
    gc.set_threshold(200_000, 50, 100)
    try:
        with patch.object(typer.main, "get_command_from_info", _built_once), patch("sqlite3.connect", connect):
            yield
    finally:
        gc.set_threshold(*usual)
        event.remove(Engine, "engine_connect", _share)
        for connection in (one for some in idle.values() for one in some):
            sqlite3.Connection.close(connection)
