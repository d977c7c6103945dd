"""Statements compiled once and run on the driver's own cursor, for paths that run once a row."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import chain, count
from operator import itemgetter
from typing import Any, NamedTuple

from sqlalchemy import ClauseElement, Connection, Dialect, Select, Table
from sqlalchemy.sql.compiler import SQLCompiler

Values = Sequence[Any]
_STREAMS = count()
_MOST_VALUES = 8000


class _Compiled(NamedTuple):
    sql: str
    arrange: Callable[[Values], Values]
    converters: list[tuple[int, Callable[[Any], Any]]]


class Prepared:
    """A statement with named parameters, which callers give by position in the order of `names`."""

    def __init__(self, statement: ClauseElement, *names: str) -> None:
        self._statement, self._names = statement, names
        self._compiled: dict[str, _Compiled] = {}

    def compiled(self, dialect: Dialect) -> _Compiled:
        if dialect.name not in self._compiled:
            self._compiled[dialect.name] = self._compile(dialect)
        return self._compiled[dialect.name]

    def _compile(self, dialect: Dialect) -> _Compiled:
        compiled = self._statement.compile(dialect=dialect)
        assert isinstance(compiled, SQLCompiler)
        places = [self._names.index(name) for name in compiled.positiontup or ()]
        arrange = tuple if places == list(range(len(self._names))) else itemgetter(*places)
        columns = self._statement.selected_columns if isinstance(self._statement, Select) else ()
        converters: list[tuple[int, Callable[[Any], Any]]] = [
            (place, converter)
            for place, column in enumerate(columns)
            if (converter := column.type.dialect_impl(dialect).result_processor(dialect, None))
        ]
        return _Compiled(str(compiled), arrange, converters if dialect.name == "sqlite" else [])


@cache
def _insertion(table: Table) -> Prepared:
    return Prepared(table.insert(), *table.columns.keys())


def _converted(rows: list[Any], converters: list[tuple[int, Callable[[Any], Any]]]) -> list[Any]:
    if not converters:
        return rows
    lists = list(map(list, rows))
    for place, convert in converters:
        for row in lists:
            row[place] = convert(row[place])
    return lists


class Direct:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._dialect = connection.dialect
        self._cursor = connection.connection.cursor()

    def rows(self, prepared: Prepared, *values: Any) -> list[Any]:
        sql, arrange, converters = prepared.compiled(self._dialect)
        self._cursor.execute(sql, arrange(values))
        return _converted(list(self._cursor.fetchall()), converters)

    def stream(self, prepared: Prepared, *values: Any) -> Iterator[Any]:
        """Rows in flat memory. Dates stay as the driver gives them, which `str` makes alike."""
        return chain.from_iterable(self._batches(prepared, values))

    def _batches(self, prepared: Prepared, values: Values) -> Iterator[Sequence[Any]]:
        sql, arrange, _ = prepared.compiled(self._dialect)
        # PostgreSQL's driver reads all rows at once unless the cursor has a name.
        names = () if self._dialect.name == "sqlite" else (f"stream_{next(_STREAMS)}",)
        cursor = self._connection.connection.cursor(*names)
        cursor.execute(sql, arrange(values))
        while rows := cursor.fetchmany(2000):
            yield rows
        cursor.close()

    def each(self, prepared: Prepared, rows: Sequence[Values]) -> None:
        if rows:
            sql, arrange, _ = prepared.compiled(self._dialect)
            self._cursor.executemany(sql, rows if arrange is tuple else list(map(arrange, rows)))

    def insert(self, table: Table, rows: Sequence[Values]) -> None:
        """Rows hold every column, in the table's order."""
        quote = self._dialect.identifier_preparer.quote
        target = f"{quote(table.name)} ({', '.join(map(quote, table.columns.keys()))})"
        if len(rows) < 50:
            self.each(_insertion(table), rows)
            return
        if self._dialect.name == "sqlite":
            # A statement pays once for its triggers' journal, however many rows it has.
            size, marks = _MOST_VALUES // len(table.columns), f"({', '.join('?' * len(table.columns))})"
            for start in range(0, len(rows), size):
                part = rows[start : start + size]
                self._cursor.execute(
                    f"INSERT INTO {target} VALUES {', '.join([marks] * len(part))}", [*chain.from_iterable(part)]
                )
            return
        cursor: Any = self._cursor
        with cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)
