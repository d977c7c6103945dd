"""The day's job from first step to last. Each step is kept as it ends, so a run that is stopped goes on from there."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from daily import tasks
from daily.booking import Booking
from daily.folders import check_folders, check_writable, turn_at
from daily.inbox import Entry, come_since, look_through
from daily.outbox import Outbox
from daily.reconciling import compare_closed, reconcile
from daily.sorting import sort_inbox
from daily.summary import HELD, Summary, Task, command, one_line
from ledger.book import Book
from ledger.problems import Refusal, Undecided, listed, refusal
from ledger.reports.closings import ClosedDays, closed_with, last_without_vpjud
from ledger.safekeeping.closing import close_day
from ledger.settings import Settings
from ledger.storage.watch import current
from ledger.transaction import OnProgress, quietly
from ledger.values import check_day


def _closing_of(book: Book, day: date) -> ClosedDays | None:
    with book.read() as transaction:
        closing = closed_with(transaction, day)
    if closing and closing.day != day:
        cause = f"{day} was closed together with {closing.day}, whose VPJUD.DBF covers both."
        raise refusal(cause, f"Run {closing.day} instead, or a day that is open.", "date")
    return closing


def _admitted(book: Book, day: date) -> Settings:
    """Who may not change the book is told so before anything is read or written."""
    check_day(day)
    with book.write(dry_run=True) as transaction:
        settings = transaction.settings
    if day > settings.today:
        raise refusal(f"{day} has not come yet.", "Run a day when its work is done.", "date")
    return settings


@contextmanager
def _or_else(summary: Summary, what: str) -> Iterator[None]:
    """Earlier steps are kept, so a failure goes into the summary beside them."""
    try:
        yield
    except Refusal as refused:
        current().go_on()
        if isinstance(refused, Undecided):
            raise
        summary.to_do.append(Task(what, list(map(str, refused.problems))))
    except OSError as error:
        cause = f"{error.filename or 'A file'}: {error.strerror or error}."
        summary.to_do.append(Task(what, [cause], "Check your rights and the disk."))


def _take_in(book: Book, entries: list[Entry], summary: Summary, settings: Settings, on_progress: OnProgress) -> None:
    arrivals = sort_inbox(book, entries, summary)
    booking = Booking(book, arrivals, summary, on_progress)
    with _or_else(summary, "The run could not go on."):
        if summary.was_closed and settings.closed_through:
            booking.look_only(settings.closed_through)
        else:
            booking.run(settings.has_local_depository)
    for one in (one for one in arrivals if not one.state):
        one.becomes(HELD, "The run did not get that far.")
    summary.files += (one.line for one in arrivals)
    summary.to_do[:0] = tasks.about_files(arrivals)
    if not summary.to_do:
        # Whatever held a file back has a task of its own. Should it not, the day must still not close over the file.
        summary.to_do += (Task(f"{one.name} is not booked.", [one.detail]) for one in arrivals if one.state == HELD)


def _close(book: Book, summary: Summary, on_progress: OnProgress) -> None:
    with book.write() as transaction:
        unsent = last_without_vpjud(transaction)
        closed = close_day(transaction, summary.day, on_progress)
    summary.seal, summary.open_operations = closed.seal, None if closed.already else len(closed.open_items)
    # The summary has its own line for the holdings that were not compared.
    summary.warnings += (str(one) for one in closed.warnings if "statement of holdings" not in one.cause)
    if unsent and not closed.already:
        again = command("day", "run", "--date", unsent)
        summary.warnings.insert(0, f"{unsent} is closed, but its VPJUD.DBF was never written. `{again}` writes it.")


def _bring_to_close(
    book: Book, inbox: Path, outbox: Path, entries: list[Entry], summary: Summary, on_progress: OnProgress
) -> None:
    if summary.to_do:
        # Every file that is not in the book would show as breaks, which nobody should be asked to explain.
        return
    reconcile(book, summary)
    if come := come_since(inbox, entries):
        names = listed((one_line(path.name) for path in come), most=3)
        summary.to_do.append(Task(f"{names} came or changed during the run.", remedy="The next run takes it."))
    if not summary.to_do:
        check_writable(outbox)
        _close(book, summary, on_progress)


def run_day(
    book: Book, day: date, inbox: Path, outbox: Path, on_progress: OnProgress = quietly, backup: bool = True
) -> Summary:
    """Refuses, with nothing booked, a call that cannot work. What goes wrong later is in the summary's `to_do`."""
    _admitted(book, day)
    check_folders(book, inbox, outbox)
    with turn_at(outbox, book.database.wait_seconds):
        settings, closing, entries = _admitted(book, day), _closing_of(book, day), look_through(inbox)
        summary = Summary(settings.name, day, was_closed=closing is not None)
        box = Outbox(book, outbox, summary, on_progress)
        box.clear_open_days(settings.closed_through)
        box.take_over_warnings()
        _take_in(book, entries, summary, settings, on_progress)
        if closing:
            compare_closed(book, summary)
        else:
            with _or_else(summary, f"{day} cannot be closed."):
                _bring_to_close(book, inbox, outbox, entries, summary, on_progress)
            closing = _closing_of(book, day) if summary.seal else None
            if summary.seal and not closing:
                summary.seal = ""
                summary.to_do.append(Task(f"Someone reopened {day} as soon as it was closed."))
        if closing:
            summary.first, summary.seal = closing.first, closing.seal
            for what, write in (
                ("VPJUD.DBF", box.write_vpjud),
                ("The confirmations", box.write_confirmations),
                *[("The backup", box.write_backup)] * backup,
            ):
                with _or_else(summary, f"{what} could not be written."):
                    write(closing)
        with _or_else(summary, "The summary could not be saved."):
            box.save_summary(closing)
    return summary
