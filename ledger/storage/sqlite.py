"""A book in a SQLite file."""

import os
import shutil
import sqlite3
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import date
from functools import cache
from pathlib import Path, PurePath
from time import monotonic
from urllib.parse import quote

from sqlalchemy import Connection, NullPool, create_engine
from sqlalchemy.exc import OperationalError

from ledger.problems import Refusal, refusal
from ledger.storage.database import WAIT_SECONDS, Database
from ledger.storage.files import Rights, placed_when_complete
from ledger.storage.watch import current
from ledger.values import folded

PAGES_A_STEP, _MOST_STARTS = 4000, 4
# Of SQLite's own machine, between two looks at whether a long read must stop.
STEPS_A_LOOK = 20_000

sqlite3.register_adapter(date, cache(date.isoformat))
# Without an adapter, the driver searches for one at every NULL.
sqlite3.register_adapter(type(None), {None: None}.get)


def system_login() -> str:
    if sys.platform == "win32":
        # From the system itself, and not from %USERNAME%, which anyone can set.
        return os.getlogin()
    import pwd

    try:
        # Not $USER, which anyone can set.
        return pwd.getpwuid(os.getuid()).pw_name
    except KeyError:
        return f"uid-{os.getuid()}"


def uri_of(path: PurePath) -> str:
    """SQLite takes no host, so a Windows share's server goes into the path."""
    text = path.as_posix()
    return f"file://{'/' * (not text.startswith('/'))}{quote(os.fsencode(text), safe='/:')}"


@contextmanager
def _emptied(path: Path) -> Iterator[sqlite3.Connection]:
    """It has no journal, so what a copy that was broken off has left is no database."""
    path.write_bytes(b"")
    with closing(sqlite3.connect(path)) as copy:
        copy.executescript("PRAGMA journal_mode=OFF; PRAGMA synchronous=OFF")
        yield copy


class _Overtaken(Exception):
    """Writers commit more often than a copy in steps can finish."""


class _Steps:
    """Watches a copy in steps."""

    def __init__(self, database: Database) -> None:
        self._database, self._done, self._starts = database, 0, 1

    def __call__(self, status: int, remaining: int, total: int) -> None:
        current().go_on()
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise self._database.busy()
        self._starts += total - remaining <= self._done
        self._done = total - remaining
        if self._starts > _MOST_STARTS and remaining:
            raise _Overtaken


class SqliteFile(Database):
    errors = sqlite3.Error

    def __init__(self, path: Path, read_only: bool = False, wait_seconds: float = WAIT_SECONDS) -> None:
        super().__init__(read_only, wait_seconds)
        self.path = path
        self.engine = create_engine("sqlite://", creator=self.connect, poolclass=NullPool)

    def __str__(self) -> str:
        return str(self.path)

    def login(self) -> str:
        return system_login()

    def connect(self) -> sqlite3.Connection:
        address = f"{uri_of(self.path.absolute())}?mode={'ro' if self.read_only else 'rw'}"
        # The driver's own transactions do not cover a SELECT, so a balance check would be unprotected.
        connection = sqlite3.connect(
            address,
            uri=True,
            timeout=self.wait_seconds,
            isolation_level=None,
            check_same_thread=False,
            cached_statements=512,
        )
        # The rollback journal is kept: WAL does not work on network shares.
        for pragma in ("foreign_keys=ON", "synchronous=EXTRA"):
            connection.execute(f"PRAGMA {pragma}")
        connection.create_function("folded", 1, lambda text: text and folded(text), deterministic=True)
        # Ctrl+C is noticed only while Python runs, so a long statement must come up for it.
        connection.set_progress_handler(lambda: None, 2_000_000)
        return connection

    def copy_to(self, path: Path) -> None:
        """One consistent copy, which the caller puts on the disk if it is to last.

        It goes in short steps, between which writers commit. Each commit starts it anew, so at last it goes in one.
        """
        try:
            with closing(self.connect()) as original:
                try:
                    with _emptied(path) as copy:
                        original.backup(copy, pages=PAGES_A_STEP, progress=_Steps(self), sleep=0.01)
                except _Overtaken:
                    with _emptied(path) as copy:
                        original.execute("BEGIN")
                        original.execute("SELECT count(*) FROM sqlite_master")
                        original.backup(copy)
        except sqlite3.Error as error:
            raise self.explained(error) from None

    @contextmanager
    def stopping(self, connection: Connection, must_stop: Callable[[], bool]) -> Iterator[None]:
        """Break off whatever statement runs once that is true. The view that the reader has is fixed first."""
        connection.exec_driver_sql("SELECT count(*) FROM sqlite_master").all()
        connection.connection.set_progress_handler(must_stop, STEPS_A_LOOK)
        try:
            yield
        finally:
            if not connection.invalidated:
                connection.connection.set_progress_handler(None, 0)

    def mark(self) -> int:
        """A number in the file's header, which is no part of the book."""
        with self.transaction(write=False) as connection:
            return int(connection.exec_driver_sql("PRAGMA user_version").scalar_one())

    def set_mark(self, number: int) -> None:
        with self.transaction(write=True) as connection:
            connection.exec_driver_sql(f"PRAGMA user_version={number:d}")

    def take_over(self, fresh: Path, kept: Path) -> None:
        """Copy this file to `kept`, and fill it from `fresh`. It stays the same file, with its rights and links."""
        try:
            with closing(self.connect()) as own, closing(sqlite3.connect(fresh)) as new:
                own.executescript("PRAGMA locking_mode=EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT")
                with (
                    placed_when_complete(kept, rights=Rights.of(self.path)) as scratch,
                    closing(sqlite3.connect(scratch)) as copy,
                ):
                    own.backup(copy)
                new.backup(own)
        except sqlite3.Error as error:
            if not getattr(error, "sqlite_errorname", "").startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT")):
                raise self.explained(error) from None
            self._overwrite(fresh, kept)

    def _overwrite(self, fresh: Path, kept: Path) -> None:
        """A file that SQLite cannot read is kept byte for byte, with the journal that it may need."""
        with placed_when_complete(kept, overwrite=True, over_a_book=True, rights=Rights.of(self.path)) as scratch:
            shutil.copyfile(self.path, scratch)
        if (journal := Path(f"{self.path}-journal")).exists():
            journal.rename(f"{kept}-journal")
        with self.path.open("wb") as own, fresh.open("rb") as new:
            shutil.copyfileobj(new, own)
            own.flush()
            os.fsync(own.fileno())

    def begin(self, connection: Connection, write: bool) -> None:
        # In kilobytes. A writer keeps its changed pages in the cache for as long as they fit.
        connection.exec_driver_sql(f"PRAGMA cache_size=-{200_000 if write else 24_000}")
        if write:
            self._take_turn(connection)
        else:
            connection.exec_driver_sql("BEGIN")

    def _take_turn(self, connection: Connection) -> None:
        """In short waits, so that a person can stop between them."""
        run, deadline = connection.exec_driver_sql, monotonic() + self.wait_seconds
        run(f"PRAGMA busy_timeout={min(int(self.wait_seconds * 1000), 250)}")
        while True:
            try:
                run("BEGIN IMMEDIATE")
                break
            except OperationalError as error:
                if not getattr(error.orig, "sqlite_errorname", "").startswith("SQLITE_BUSY") or monotonic() > deadline:
                    raise
                current().go_on()
        run(f"PRAGMA busy_timeout={int(self.wait_seconds * 1000)}")

    def explained(self, error: BaseException) -> Refusal:
        name = getattr(error, "sqlite_errorname", "")
        if name == "SQLITE_INTERRUPT":
            raise KeyboardInterrupt
        if name.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            return self.busy()
        if name.startswith("SQLITE_FULL"):
            return refusal(f"The disk that holds {self} is full.", "Free some space and try again.")
        if name == "SQLITE_READONLY_ROLLBACK":
            remedy = "Have someone who may write run `tierbook verify`, which undoes it."
            return refusal(f"A booking in {self} was interrupted, and a reader cannot undo it.", remedy)
        if name.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_PERM")):
            return refusal(f"{self} cannot be used ({error}).", "Check your rights to the file and to its folder.")
        if name.startswith("SQLITE_NOTADB"):
            return refusal(f"{self} is not a Tierbook book.", "Check --book and TIERBOOK_BOOK.")
        if name.startswith("SQLITE_CORRUPT"):
            return refusal(f"{self} is damaged ({error}).", "Keep the file as it is, and restore the latest backup.")
        return refusal(
            f"The database {self} reported: {error}.", "Check that the disk has room, then run `tierbook verify`."
        )
