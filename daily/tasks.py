"""What a person must do about each thing that holds up the day, with the commands for it."""

import re
import shlex
from collections.abc import Iterator, Sequence
from datetime import date

from daily.arrivals import Arrival, turn_of
from daily.retrying import commands_in, ways_past
from daily.summary import HELD, LATE, MISDATED, REFUSED, REJECTED, WAITS, Task, command, one_line
from imports.kinds import STATEMENT
from ledger.controls.held_back import HeldBack
from ledger.posting.directory import Directory
from ledger.problems import counted, listed
from ledger.queries.report import Row
from ledger.reconciliation.model import BANK_ENTRY, ENTRY, EVENT, HOLDING, MOVEMENT, Break
from ledger.transaction import Transaction

_BY_HAND = "Correct the file, or take it out of the inbox, or import it by hand with any option named above."
_AS_SAID = "Do as that says, or take the file out of the inbox."
_SECOND_PERSON = "A second person must look at it, and approve or reject it."
_MOST_NAMED = 4
# The cause of a movement that takes an earlier one back, and so has no operation of its own to book.
_REVERSAL = re.compile("^reverses | shows a reversal of ")


def _named_commands(one: Arrival) -> list[str]:
    named = dict.fromkeys(words for problem in one.problems for words in commands_in(problem.remedy))
    return [command(*(one.path if word == "FILE" else word for word in words)) for words in named][:_MOST_NAMED]


def _refused(one: Arrival, arrivals: Sequence[Arrival]) -> Task:
    what, problems, named = f"{one.name} cannot be booked.", list(map(str, one.problems)), _named_commands(one)
    if not one.kind:
        has_remedy = all("out of the inbox" in problem.remedy for problem in one.problems)
        return Task(what, problems, "" if has_remedy else _BY_HAND, named)
    fellows = [other for other in arrivals if other.kind == one.kind == STATEMENT and other.state == HELD]
    # In the run's own order, since with --replace the later statement corrects the earlier.
    paths = [file.path for file in sorted([one, *fellows], key=turn_of)]
    ways = ways_past(one.problems, one.kind)
    if named and not any(ways) and all(any(commands_in(problem.remedy)) for problem in one.problems):
        # Importing it by hand would only repeat the refusal, and the next run takes it.
        return Task(what, problems, _AS_SAID, named)
    return Task(what, problems, _BY_HAND, [*named, *(command("import", one.kind, *paths, *way) for way in ways)])


def about_files(arrivals: Sequence[Arrival]) -> Iterator[Task]:
    """A file that is only held back needs nothing of its own."""
    yield from (_refused(one, arrivals) for one in arrivals if one.state == REFUSED)
    for one in (one for one in arrivals if one.state == MISDATED):
        yield Task(f"{one.name} has a date that is unlikely.", list(map(str, one.problems)))
    for number in dict.fromkeys(one.number for one in arrivals if one.state == WAITS):
        names = [one.name for one in arrivals if one.state == WAITS and one.number == number]
        yield Task(
            f"{listed(names, most=3)} {'waits' if len(names) == 1 else 'wait'} for approval, as number {number}.",
            remedy=_SECOND_PERSON,
            commands=[command("approvals", "list"), command("approvals", "approve", number)],
        )
    for one in (one for one in arrivals if one.state == REJECTED):
        remedy = "Take it out of the inbox, or put a corrected file in its place. To ask once more, import it by hand."
        commands = [command("import", one.kind, one.path)] * bool(one.kind)
        yield Task(f"{one.name} was rejected.", [one.detail], remedy, commands)
    if late := [one for one in arrivals if one.state == LATE]:
        yield Task(
            f"{listed((one.name for one in late), most=3)} came for a day that is closed.",
            [str(problem) for one in late for problem in one.problems],
            "Have a supervisor reopen the day, and run it again. Until then it may hold up the next day's run too.",
            [command("day", "reopen", "--reason", "A file came late")],
        )


def about_request(one: HeldBack) -> Task:
    return Task(
        f"Number {one.id} waits for approval, and a closed day could not take it: {one_line(one.summary)}.",
        remedy=_SECOND_PERSON,
        commands=[command("approvals", "approve", one.id), command("approvals", "reject", one.id, "--reason", "WHY")],
    )


def _booking_first(transaction: Transaction, one: Break) -> tuple[str, list[str]]:
    """For a movement that fits nothing. Only a transfer can be spelled out, since a trade has its own terms."""
    operation, noun = ("fop-out", "delivery") if one.difference > 0 else ("fop-in", "receipt")
    post = command(
        "post", operation, "--reference", "REFERENCE", "--client", "CLIENT", "--isin", one.isin,
        "--quantity", abs(one.difference), "--date", transaction.settings.open_day(one.since),
        "--activity", one.activity, "--nature", one.nature,
    )  # fmt: skip
    first = f"If the book lacks its operation, book that first: the trade, or {operation} for a {noun} free of payment."
    return f"{first} Then match it", [post, command("breaks", "match", one.id, "REFERENCE")]


def _to_reverse(transaction: Transaction, one: Break) -> str:
    """An operation is named only where the break's cause blames it."""
    directory = Directory(transaction)
    blamed = directory.operation(one.operation_id) if one.operation_id and "from paper" in one.cause else None
    return directory.name_of(blamed) if blamed else "REFERENCE"


def _only_repeats(one: Break) -> bool:
    return one.kind == HOLDING and one.cause.startswith("equals break ")


def _putting_right(transaction: Transaction, one: Break) -> tuple[str, list[str]]:
    """What to do short of explaining it, and the commands for that."""
    if one.kind == BANK_ENTRY:
        first = "Book what it pays, such as a dividend. If it is one client's, assign it"
        return first, [command("cash", "assign", one.id, "--client", "CLIENT")]
    if one.kind == EVENT:
        return "Put it right", [command("events", "adjust", one.id)]
    if one.match or (one.kind == MOVEMENT and _REVERSAL.search(one.cause)):
        return "Put it right", [command("breaks", "match", one.id, *shlex.split(one.match or "REFERENCE"))]
    if one.kind == MOVEMENT:
        return _booking_first(transaction, one)
    if _only_repeats(one):
        return "Put right what it equals", []
    undo = [command("reverse", _to_reverse(transaction, one), "--reason", "WHY")] * (one.kind in (HOLDING, ENTRY))
    return "Add the file that is missing, or reverse what was booked in error", undo


def _equalled(holding: Break, breaks: Sequence[Break]) -> list[Break]:
    place = holding.isin, holding.activity, holding.nature
    return [one for one in breaks if one.kind in (MOVEMENT, ENTRY) and (one.isin, one.activity, one.nature) == place]


def about_breaks(transaction: Transaction, breaks: Sequence[Break], day: date) -> Iterator[Task]:
    """A holding that only equals other listed breaks closes with them, so it goes under the first of those."""
    blocking, under = [one for one in breaks if one.blocks_closing], dict[str, Break]()
    for holding in filter(_only_repeats, blocking):
        if (others := _equalled(holding, breaks)) and all(one.blocks_closing for one in others):
            under[others[0].id] = holding
    folded = {holding.id for holding in under.values()}
    for one in (one for one in blocking if one.id not in folded):
        first, commands = _putting_right(transaction, one)
        also = [under[one.id]] if one.id in under else []
        yield Task(
            str(one),
            [f"{holding} It needs no booking of its own." for holding in also],
            f"{first}, or explain why {'both' if also else 'it'} may stand.",
            [*commands, *(command(*each.explaining(day)) for each in (one, *also))],
        )


def _deals(rows: Sequence[Row]) -> str:
    return f"{counted(len(rows), 'deal')} ({listed((row['name'] for row in rows), most=4)})"


def about_offsets(rows: Sequence[Row], day: date) -> Task:
    return Task(
        f"{_deals(rows)} net to zero, so no statement of movements will show them (§55).",
        remedy="Complete them, citing the Depository's report of the day's settlement.",
        commands=[command("day", "offset", "--date", day, "--document", "REPORT")],
    )


def about_late_statement(rows: Sequence[Row], day: date) -> Task:
    return Task(
        f"The Depository's statement for {day} is late: {_deals(rows)} should have settled by then.",
        remedy="Put it in the inbox. If none will come, close the day by hand, and the next run writes its files.",
        commands=[command("day", "close", "--date", day)],
    )


def still_due(rows: Sequence[Row]) -> str:
    return f"The Depository has neither settled nor suspended what was due: {_deals(rows)}."
