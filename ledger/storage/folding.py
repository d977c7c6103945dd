"""Text without case or accents, in SQL. Neither database's own `lower` drops an accent."""

from typing import Any

from sqlalchemy import String
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement

from ledger.values import folded

_LATIN = {letter: bare for letter in map(chr, range(0xC0, 0x180)) if len(bare := folded(letter)) == 1}


class Folded(FunctionElement[str]):
    """Each connection to SQLite is given `folded` itself under this name."""

    name, type, inherit_cache = "folded", String(), True


@compiles(Folded, "sqlite")
def _in_sqlite(element: Folded, compiler: SQLCompiler, **options: Any) -> str:
    return f"folded({compiler.process(element.clauses, **options)})"


@compiles(Folded)
def _in_postgres(element: Folded, compiler: SQLCompiler, **options: Any) -> str:
    text = compiler.process(element.clauses, **options)
    return f"lower(translate({text}, '{''.join(_LATIN)}', '{''.join(_LATIN.values())}'))"
