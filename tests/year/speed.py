"""Each command builds its options, connects and compiles its SQL anew. Thousands in one process can share all that."""

import gc
from contextlib import contextmanager
from functools import cache
from unittest.mock import patch

import typer.main
from sqlalchemy import QueuePool, create_engine
from sqlalchemy.util import LRUCache

from cli import catalogue
from ledger.storage import sqlite

_COMPILED, _DIALECT = LRUCache(3000), create_engine("sqlite://").dialect
_root, _commands = cache(typer.main.get_command), cache(catalogue._commands)


@contextmanager
def sharing(book):
    """Connections to the book stay open until the block ends. Those to its copies do not."""
    kept = {}

    def engine_for(address, creator, poolclass):
        database = creator.__self__
        key = database.read_only if database.path.absolute() == book.absolute() else None
        if key in kept:
            return kept[key]
        pool = poolclass if key is None else QueuePool
        engine = create_engine(
            address, creator=creator, poolclass=pool, execution_options={"compiled_cache": _COMPILED}
        )
        # The dialect is a part of the cache's key.
        engine.dialect = _DIALECT
        if key is not None:
            kept[key], engine.dispose = engine, lambda: None
        return engine

    usual = gc.get_threshold()
    gc.set_threshold(200_000, 50, 100)
    try:
        with (
            patch.object(typer.main, "get_command", _root),
            patch.object(catalogue, "_commands", _commands),
            patch.object(sqlite, "create_engine", engine_for),
        ):
            yield
    finally:
        gc.set_threshold(*usual)
        for engine in kept.values():
            engine.pool.dispose()
