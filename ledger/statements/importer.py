"""Booking statements: whole or not at all, and each movement once."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from ledger.model.movement import Movement
from ledger.outcome import DRY_RUN, Outcome
from ledger.posting.batch import Batch
from ledger.posting.settled_money import square
from ledger.problems import Problem, Refusal, counted, listed
from ledger.statements import archive, corrections, defaults, model, reversals
from ledger.statements.admission import Admission, Statement
from ledger.statements.matching import Matcher
from ledger.statements.model import StatementFile
from ledger.statements.placing import carry_out, plan_for
from ledger.statements.summaries import Summaries
from ledger.storage.tables import statement_line
from ledger.transaction import Transaction

_BREAK_REMEDY = "Book or correct its operation first, or import with --keep-breaks and match it by hand."
_LATE_REMEDY = (
    "Import with --keep-breaks, and `tierbook breaks match` books it on an open day; "
    "or ask a supervisor to reopen the day."
)
_Task = tuple[Statement, Movement]


class Choices(NamedTuple):
    # Book the rest of a statement, and keep the movements that fit nothing as breaks.
    keep_breaks: bool = False
    # What a second full statement for the same days is: `replace`, `supplement`, or empty if not said.
    second: str = ""


@dataclass
class StatementOutcome:
    booked: Outcome = field(default_factory=Outcome)
    statements: int = 0
    known_statements: int = 0
    holdings: int = 0
    breaks: int = 0

    def summary(self, dry_run: bool = False) -> str:
        if self.booked.waits_as:
            return self.booked.summary("line", dry_run)
        return f"{self._counts(dry_run)} {self.booked.other_change * (not dry_run)}".rstrip()

    def _counts(self, dry_run: bool) -> str:
        if not self.statements and self.booked.other_change:
            return "The book already has this."
        if not self.statements:
            return "The book already has this. Nothing changed." if self.known_statements else "Nothing changed."
        counts = (
            (self.booked.added, counted(self.booked.added, "line") + " booked"),
            (self.booked.entries, counted(self.booked.entries, "entry", "entries")),
            (self.booked.already, counted(self.booked.already, "line") + " already in the book"),
            (self.breaks, f"{self.breaks:,} kept as {'a break' if self.breaks == 1 else 'breaks'}"),
            (self.holdings, counted(self.holdings, "holding") + " to reconcile"),
            (self.known_statements, counted(self.known_statements, "statement") + " already imported"),
        )
        details = ", ".join(text for count, text in counts if count) or "nothing to book"
        verb = "Would import" if dry_run else "Imported"
        return f"{verb} {counted(self.statements, 'statement')}: {details}.{DRY_RUN * dry_run}"


def book_statements(transaction: Transaction, files: Sequence[StatementFile], choices: Choices) -> StatementOutcome:
    admission = Admission(transaction)
    statements = admission.statements(files)
    batch = Batch(transaction)
    booking = _Booking(Matcher(batch), choices)
    batch.outcome.warnings += admission.warnings
    # A cancellation comes after the statement that it names, but before the one that takes its place.
    cancelled = {new.head.cancels for new in statements}
    early = [new for new in statements if new.head.cancels is None and new.head.number in cancelled]
    cancellations = [new for new in statements if new.head.cancels is not None]
    rest = [new for new in statements if new.head.cancels is None and new.head.number not in cancelled]
    booking.book(early)
    # One that names its statement can wait until its successor is known, so that what both report is left alone.
    booking.book([new for new in cancellations if not new.head.cancels])
    booking.book([*rest, *(new for new in cancellations if new.head.cancels)])
    booking.matcher.save()
    for line in booking.priced_late:
        square(batch, line.id, line.day)
    booking.name_breaks()
    booking.result.booked = batch.finish(booking.problems)
    if not booking.result.statements:
        transaction.discard()
    return booking.result


def _turn(task: _Task, matcher: Matcher) -> tuple[object, ...]:
    """Within a day, what is named goes first, so that figures and nets are matched against what is left."""
    report, line = task
    if report.head.kind not in archive.MOVING:
        return line.day, 2
    if line.netted:
        return line.day, 3
    return line.day, 0 if matcher.named(line) else 1


class _Booking:
    def __init__(self, matcher: Matcher, choices: Choices) -> None:
        self.matcher, self.batch, self.choices = matcher, matcher.batch, choices
        self.result, self.problems = StatementOutcome(), list[Problem]()
        # Known movements whose money only now is stated.
        self.priced_late: list[Movement] = []
        self._summaries = Summaries(matcher)
        # Movements that could not be booked, each with the reason and the remedy.
        self._unbooked: list[tuple[Movement, str, str]] = []

    def book(self, statements: Sequence[Statement]) -> None:
        tasks = [(new, line) for new in statements for line in self._stored(new)]
        for new in statements:
            if new.id and new.head.cancels is None:
                corrections.check_against_earlier(self.matcher, new, self.choices.second)
        if self.choices.second == corrections.REPLACE:
            tasks = list(self._not_replaced(tasks, statements))
        likeness = {line.id: _likeness(line, self.matcher) for new, line in tasks if new.head.kind in archive.MOVING}
        twins = Counter(likeness.values())
        unsettled = {
            new.id: defaults.Unsettled(self.matcher, new)
            for new in statements
            if new.head.kind in (model.PENDING, model.STATUS)
        }
        for report, line in self._in_turn(tasks):
            try:
                if report.head.kind in archive.MOVING:
                    twins[likeness[line.id]] -= 1
                    self._book_movement(report, line, twins[likeness[line.id]] + 1)
                else:
                    unsettled[report.id].suspend(line)
            except Refusal as refused:
                self.problems += (Problem(one.cause, one.remedy, origin=line.origin) for one in refused.problems)

    def _in_turn(self, tasks: Sequence[_Task]) -> Iterator[_Task]:
        """A reversal that finds nothing to reverse yet waits for the rest of its day."""
        for _, of_day in groupby(sorted(tasks, key=lambda task: _turn(task, self.matcher)), lambda task: task[1].day):
            waiting = []
            for report, line in of_day:
                if line.reversal and not reversals.choices(self.matcher, line):
                    waiting.append((report, line))
                else:
                    yield report, line
            yield from waiting

    def _not_replaced(self, tasks: Sequence[_Task], statements: Sequence[Statement]) -> Iterator[_Task]:
        """Of a statement replaced in this very import, only the lines that another repeats are booked, from there."""
        standing = {new.id: new for new in statements if archive.stands(self.batch.transaction, new.id)}
        repeated = {
            line.id: (new, line) for new in standing.values() if new.head.kind in archive.MOVING for line in new.lines
        }
        for report, line in tasks:
            if report.id in standing:
                yield report, line
            elif line.id in repeated:
                self.batch.outcome.already -= 1
                yield repeated[line.id]

    def _stored(self, new: Statement) -> Iterator[Movement]:
        """Keep the statement, and give the lines that call for a booking."""
        transaction = self.batch.transaction
        if archive.is_known(transaction, new):
            self.result.known_statements += 1
            return
        if new.head.cancels is None and corrections.is_cancelled_already(transaction, new):
            self.batch.warn(
                f"The Depository has cancelled {new.head.number}, so it was not booked.", origin=new.head.origin
            )
            return
        self.result.statements += 1
        fresh, doubts = archive.store(transaction, new, self.matcher.deals)
        self.batch.outcome.warnings += doubts
        if new.head.cancels is not None:
            corrections.cancel(self.matcher, new)
        elif new.head.kind == model.HOLDINGS:
            self.result.holdings += len(fresh)
        else:
            self.batch.outcome.already += len(new.lines) - len(fresh)
            self.priced_late += archive.priced_first(transaction, new, fresh)
            yield from fresh

    def _book_movement(self, report: Statement, line: Movement, twins: int) -> None:
        plan, steps_before = plan_for(self.matcher, line, twins), self.batch.writer.next_step
        # A full statement shows all that was confirmed, so a line that can be their sum is that.
        if (report.is_complete or not (plan.operations or plan.of_event)) and (
            steps := self._summaries.steps_for(report, line)
        ):
            for number in steps:
                self.matcher.link(line, number)
            self.batch.outcome.already += 1
        elif plan.is_break:
            self._unbooked.append((line, plan.why_not, _BREAK_REMEDY))
        elif plan.day(self.matcher, line) != line.day:
            later = f"{listed(map(str, plan.operations), most=3) or line.reference} has a later step"
            why_not = f"{line.day} is closed" if self.batch.settings.is_closed(line.day) else later
            self._unbooked.append((line, why_not, _LATE_REMEDY))
        else:
            carry_out(self.matcher, line, plan)
            took_steps = self.batch.writer.next_step > steps_before
            self.batch.outcome.added += took_steps
            self.batch.outcome.already += not took_steps

    def name_breaks(self) -> None:
        """A movement that fits nothing is no break if the Depository has itself reversed it."""
        lines = [line for line, _, _ in self._unbooked]
        earlier = (
            archive.unbooked(self.batch.transaction, statement_line.c.isin.in_({line.isin for line in lines}))
            if lines
            else []
        )
        pairs, standing = reversals.paired_off(self.matcher, earlier), {line.id for line in earlier}
        for line, why_not, remedy in self._unbooked:
            if line.id not in standing and not archive.is_reported(self.batch.transaction, line.id):
                self.batch.warn(f"The {line} was cancelled with its statement, and not booked.", origin=line.origin)
            elif line.id in pairs:
                other = "original" if line.reversal else "reversal"
                self.batch.warn(f"The {line} and its {other} cancel out, and neither was booked.", origin=line.origin)
            elif self.choices.keep_breaks:
                self.result.breaks += 1
                self.batch.warn(f"The {line} was kept as a break: {why_not}.", "Match it by hand.", line.origin)
            else:
                self.problems.append(BreakProblem(f"The {line} is a break: {why_not}.", remedy, origin=line.origin))


class BreakProblem(Problem):
    """A movement that fits nothing, which the user may choose to keep as a break."""


def _likeness(line: Movement, matcher: Matcher) -> object:
    named = line.reference if matcher.named(line) else ""
    return line.place, line.isin, line.quantity, line.day, line.reversal, line.netted, named
