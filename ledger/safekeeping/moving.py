"""Moving a book to another database, and taking a move back."""

from ledger.book import Book, database_at
from ledger.controls.users import SUPERVISOR, has_role, require
from ledger.master_data.setting_changes import store_setting
from ledger.posting.writer import head
from ledger.problems import Problem, Refusal, refusal
from ledger.safekeeping.copying import copy_into, has_work_beyond
from ledger.safekeeping.verification.verify import Verdict
from ledger.storage.database import Database
from ledger.storage.sqlite import SqliteFile
from ledger.transaction import Transaction


def _place(database: Database) -> str:
    return str(database.path.absolute() if isinstance(database, SqliteFile) else database)


def move(book: Book, location: str) -> tuple[Verdict, str]:
    """Copy the book with its chain, and leave the old one for reading only. Nobody can book meanwhile."""
    database = database_at(location)
    if _place(database) == _place(book.database):
        raise refusal("The book is already there.", "Name a new, empty database.")
    with book.write() as transaction:
        require(transaction, SUPERVISOR, "moving the book")
        if not has_role(transaction, login := database.login(), SUPERVISOR):
            cause = (
                f"At {database} you are {login}, who is no supervisor of this book, so nobody could set it up there."
            )
            raise refusal(cause, f"Run `tierbook users add {login} --role supervisor` first.")
        verdict = copy_into(transaction, database, "move", str(book), book.rights)
        store_setting(transaction, "moved-to", _place(database))
    return verdict, str(database)


def undo_move(book: Book, location: str = "") -> list[Problem]:
    """The old book can be written again and the new one cannot, so that there are never two. Returns warnings."""
    if book.database.read_only:
        raise refusal("The book is open read-only.", "Leave out --read-only.")
    with book.database.transaction(write=True, is_work=True) as connection:
        old = Transaction(connection, book.user)
        require(old, SUPERVISOR, "taking a move back")
        if not (place := old.settings.values.get("moved-to")):
            raise refusal(f"{book} has not moved.", "Name the old book with --book.")
        store_setting(old, "moved-to", "")
        try:
            other = Book.open(location or place)
        except Refusal as refused:
            remedy = "Whatever was booked there is not in this book. See that nobody uses it again."
            return [Problem(f"{place} could not be looked at. {refused.problems[0].cause}", remedy)]
        with other.database.transaction(write=True) as theirs:
            new = Transaction(theirs, other.user)
            if head(new) != head(old) or has_work_beyond(new, old):
                remedy = f"Bring it back whole: `tierbook --book {place} move NEW.db`, or `backup` and `restore`."
                raise refusal(f"Work has been done in {place} since the move.", remedy)
            store_setting(new, "moved-to", _place(book.database))
        other.close()
    return []
