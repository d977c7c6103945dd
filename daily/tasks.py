"""What a person must do about each thing that holds up the day, with the commands for it."""

import shlex
from collections.abc import Iterator, Sequence
from datetime import date

from daily.arrivals import Arrival, turn_of
from daily.retrying import ways_past
from daily.summary import HELD, LATE, MISDATED, REFUSED, REJECTED, WAITS, Task, command, one_line
from imports.kinds import STATEMENT
from ledger.controls.held_back import HeldBack
from ledger.problems import counted, listed
from ledger.queries.report import Row
from ledger.reconciliation.model import BANK_ENTRY, ENTRY, EVENT, HOLDING, MOVEMENT, Break

_BY_HAND = "Correct the file, or take it out of the inbox, or import it by hand with any option named above."
_SECOND_PERSON = "A second person must look at it, and approve or reject it."


def _refused(one: Arrival, arrivals: Sequence[Arrival]) -> Task:
    what, problems = f"{one.name} cannot be booked.", list(map(str, one.problems))
    if not one.kind:
        has_remedy = all("out of the inbox" in problem.remedy for problem in one.problems)
        return Task(what, problems, "" if has_remedy else _BY_HAND)
    fellows = [other for other in arrivals if other.kind == one.kind == STATEMENT and other.state == HELD]
    # In the run's own order, since with --replace the later statement corrects the earlier.
    paths = [file.path for file in sorted([one, *fellows], key=turn_of)]
    commands = [command("import", one.kind, *paths, *options) for options in ways_past(one.problems, one.kind)]
    return Task(what, problems, _BY_HAND, commands)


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


def about_break(one: Break, day: date) -> Task:
    fixes = {
        BANK_ENTRY: [command("cash", "assign", one.id, "--client", "CLIENT")],
        EVENT: [command("events", "adjust", one.id)],
        MOVEMENT: [command("breaks", "match", one.id, "REFERENCE")],
    }
    fix = [command("breaks", "match", one.id, *shlex.split(one.match))] if one.match else fixes.get(one.kind, [])
    explain = command(*one.explaining(day))
    if fix:
        first = (
            "Book what it pays, such as a dividend. If it is one client's, assign it"
            if one.kind == BANK_ENTRY
            else "Put it right"
        )
        return Task(str(one), remedy=f"{first}, or explain why it may stand.", commands=[*fix, explain])
    remedy = "Add the file that is missing, or reverse what was booked in error, or explain why it may stand."
    undo = [command("reverse", "REFERENCE", "--reason", "WHY")] * (one.kind in (HOLDING, ENTRY))
    return Task(str(one), remedy=remedy, commands=[*undo, explain])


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
