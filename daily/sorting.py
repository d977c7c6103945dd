"""Sorting the inbox into what the book has taken, what is passed over, and what is still to be booked."""

from collections.abc import Sequence

from daily.arrivals import Arrival
from daily.inbox import Entry
from daily.summary import PASSED_OVER, REFUSED, REJECTED, WAITS, FileLine, Summary, one_line
from imports.importing import informed
from imports.tables.sheet import ReadOptions
from ledger.book import Book
from ledger.problems import Origin, Problem, Refusal
from ledger.sameness import files
from ledger.sameness.files import Standing
from ledger.storage.watch import current

NOT_BOOKED = "None of it is in the book."


def options_of(book: Book) -> ReadOptions:
    with book.read() as transaction:
        return informed(transaction, ReadOptions(), "")


def _by_its_sheets(book: Book, arrival: Arrival, options: ReadOptions) -> Standing | None:
    """A workbook that was imported by hand, in which every sheet of steps must have been taken."""
    if not (digests := arrival.sheet_digests(options)):
        return None
    with book.read() as transaction:
        found = files.standings(transaction, digests)
    unfinished = [one for one in found.values() if one.state != files.TAKEN]
    return next(iter(unfinished), Standing(files.TAKEN) if found.keys() == set(digests) else None)


def _looked_into(
    book: Book, arrival: Arrival, known: Standing | None, options: ReadOptions, may_note: bool
) -> Standing | None:
    """What took a closer look to recognise is noted, so that its hash is enough from then on."""
    is_settled = known and not (known.state == files.REJECTED and not known.is_past)
    found = known if is_settled or not arrival.digest else _by_its_sheets(book, arrival, options) or known
    if may_note and found and found.state == files.TAKEN and (found is not known or found.number):
        with book.write() as transaction:
            files.note(transaction, arrival.digest, arrival.name, "by hand")
    return found


def _tell_kind(arrival: Arrival, options: ReadOptions) -> None:
    current().go_on()
    try:
        arrival.tell_kind(options)
    except Refusal as refused:
        arrival.becomes(REFUSED, "Its kind cannot be told.", refused.problems)


def _stands_as(arrival: Arrival, standing: Standing) -> None:
    arrival.number = standing.number
    if standing.state == files.WAITS:
        arrival.becomes(WAITS, f"It waits, as number {standing.number}, for a second person.")
        return
    rejected = f"{standing.rejected_by} rejected it, as number {standing.number}: {standing.reason.rstrip('.')}."
    if standing.is_past:
        arrival.becomes(PASSED_OVER, f"{rejected} A day has been closed since.")
    else:
        arrival.becomes(REJECTED, rejected)


def sort_inbox(book: Book, entries: Sequence[Entry], summary: Summary) -> list[Arrival]:
    """Returns the files that the book has not taken. One that it has is never opened again."""
    with book.read() as transaction:
        known = files.standings(transaction, {entry.digest for entry in entries if entry.digest})
    arrivals, first_of, options = list[Arrival](), dict[str, Arrival](), options_of(book)
    for entry in entries:
        arrival = Arrival(entry.path, entry.digest, entry.modified)
        standing = _looked_into(book, arrival, known.get(entry.digest), options, may_note=not summary.was_closed)
        if standing and standing.state == files.TAKEN:
            summary.taken_before += 1
        elif entry.passed_over:
            summary.files.append(FileLine(one_line(entry.path.name), "", PASSED_OVER, entry.passed_over))
        elif entry.fault:
            remedy = "Put that right, or take it out of the inbox."
            arrival.becomes(REFUSED, NOT_BOOKED, [Problem(entry.fault, remedy, origin=Origin(entry.path.name))])
            arrivals.append(arrival)
        elif (first := first_of.setdefault(entry.digest, arrival)) is not arrival:
            summary.files.append(
                FileLine(arrival.name, "", PASSED_OVER, f"It is a copy of {first.name}.", entry.digest)
            )
        else:
            if not (standing and standing.is_past):
                _tell_kind(arrival, options)
            if standing:
                _stands_as(arrival, standing)
            arrivals.append(arrival)
    return arrivals
