"""Moving a book to another database, and taking a move back."""

from sqlalchemy import func, select

from ledger.book import Book, database_at
from ledger.controls.users import SUPERVISOR, has_role, require
from ledger.master_data.setting_changes import store_setting
from ledger.posting.writer import head
from ledger.problems import Problem, Refusal, refusal
from ledger.safekeeping.copying import copy_into, has_work_beyond
from ledger.safekeeping.verification.verify import Verdict
from ledger.storage import tables, watch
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
    is_new_file, commits = isinstance(database, SqliteFile) and not database.path.exists(), watch.current().commits
    try:
        return _moved(book, database), str(database)
    except BaseException:
        # Unless the old book is locked, the copy would be a second one.
        if is_new_file and isinstance(database, SqliteFile) and watch.current().commits == commits:
            database.path.unlink(missing_ok=True)
        raise


def _moved(book: Book, database: Database) -> Verdict:
    with book.write() as transaction:
        require(transaction, SUPERVISOR, "moving the book")
        if not has_role(transaction, login := database.login(), SUPERVISOR):
            cause = (
                f"At {database} you are {login}, who is no supervisor of this book, so nobody could set it up there."
            )
            raise refusal(cause, f"Run `tierbook users add {login} --role supervisor` first.")
        verdict = copy_into(transaction, database, "move", str(book), book.rights)
        store_setting(transaction, "moved-to", _place(database))
    return verdict


def _is_the_copy(new: Transaction, old: Transaction) -> bool:
    """The move took the same line of the trail in both."""
    rows = tables.trail
    line = old.scalar(select(func.max(rows.c.id)).where(rows.c.subject == "setting", rows.c.key == "moved-to"))
    return bool(new.scalar(select(rows.c.action).where(rows.c.id == line, rows.c.subject == "book")) == "move")


def undo_move(book: Book, location: str = "", is_lost: bool = False) -> list[Problem]:
    """The old book can be written again and the new one cannot, so that there are never two. Returns warnings."""
    if book.database.read_only:
        raise refusal("The book is open read-only.", "Leave out --read-only.")
    with book.database.transaction(write=True, is_work=True) as connection:
        old = Transaction(connection, book.user)
        require(old, SUPERVISOR, "taking a move back")
        if not (place := old.settings.values.get("moved-to")):
            raise refusal(f"{book} has not moved.", "Name the old book with --book.")
        try:
            other = Book.open(location or place)
        except Refusal as refused:
            if not is_lost:
                raise refusal(refused.problems[0].cause, "Try again, or if it is lost for good, give --lost.") from None
            store_setting(old, "moved-to", "")
            return [Problem(f"Whatever was booked in {place} is not in this book.", "See that nobody uses it again.")]
        with other.database.transaction(write=True) as theirs:
            new = Transaction(theirs, other.user)
            if not _is_the_copy(new, old):
                raise refusal(f"{other} is not where this book moved.", f"It moved to {place}.")
            if onward := new.settings.values.get("moved-to"):
                raise refusal(f"{other} has itself moved, to {onward}.", "Take that move back first.")
            if head(new) != head(old) or has_work_beyond(new, old):
                remedy = f"Bring it back whole: `tierbook --book {place} move NEW.db`, or `backup` and `restore`."
                raise refusal(f"Work has been done in {place} since the move.", remedy)
            store_setting(new, "moved-to", _place(book.database))
        other.close()
        store_setting(old, "moved-to", "")
    return []
