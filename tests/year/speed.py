"""Each command builds its options and compiles its SQL anew. Thousands in one process can share both."""

from contextlib import contextmanager
from functools import cache
from unittest.mock import patch

import typer.main
from sqlalchemy import Engine, event
from sqlalchemy.util import LRUCache

_COMPILED, _DIALECTS = LRUCache(2000), {}
_built_once = cache(typer.main.get_command_from_info)


def _share(connection):
    # The dialect is a part of the cache's key.
    connection.dialect = _DIALECTS.setdefault(connection.dialect.name, connection.dialect)
    connection.execution_options(compiled_cache=_COMPILED)


@contextmanager
def compiling_once():
    event.listen(Engine, "engine_connect", _share)
    try:
        with patch.object(typer.main, "get_command_from_info", _built_once):
            yield
    finally:
        event.remove(Engine, "engine_connect", _share)
