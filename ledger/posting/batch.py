"""A batch of steps that is booked whole or not at all, and the invariants that bind every step in it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from functools import cached_property, partial

from charts.accounts import CURRENT, PERSONAL
from ledger.entitlements.standing import disturbed_since, stale_among
from ledger.evidence.sources import Source
from ledger.master_data.auctions import offered_for_redemption
from ledger.model.cover import Standing
from ledger.model.progress import Progress, Span
from ledger.model.records import Correspondence, Money, StepRecord
from ledger.outcome import Outcome
from ledger.posting import shortages
from ledger.posting.directory import Directory, assigned_code
from ledger.posting.legs import Legs
from ledger.posting.positions import Position, Positions
from ledger.posting.reservations import Reservations
from ledger.posting.sensitive import Limits, described
from ledger.posting.writer import Writer
from ledger.problems import Origin, Problem, Refusal, refusal, refuse_any
from ledger.transaction import Transaction


@dataclass(slots=True)
class Draft:
    """A step that is ready to be numbered and written."""

    name: str
    day: date
    client: str
    quantity: int
    state: str
    finishes: bool
    paragraph: str
    document: str
    note: str = ""
    reason: str = ""
    entries: Sequence[Correspondence] = ()
    cash: Sequence[Correspondence] = ()
    reverses: int | None = None
    origin: Origin | None = None
    # The operation's money from this step on, if it corrects it.
    corrected: Money | None = None


class Batch:
    def __init__(self, transaction: Transaction) -> None:
        self.transaction, self.settings = transaction, transaction.settings
        self.directory = Directory(transaction)
        self.legs = Legs(self.settings, self.directory)
        self.positions = Positions(transaction)
        self.reservations = Reservations(transaction, self.positions)
        self.writer = Writer(transaction, self.positions)
        self.outcome, self._limits = Outcome(), Limits(transaction, self.writer.first_step)
        # The file that the steps now being booked come from.
        self.source: Source | None = None
        # Whether anything has gone from a pool to its owner, or back, and on which day at the latest.
        self.has_assigned, self.latest_day = False, date.min
        # While it is a list, a step may take what only later days lack: its refusal, and whether that still holds.
        self.on_credit: list[tuple[Refusal, Callable[[], bool]]] | None = None
        self._named_short: set[Position] = set()
        self._bundle: int | None = None
        # Personal accounts whose cover must be looked at when the batch ends: from when, and because of which row.
        self._strained: dict[Position, tuple[date, Origin | None]] = {}
        self._spending: dict[Position, date] = {}
        self._future: Problem | None = None
        self._checked_day: date | None = None
        # The latest parts of a long batch: their references, and their first step.
        self._parts: list[tuple[list[str], int]] = []

    @contextmanager
    def bundled(self, wanted: bool = True, into: int | None = None) -> Iterator[None]:
        """The steps booked in the block are one action, or join that one, and are only reversed together."""
        outer = self._bundle
        self._bundle = outer or into or (self.writer.next_step if wanted else None)
        try:
            yield
        finally:
            self._bundle = outer

    @cached_property
    def _offered(self) -> dict[tuple[str, str], tuple[int, str]]:
        return offered_for_redemption(self.transaction)

    def warn(self, cause: str, remedy: str = "", origin: Origin | None = None) -> None:
        self.outcome.warnings.append(Problem(cause, remedy, origin=origin))

    def draw(self, holding: Position, day: date, quantity: int, verb: str, due: date | None = None) -> None:
        """Refuse unless the personal account can spare the quantity. `due` marks an exchange sale."""
        offered, code = (0, "") if self._bundle else self._offered.get((holding.key.client, holding.key.asset), (0, ""))
        if (
            offered
            and holding.key.number in CURRENT
            and any(0 <= one.spare - quantity < offered for one in self.reservations.standings(holding, day))
        ):
            cause = f"{holding.key.client} has offered {offered:,} {holding.key.asset} in the early redemption {code}."
            raise refusal(cause, "Take fewer, or first change or cancel that bid.", "quantity")
        if self.reservations.surely_free(holding, day, quantity):
            return
        if short := self._short_days(holding, day, quantity, due):
            self.save()
            references = self.reservations.reserved_by(holding, short[-1][0].day)
            refused = shortages.not_free(holding.key, day, quantity, verb, due, *short[-1], references)
            if self.on_credit is None or any(standing.day == day for standing, _ in short):
                raise refused
            self.on_credit.append((refused, partial(self._stays_short, holding, day, due)))

    def _stays_short(self, holding: Position, day: date, due: date | None) -> bool:
        if is_short := bool(self._short_days(holding, day, 0, due)):
            self._named_short.add(holding)
        return is_short

    def _short_days(self, holding: Position, day: date, quantity: int, due: date | None) -> list[tuple[Standing, int]]:
        standings = self.reservations.standings(holding, day)
        spares = ((one, one.saleable(due) if due else one.free if one.day == day else one.spare) for one in standings)
        return [(standing, spare) for standing, spare in spares if spare < quantity]

    def record(self, progress: Progress, draft: Draft) -> StepRecord:
        """Write the step. A refusal here leaves the batch as it was."""
        day, terms, transaction, source = draft.day, progress.terms, self.transaction, self.source
        if day != self._checked_day:
            self._check_day(day, draft.origin)
        for debit, credit, _ in draft.entries:
            if debit.client:
                self.directory.owner(debit.client).check_open(debit.running_number, day)
            if credit.client:
                self.directory.owner(credit.client).check_open(credit.running_number, day)
        step = StepRecord._make((
            self.writer.next_step, terms.id, draft.name, day, draft.client, draft.quantity, draft.state,
            int(draft.finishes), draft.paragraph, self.settings.codes.operation(terms.name), draft.document, draft.note,
            draft.reason, draft.reverses, self._bundle, source and source.id, draft.origin.line if draft.origin else 0,
            transaction.now, transaction.user, transaction.approver,
        ))  # fmt: skip
        if progress.rules.partial_steps and progress.steps and not self._bundle:
            self.has_assigned, self.latest_day = True, max(day, self.latest_day)
        if reason := self._limits.reason_for(progress, step):
            transaction.sensitive.setdefault(reason, []).append(
                described(terms._replace(**draft.corrected._asdict()) if draft.corrected else terms, step)
            )
        if not progress.steps:
            self.directory.add(progress)
        self.writer.write(terms, step, source.sha256 if source else "", draft.entries, draft.cash, draft.corrected)
        if draft.corrected:
            progress.prices = {0: terms.money, **progress.prices, step.id: draft.corrected}
        span = progress.span
        progress.take(step)
        if progress.span != span:
            self._move_span(progress, span, step, draft.origin)
        self._watch(draft)
        return step

    def _move_span(self, progress: Progress, ended: Span | None, step: StepRecord, origin: Origin | None) -> None:
        leg = progress.rules.reserves or progress.rules.buys_into
        holding = self.positions.get(self.legs.account(leg, progress.terms)) if leg else None
        if ended:
            self.reservations.close(progress.terms, ended, holding, progress.last_day)
            if late := progress.late_span(step, ended):
                self.reservations.open(progress.terms, late, holding, step.day)
                self.reservations.close(progress.terms, late, holding, progress.last_day)
        if progress.span:
            self.reservations.open(progress.terms, progress.span, holding, progress.last_day)
        if holding and len(progress.steps) > 1:
            self._strain(holding, progress.last_day, origin)

    def _strain(self, holding: Position, day: date, origin: Origin | None) -> None:
        if not self.reservations.surely_free(holding, day, 0):
            since, _ = self._strained.get(holding, (day, None))
            self._strained[holding] = min(since, day), origin

    def _watch(self, draft: Draft) -> None:
        for debit, _, _ in draft.entries:
            if debit.number in PERSONAL:
                self._strain(self.positions.get(debit), draft.day, draft.origin)
        for debit, _, _ in draft.cash:
            if debit.number in ("free", "blocked", "tax"):
                money = self.positions.get(debit)
                self._spending[money] = min(draft.day, self._spending.get(money, draft.day))

    def _check_day(self, day: date, origin: Origin | None) -> None:
        self.settings.check_open(day)
        self._checked_day = day
        if day > self.settings.today and self._future is None:
            self._future = Problem(f"{day} is in the future.", "If that is a slip, reverse the step.", "date", origin)

    def save(self) -> None:
        """Write what is in memory to the open transaction, so that queries see it."""
        self.positions.save()
        self.writer.save()
        self.reservations.save()

    def prepare_for(self, references: list[str]) -> None:
        """Between the parts of a long batch. Balances will change again, so they are not written yet."""
        writer = self.writer
        if not all(0 < len(reference) <= 14 for reference in references):
            references += map(assigned_code, range(writer.next_operation, writer.next_operation + len(references)))
        self._parts.append((references, writer.next_step))
        if len(self._parts) > 2:
            # The last part's steps are not in the database yet.
            self.directory.forget_finished(self._parts.pop(0)[0], before=self._parts[0][1])
        self.directory.read_ahead(references)
        if writer.unsaved:
            self.reservations.save()
            self.transaction.direct.insert_meanwhile(writer.unwritten())

    def finish(self, problems: Sequence[Problem] = ()) -> Outcome:
        """Check each day's end, which a later row may have put right, and refuse with all that is wrong."""
        self.save()
        refuse_any([*problems, *self._day_end_problems()])
        for money, since in self._spending.items():
            if (least := self.positions.least_from(money, since)) < 0:
                self.outcome.warnings.append(shortages.cash_shortfall(money.key, -least))
        if self.writer.next_step > self.writer.first_step:
            for one in stale_among(self.transaction, disturbed_since(self.transaction, self.writer.first_step)):
                self.warn(f"Now {one}.", one.remedy)
        self.outcome.warnings += [self._future] if self._future else []
        self.outcome.entries = self.writer.entries.next_id - self.writer.entries.first_id
        self.outcome.steps = range(self.writer.first_step, self.writer.next_step)
        return self.outcome

    def _day_end_problems(self) -> Iterator[Problem]:
        broken = [one for one in self.positions.out_of_limits() if one[0] not in self._named_short]
        yield from shortages.limit_problems(self.transaction, self.writer.entries.first_id, broken)
        reported = {position for position, _, _ in broken} | self._named_short
        for holding, (since, origin) in self._strained.items():
            short = [standing for standing in self.reservations.standings(holding, since) if standing.shortfall]
            if short and holding not in reported:
                references = self.reservations.reserved_by(holding, short[-1].day)
                yield shortages.uncovered(holding.key, short[-1], references).at(origin)
