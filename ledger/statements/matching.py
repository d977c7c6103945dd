"""Finding the operations that a movement completes, and taking their steps."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

from sqlalchemy import bindparam, exists, literal_column, select

from charts.accounts import DEPOSITORY
from charts.correspondence import UNIDENTIFIED
from charts.rules import SUSPENDED, Step
from ledger.evidence import witness
from ledger.model.movement import Movement, Place
from ledger.model.progress import Progress
from ledger.model.records import Correspondence, StepRecord
from ledger.model.request import Request
from ledger.posting.batch import Batch
from ledger.posting.directory import numbered_by
from ledger.posting.routine import advance
from ledger.posting.settled_money import gaps, paid_by, square
from ledger.queries.building import built_once
from ledger.queries.paging import Condition, Query
from ledger.sameness.movements import Named
from ledger.sameness.reuse import is_coincidence, is_past
from ledger.sameness.series import Series, is_sibling
from ledger.statements.archive import STANDING, step_stands
from ledger.statements.replaced import Replaced, Replacements
from ledger.storage.direct import Prepared
from ledger.storage.tables import FOREVER, account, entry, match, operation, span, statement, statement_line, step


def _unconfirmed(side: str) -> Query:
    # Nested, so that each look-up starts from the step and not from all the account's statements.
    here = (statement.c.activity == bindparam("activity"), statement.c.nature == bindparam("nature"), STANDING)
    stated = exists().where(statement.c.id == statement_line.c.statement_id, *here)
    reported = exists().where(statement_line.c.movement_id == match.c.movement_id, stated)
    # As an expression, so that the join starts from the day or the operation and not from 21's whole history.
    number = account.c.number.concat(literal_column("''"))
    return (
        select(step.c.operation_id, step.c.id, entry.c.quantity if side == "debit_id" else -entry.c.quantity)
        .select_from(entry.join(step).join(account, account.c.id == entry.c[side]))
        .where(number.in_([literal_column(f"'{one}'") for one in sorted(DEPOSITORY)]))
        .where(account.c.activity == bindparam("activity"), account.c.nature == bindparam("nature"))
        .where(
            step.c.reverses.is_(None), step_stands(step.c.id), ~exists().where(match.c.step_id == step.c.id, reported)
        )
    )


_UNCONFIRMED = _unconfirmed("debit_id"), _unconfirmed("credit_id")
_OF_OPERATION = [
    Prepared(query.where(step.c.operation_id == bindparam("number")), "activity", "nature", "number")
    for query in _UNCONFIRMED
]
_OPEN = (
    select(*operation.c["id", "isin"], span.c.quantity)
    .join_from(span, operation, operation.c.id == span.c.operation_id)
    .where(span.c.closed == FOREVER)
    .order_by(operation.c.id)
)
_ON_THE_DAY = entry.c.asset == bindparam("isin"), entry.c.day == bindparam("day")


@built_once
def _narrowed(*conditions: Condition) -> list[Query]:
    return [query.where(*conditions) for query in _UNCONFIRMED]


class Fit(NamedTuple):
    """A way in which an operation accounts for a movement: by steps still to take, or by one cited from paper."""

    progress: Progress
    quantity: int
    path: tuple[Step, ...] = ()
    booked: StepRecord | None = None

    @property
    def cents(self) -> int:
        """The money that goes with it."""
        terms = self.progress.terms
        if self.booked and self.booked.quantity < terms.quantity:
            return terms.cents * self.booked.quantity // terms.quantity
        return self.progress.portion(abs(self.quantity)).cents if terms.cents else 0

    @property
    def is_divisible(self) -> bool:
        return bool(self.path) and self.path[-1].name in self.progress.rules.divisible_steps


def effect(entries: Iterable[Correspondence], place: Place) -> int:
    """What the entries add to a general account at the Depository."""
    return sum(
        sign * quantity
        for debit, credit, quantity in entries
        for key, sign in ((debit, 1), (credit, -1))
        if key.number in DEPOSITORY and (key.activity, key.nature) == place
    )


def path_to(progress: Progress, wanted: Sequence[str]) -> tuple[Step, ...]:
    """The first wanted step that can be reached, after §44's preparation if that is still due."""
    following, lead = progress.next_steps, tuple[Step, ...]()
    if "prepare" in following:
        lead, following = (following["prepare"],), progress.rules.after("prepare")
    return next(((*lead, following[name]) for name in wanted if name in following), ())


def take(batch: Batch, progress: Progress, path: Sequence[Step], request: Request) -> StepRecord:
    """The request's quantity is for the last step, which may take a part."""
    for rule in path[:-1]:
        # An earlier part may yet be reported, so the deal is prepared on the day that it was due.
        is_part = request.quantity is not None and request.quantity < progress.remaining
        due = batch.settings.open_day(max(progress.terms.settlement_date or request.date, progress.last_day))
        advance(
            batch,
            progress,
            rule,
            replace(request, quantity=None, date=min(due, request.date) if is_part else request.date),
        )
    return advance(batch, progress, path[-1], request)


class Matcher:
    def __init__(self, batch: Batch) -> None:
        self.batch, self.series = batch, Series(batch.transaction)
        self._open: dict[str, list[int]] = {}
        self._by_size: dict[tuple[str, int], list[int]] = {}
        self._cited: dict[tuple[str, date], dict[int, list[int]]] = {}
        self._used: set[tuple[int, Place]] = set()
        self._matches: list[tuple[int, int]] = []

    @cached_property
    def replacements(self) -> Replacements:
        return Replacements(self.batch)

    def save(self) -> None:
        self.batch.save()
        witness.add_matches(self.batch.transaction, self._matches)
        self._matches = []

    def forget(self) -> None:
        """After a reversal, which may have reopened operations."""
        self.save()
        self._open, self._by_size, self._cited = {}, {}, {}

    def open_operations(self, isin: str, size: int | None = None) -> list[Progress]:
        if not self._open:
            self.save()
            self._open[""] = []
            for number, security, quantity in self.batch.transaction.execute(_OPEN):
                self._open.setdefault(security, []).append(number)
                self._by_size.setdefault((security, quantity), []).append(number)
        numbers = self._open.get(isin, []) if size is None else dict.fromkeys(self._by_size.get((isin, size), []))
        return [
            progress
            for number in numbers
            if (progress := self.batch.directory.operation(number)) and not progress.finished
        ]

    def settled_in_time(self, movement: Movement) -> list[Replaced]:
        """The deals that the movement equals as they were before a stock event replaced them."""
        if movement.reversal or not self.replacements.has_any_after(movement):
            return []
        return self.replacements.settled_in_time(movement, self.open_operations(movement.isin), self.named(movement))

    def is_too_new(self, progress: Progress, movement: Movement) -> bool:
        """Whether the deal is in the securities that an event gave only after the movement's day."""
        event = self.replacements.made(progress, movement) if progress.steps[0].bundle else None
        return event is not None and movement.day < event.day

    def open_fit(self, progress: Progress, place: Place) -> Fit | None:
        path = path_to(progress, ("settle", "cure", "return"))
        if not path:
            return None
        quantity = effect(self.batch.legs.entries(path[-1], progress.rest), place)
        return Fit(progress, quantity, path) if quantity else None

    def _unused(self, place: Place, rows: Iterable[Sequence[int]]) -> Iterator[tuple[int, int, int]]:
        sums: dict[tuple[int, int], int] = {}
        for number, step_id, quantity in rows:
            sums[number, step_id] = sums.get((number, step_id), 0) + quantity
        return ((*key, quantity) for key, quantity in sums.items() if quantity and (key[1], place) not in self._used)

    def unconfirmed(self, place: Place, *conditions: Condition, **values: object) -> Iterator[tuple[int, int, int]]:
        """Operation, step and quantity of what was booked on the general account and has no movement yet."""
        values |= {"activity": place[0], "nature": place[1]}
        execute = self.batch.transaction.execute
        return self._unused(place, (row for query in _narrowed(*conditions) for row in execute(query, **values)))

    def _booked_fit(self, number: int, step_id: int, quantity: int) -> Fit:
        progress = self.batch.directory.operation(number)
        assert progress is not None
        return Fit(progress, quantity, booked=next(taken for taken in progress.steps if taken.id == step_id))

    def cited_on(self, movement: Movement) -> list[Fit]:
        """Steps booked on paper for the movement's day, security and general account."""
        key = (f"{movement.isin} {movement.place}", movement.day)
        if key not in self._cited:
            self.save()
            rows = self.unconfirmed(movement.place, *_ON_THE_DAY, isin=movement.isin, day=movement.day)
            self._cited[key] = {step_id: [number, quantity] for number, step_id, quantity in rows}
        fits = (
            self._booked_fit(number, step_id, quantity)
            for step_id, (number, quantity) in self._cited[key].items()
            if (step_id, movement.place) not in self._used
        )
        return [fit for fit in fits if fit.progress.terms.name != "opening"]

    def cited_together(self, movement: Movement) -> list[Fit]:
        """The steps of the one action, such as a redemption over all holders, that add up to the movement."""
        actions: dict[str, list[Fit]] = {}
        for fit in self.cited_on(movement):
            actions.setdefault(fit.progress.terms.reference, []).append(fit)
        equal = [fits for fits in actions.values() if sum(fit.quantity for fit in fits) == movement.quantity]
        return equal[0] if len(equal) == 1 else []

    def _under(self, reference: str) -> list[Progress]:
        if found := [progress for progress in self.batch.directory.named(reference) if not progress.void]:
            return found
        # The local Depository names an operation by its number where its reference will not do.
        number = numbered_by(reference) if self.batch.settings.has_local_depository else None
        progress = self.batch.directory.operation(number) if number else None
        return [progress] if progress and not progress.void else []

    def named(self, movement: Movement) -> list[Progress]:
        """The operations under the likeliest of the movement's references, best one that has any in its security."""
        first: list[Progress] = []
        for reference in movement.names:
            found = [one for one in self._under(reference) if not is_past(one, movement)]
            if found and reference not in movement.references:
                found = [one for one in found if not is_coincidence(one, movement)]
            if any(one.terms.isin == movement.isin for one in found):
                return found
            first = first or found
        return first

    def deals(self, movement: Movement) -> Named:
        named = [
            one for one in self.named(movement) if one.terms.isin == movement.isin and one.terms.name != UNIDENTIFIED
        ]
        like = [
            one
            for one in named
            if abs(movement.quantity) in (one.terms.quantity, one.remaining)
            and not (one.finished and one.last_day < movement.day)
            and bool(one.rules.reserves) == (movement.quantity < 0)
        ]
        is_gross = any(one.rules.market != "central" for one in named)
        return Named(frozenset(one.terms.id for one in named), len(like), is_gross)

    def fits(self, movement: Movement, operations: Sequence[Progress]) -> list[Fit]:
        """Every way in which the operations move the movement's security in its general account."""
        fits: list[Fit] = []
        for progress in operations:
            if progress.terms.isin != movement.isin:
                continue
            if not self.is_too_new(progress, movement) and (fit := self.open_fit(progress, movement.place)):
                partly = fit.path[-1].partial and fit.quantity <= movement.quantity < 0
                fits.append(fit._replace(quantity=movement.quantity) if partly else fit)
            if progress.finished or progress.parts or progress.state == "settle":
                if progress.steps[-1].id >= self.batch.writer.next_step - self.batch.writer.unsaved:
                    self.save()
                direct, values = self.batch.transaction.direct, (*movement.place, progress.terms.id)
                rows = self._unused(
                    movement.place, (row for query in _OF_OPERATION for row in direct.rows(query, *values))
                )
                fits += (self._booked_fit(*row) for row in rows)
        return fits

    def by_reference(self, movement: Movement, named: Sequence[Progress]) -> list[Fit]:
        """Those in the movement's direction."""
        return [fit for fit in self.fits(movement, named) if fit.quantity * movement.quantity > 0]

    def by_figures(self, movement: Movement) -> list[Fit]:
        """The operations of this security, direction and quantity that could have settled on this day."""
        fits = [fit for fit in self.cited_on(movement) if fit.quantity == movement.quantity]
        for progress in self.open_operations(movement.isin, abs(movement.quantity)):
            due = progress.terms.settlement_date
            on_time = due is None or due == movement.day or (due < movement.day and progress.state == SUSPENDED)
            if on_time and progress.last_day <= movement.day and progress.terms.name != UNIDENTIFIED:
                fit = self.open_fit(progress, movement.place)
                fits += [fit] if fit and fit.quantity == movement.quantity else []
        return [fit for fit in fits if not self.series.is_anothers(movement, fit.progress)]

    def request(self, movement: Movement, name: str, quantity: int | None = None) -> Request:
        """A step that cites the movement's statement and line."""
        self.batch.source = movement.source
        return Request(movement.day, name, quantity=quantity, document=movement.document, origin=movement.origin)

    def complete(self, movement: Movement, fits: Sequence[Fit]) -> None:
        steps = []
        for progress, quantity, path, booked in fits:
            if booked and booked.day != movement.day:
                cause = f"{progress} was booked on {booked.day}, but the statement dates it {movement.day}."
                self.batch.warn(cause, "Reverse it and book it again if the statement is right.", movement.origin)
            if is_sibling(movement, progress) and not self.named(movement):
                cause = f"The {movement} was taken for {progress}, by its figures alone."
                self.batch.warn(cause, "If it is of a deal that is not booked yet, reverse this.", movement.origin)
            request = self.request(movement, progress.terms.name, abs(quantity))
            steps.append((booked or take(self.batch, progress, path, request)).id)
            self.link(movement, steps[-1])
        self.settled(movement, fits, steps)

    def settled(self, movement: Movement, fits: Sequence[Fit], steps: Collection[int]) -> None:
        """Once the steps are taken: note what is left of each deal, and book any difference in money."""
        deals = list(dict.fromkeys(fit.progress for fit in fits))
        for progress in (one for one in deals if one.parts and self._open):
            self._by_size.setdefault((movement.isin, progress.remaining), []).append(progress.terms.id)
        if movement.amount is None or not gaps(paid := paid_by(deals, steps), movement.amount, movement.currency):
            return
        if movement.gives_money:
            self.save()
            square(self.batch, movement.id, movement.day)
        elif paid[0].progress.rules.market != "central":
            cause = f"{paid[0].progress} settled free of payment, and its money was booked as paid."
            self.batch.warn(cause, "Check that the bank shows it.", movement.origin)

    def link(self, movement: Movement, step_id: int) -> None:
        """A difference of holdings has no line to link to, so its steps count as cited from paper."""
        self._matches += [(movement.id, step_id)] if movement.id else []
        self._used.add((step_id, movement.place))
