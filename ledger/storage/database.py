"""What a book needs of its database, whichever it is."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from sqlalchemy import Connection, Engine
from sqlalchemy.exc import DBAPIError

from ledger.problems import Refusal, refusal
from ledger.storage.direct import closing_cursors
from ledger.storage.watch import committing, current

WAIT_SECONDS = 60.0


class Database(ABC):
    engine: Engine
    # The driver's own errors, which the fast paths meet unwrapped.
    errors: type[Exception]

    def __init__(self, read_only: bool, wait_seconds: float) -> None:
        self.read_only, self.wait_seconds = read_only, wait_seconds

    @abstractmethod
    def begin(self, connection: Connection, write: bool) -> None:
        """A reader gets one consistent view. Writers take their turn before they read anything."""

    @abstractmethod
    def explained(self, error: BaseException) -> Refusal:
        """A failure in plain words."""

    @abstractmethod
    def login(self) -> str:
        """Who is acting. Tierbook keeps no passwords, and takes the word of the system that let them in."""

    @contextmanager
    def transaction(self, write: bool, keep: bool = True, is_work: bool = False) -> Iterator[Connection]:
        """`is_work` marks what a person asked for, as against an upgrade or a note in the trail."""
        try:
            with self.engine.connect() as connection, closing_cursors(connection):
                self.begin(connection, write)
                yield connection
                if write and keep:
                    if is_work:
                        current().go_on()
                    with committing() if is_work else nullcontext():
                        connection.commit()
        except (DBAPIError, self.errors) as error:
            raise self.explained((error.orig if isinstance(error, DBAPIError) else None) or error) from None

    def busy(self) -> Refusal:
        cause = f"Someone else has been using the book for more than {self.wait_seconds:g} seconds."
        return refusal(cause, "Try again when their import or export has finished.")
