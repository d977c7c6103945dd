"""Statements compiled once and run on the driver's own cursor, for paths that run once a row."""

import sqlite3
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import cache
from itertools import chain, count
from operator import itemgetter
from typing import Any, NamedTuple
from weakref import WeakSet

from sqlalchemy import ClauseElement, Connection, Dialect, Select, Table, event
from sqlalchemy.sql.compiler import SQLCompiler

Values = Sequence[Any]
_STREAMS = count()
_FEW_ROWS, _SIZES = 16, (1024, 256, 64, 16, 4)


class _Compiled(NamedTuple):
    sql: str
    arrange: Callable[[Values], Values]
    converters: list[tuple[int, Callable[[Any], Any]]]


def _picking(places: Sequence[int]) -> Callable[[Values], Values]:
    return itemgetter(*places) if len(places) > 1 else lambda values: [values[place] for place in places]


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
        arrange = tuple if places == list(range(len(self._names))) else _picking(places)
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


@contextmanager
def closing_cursors(connection: Connection) -> Iterator[None]:
    """SQLite keeps its file open for as long as any cursor has a statement, and Windows cannot then rename it."""
    cursors = connection.info["cursors"] = WeakSet[Any]()
    if connection.dialect.name == "sqlite":
        event.listen(connection, "before_cursor_execute", lambda _, cursor, *rest: cursors.add(cursor))
    try:
        yield
    finally:
        for cursor in list(cursors) if connection.dialect.name == "sqlite" else ():
            with suppress(sqlite3.Error):
                cursor.close()


class Direct:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._dialect = connection.dialect
        self._cursor = self._new_cursor()
        self._inserting: Future[None] | None = None

    def _new_cursor(self, *names: str) -> Any:
        cursor = self._connection.connection.cursor(*names)
        self._connection.info.get("cursors", set()).add(cursor)
        return cursor

    def rows(self, prepared: Prepared, *values: Any) -> list[Any]:
        sql, arrange, converters = prepared.compiled(self._dialect)
        self.wait()
        self._cursor.execute(sql, arrange(values))
        return _converted(list(self._cursor.fetchall()), converters)

    def stream(self, prepared: Prepared, *values: Any) -> Iterator[Any]:
        """Rows in flat memory. Dates stay as the driver gives them, which `str` makes alike."""
        return chain.from_iterable(self._batches(prepared, values))

    def _batches(self, prepared: Prepared, values: Values) -> Iterator[Sequence[Any]]:
        sql, arrange, _ = prepared.compiled(self._dialect)
        self.wait()
        # PostgreSQL's driver reads all rows at once unless the cursor has a name.
        names = () if self._dialect.name == "sqlite" else (f"stream_{next(_STREAMS)}",)
        cursor = self._new_cursor(*names)
        cursor.execute(sql, arrange(values))
        while rows := cursor.fetchmany(2000):
            yield rows
        cursor.close()

    def each(self, prepared: Prepared, rows: Sequence[Values]) -> None:
        if rows:
            self.wait()
            sql, arrange, _ = prepared.compiled(self._dialect)
            self._cursor.executemany(sql, rows if arrange is tuple else list(map(arrange, rows)))

    def insert(self, table: Table, rows: Sequence[Values]) -> None:
        """Rows hold every column, in the table's order."""
        self.wait()
        self._insert(table, rows)

    def insert_meanwhile(self, tables: Sequence[tuple[Table, Sequence[Values]]]) -> None:
        """SQLite inserts in a thread while the caller goes on. Whatever needs the database next waits for it."""
        self.wait()

        def work() -> None:
            for table, rows in tables:
                self._insert(table, rows)

        is_long = sum(len(rows) for _, rows in tables) > _SIZES[0]
        if is_long and self._dialect.name == "sqlite" and sqlite3.threadsafety == 3:
            with_one_thread = ThreadPoolExecutor(1)
            self._inserting = with_one_thread.submit(work)
            with_one_thread.shutdown(wait=False)
        else:
            work()

    def wait(self) -> None:
        """Raises what the inserts in the background raised. Not even Ctrl+C may end a transaction under them."""
        if inserting := self._inserting:
            try:
                inserting.result()
            finally:
                self._inserting = None
                wait([inserting])

    def _insert(self, table: Table, rows: Sequence[Values]) -> None:
        quote = self._dialect.identifier_preparer.quote
        target = f"{quote(table.name)} ({', '.join(map(quote, table.columns.keys()))})" if len(rows) > _FEW_ROWS else ""
        if target and self._dialect.name != "sqlite":
            cursor: Any = self._cursor
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
            return
        # A statement pays once for its triggers, however many rows it has. Few sizes keep the statements cached.
        start, marks = 0, f"({', '.join('?' * len(table.columns))})"
        for size in _SIZES if target else ():
            while len(rows) - start >= size:
                values = [*chain.from_iterable(rows[start : start + size])]
                self._cursor.execute(f"INSERT INTO {target} VALUES {', '.join([marks] * size)}", values)
                start += size
        if start < len(rows):
            self._cursor.executemany(_insertion(table).compiled(self._dialect).sql, rows[start:])
