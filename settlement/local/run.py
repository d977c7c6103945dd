"""Running the local cycle. The engine writes no entries: its statements go through the ordinary importer."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from ledger.book import Book
from ledger.evidence import trail
from ledger.master_data.setting_changes import store_setting
from ledger.outcome import Outcome
from ledger.problems import Problem, Refusal, counted
from ledger.statements.model import StatementFile
from ledger.storage.files import placed_when_complete
from ledger.transaction import OnProgress, Transaction, quietly
from ledger.values import check_day
from settlement.local import intake, state
from settlement.local.delivery import Delivery, allow_uncovered_sales
from settlement.local.estonia import day as estonia
from settlement.local.penalties import tariff_of
from settlement.local.statements import statements_of
from settlement.market import SETTLED, TERMINATED
from settlement.vilnius.cycle import run_day


@dataclass
class Ran:
    days: list[date] = field(default_factory=list)
    settled: int = 0
    terminated: int = 0
    # What has failed and is still open after the last day.
    failing: int = 0
    files: list[StatementFile] = field(default_factory=list)
    booked: Outcome = field(default_factory=Outcome)

    def summary(self, dry_run: bool = False) -> str:
        if not self.days:
            return "The cycle has already run that far. Nothing changed."
        days = (
            str(self.days[0])
            if len(self.days) == 1
            else f"{counted(len(self.days), 'business day')} to {self.days[-1]}"
        )
        results = f"{self.settled:,} settled, {self.terminated:,} terminated, {self.failing:,} failing"
        return (
            f"{'Would run' if dry_run else 'Ran'} {days}: {results}; "
            f"{counted(self.booked.entries, 'entry', 'entries')}."
        )


def advance(transaction: Transaction, ran: Ran, file_format: str = "mt") -> None:
    """Run the next business day, and book its statements."""
    settings, own = transaction.settings, state.load(transaction)
    day, market = state.next_day(transaction, own), own.market
    if day > settings.today or "today" in settings.values:
        store_setting(transaction, "today", str(max(settings.calendar.add(day, 1), settings.today)))
    deals = intake.take_in(transaction, own, day)
    intake.take_over_cited(transaction, own, day)
    intake.provide(transaction, own, deals, day)
    references = {name: deals[name].progress.terms.reference if name in deals else name for name in market.open}
    run_day(market, settings.calendar, day, tariff_of(transaction, day))
    # Once the Guarantee Fund has settled in the firm's place, the firm's own deal is at an end (§92).
    statuses = {
        name: TERMINATED
        if market.movements[name].was_taken_from(settings.participant)
        else market.movements[name].status
        for name in references
    }
    ended = [deal for name, deal in deals.items() if statuses[name] == TERMINATED]
    allow_uncovered_sales(transaction, ended, [deal for name, deal in deals.items() if statuses[name] != SETTLED], day)
    delivery, heard = Delivery(transaction, file_format), len(own.estonia.register.market.events)
    estonia.run_day(delivery, own, day)
    delivery.deliver(statements_of(settings, own, day, references))
    files, booked, north = delivery.files, delivery.booked, own.estonia.register.market
    changes = Counter(event.change for event in north.events[heard:])
    state.save(transaction, own)
    trail.record(transaction, "settlement", str(day), "run", None, {"statements": [file.name for file in files]})
    ran.days.append(day)
    ran.files += files
    ran.settled += sum(status == SETTLED for status in statuses.values()) + changes[SETTLED]
    ran.terminated += len(ended) + changes[TERMINATED]
    ran.failing = sum(movement.due <= day for movement in (*market.open.values(), *north.open.values()))
    ran.booked = Outcome(0, 0, ran.booked.entries + booked.entries, ran.booked.warnings + booked.warnings, booked.steps)


def _save(files: list[StatementFile], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for file in files:
        with placed_when_complete(folder / file.name, overwrite=True) as scratch:
            scratch.write_bytes(file.content)


def run_through(
    book: Book, through: date, file_format: str = "mt", folder: Path | None = None, on_progress: OnProgress = quietly
) -> Ran:
    """Each day is kept as it ends, so a run that is stopped goes on from there."""
    check_day(through, "through")
    ran = Ran()
    while True:
        with book.write() as transaction:
            day = state.next_day(transaction, state.load(transaction))
            if day > through:
                return ran
            try:
                advance(transaction, ran, file_format)
            except Refusal as refused:
                kept = f"The days before {day} have run and are kept; {day} was not run."
                raise Refusal([*refused.problems, Problem(kept)]) from None
            if folder:
                _save(ran.files, folder)
        ran.files.clear()
        on_progress((day - ran.days[0]).days, (through - ran.days[0]).days)
