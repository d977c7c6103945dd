"""Breaks: differences from the Depository, each with its age, owner, notes and likely cause.

A break is worked out afresh from the figures, so it closes itself when they agree.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from sqlalchemy import select

from ledger.master_data.general_accounts import GeneralAccounts
from ledger.posting.batch import Batch
from ledger.problems import listed, refusal
from ledger.reconciliation import checkpoint, holdings
from ledger.reconciliation.movements import unconfirmed_steps, waiting_movements
from ledger.reconciliation.remarks import EXPLAIN, NOTE, add_remark, remarks_on
from ledger.statements.admission import Movement, Place
from ledger.statements.matching import Matcher
from ledger.storage import tables
from ledger.transaction import Transaction
from ledger.values import check_text

HOLDING, MOVEMENT, ENTRY, IN_ADJUSTMENT = "holding", "movement", "entry", "in 243"
_LONGEST_RUN = 400


@dataclass
class Break:
    id: str
    kind: str
    isin: str
    activity: str
    nature: str
    # The book less the Depository. For a receipt in 243 the two agree, and this is what has no owner.
    difference: int
    since: date
    cause: str
    owner: str = ""
    notes: str = ""
    explained: bool = False
    operation_id: int | None = None

    @property
    def blocks_closing(self) -> bool:
        return self.kind != IN_ADJUSTMENT and not self.explained


def _like_open_deals(matcher: Matcher, isin: str, place: Place, missing: int) -> str:
    fits = [
        fit
        for one in matcher.open_operations(isin)
        if (fit := matcher.open_fit(one, place)) and fit.progress.rules.needs_client
    ]
    if equal := [fit.progress.terms.reference for fit in fits if fit.quantity == missing]:
        return f"equals open deal {listed(equal, 'or', 4)}"
    if len(fits) > 1 and sum(fit.quantity for fit in fits) == missing:
        return f"equals the net of open deals {listed((fit.progress.terms.reference for fit in fits), most=4)}"
    return ""


def _movement_breaks(matcher: Matcher, day: date) -> Iterator[Break]:
    transaction = matcher.batch.transaction
    for movement, receipt in waiting_movements(transaction, partly_assigned=True):
        if movement.day <= day:
            number = transaction.scalar(select(tables.step.c.operation_id).where(tables.step.c.id == receipt))
            unowned = matcher.batch.directory.operation(number) if number else None
            left = unowned.remaining if unowned else movement.quantity
            state = "has no owner" if receipt else "is not booked"
            like = _like_open_deals(matcher, movement.isin, movement.place, movement.quantity)
            if left != movement.quantity:
                like, state = "", f"has no owner for {left:,}"
            cause = like or f"{movement.document} shows a {movement} that {state}"
            yield Break(
                f"M{movement.id}", IN_ADJUSTMENT if receipt else MOVEMENT, movement.isin, *movement.place,
                left if receipt else -left, movement.day, cause, operation_id=number,
            )  # fmt: skip
    for progress, number, place, booked, quantity in unconfirmed_steps(
        transaction, day, checkpoint.latest(transaction)
    ):
        cause = f"{progress} was booked from paper, and the day's statement does not show it"
        key = f"E{number}-{'-'.join(place)}"
        yield Break(key, ENTRY, progress.terms.isin, *place, quantity, booked, cause, operation_id=progress.terms.id)


def _first_seen(transaction: Transaction, isin: str, place: Place, day: date) -> date:
    since, part = day, GeneralAccounts(transaction).reporting(place, isin)
    for number, stated in holdings.statements_up_to(transaction, part, day, _LONGEST_RUN):
        if (
            holdings.book_holdings(transaction, stated)[isin, place]
            == holdings.stated_holdings(transaction, number)[isin]
        ):
            break
        since = stated
    return since


def _holding_breaks(matcher: Matcher, day: date, others: list[Break]) -> Iterator[Break]:
    transaction = matcher.batch.transaction
    rows = holdings.compare_on_statement_days(transaction, day)
    for isin, place, difference, stated in rows:
        related = [
            one
            for one in others
            if one.kind != IN_ADJUSTMENT and (one.isin, one.activity, one.nature) == (isin, *place)
        ]
        mirrored = [other for name, other, size, _ in rows if name == isin and size == -difference]
        cause = _like_open_deals(matcher, isin, place, -difference)
        if related and sum(one.difference for one in related if one.since <= stated) == difference:
            cause = f"equals break {listed(one.id for one in related)}"
        elif mirrored and not cause:
            cause = f"general account {'-'.join(mirrored[0])} differs the other way"
        since = _first_seen(transaction, isin, place, stated)
        cited = [fit for fit in matcher.cited_on(Movement(place, isin, 0, since)) if fit.quantity == difference]
        cause = cause or (f"equals {cited[0].progress}, booked from paper" if len(cited) == 1 else "")
        number = cited[0].progress.terms.id if len(cited) == 1 else None
        cause = cause or "no single cause found; is a statement of movements missing?"
        yield Break(
            f"H{since:%y%m%d}-{isin}-{'-'.join(place)}",
            HOLDING,
            isin,
            *place,
            difference,
            since,
            cause,
            operation_id=number,
        )


def open_breaks(transaction: Transaction, day: date) -> list[Break]:
    matcher = Matcher(Batch(transaction))
    found = list(_movement_breaks(matcher, day))
    found += list(_holding_breaks(matcher, day, found))
    for one in found:
        remarks = remarks_on(transaction, one.id)
        one.notes = " | ".join(
            f"{said.recorded_at[:10]} {said.recorded_by}: {said.note}" for said in remarks if said.note
        )
        for said in remarks:
            one.owner = said.owner or one.owner
            # An explanation holds only for the difference that it explained.
            one.explained = said.difference == one.difference if said.kind == EXPLAIN else one.explained
    return sorted(found, key=lambda one: (one.since, one.id))


def annotate(
    transaction: Transaction, identifier: str, owner: str = "", note: str = "", explains: bool = False
) -> None:
    """Give a break an owner or a note. An explained break no longer holds up the day's close."""
    found = next((one for one in open_breaks(transaction, date.max) if one.id == identifier.upper()), None)
    if found is None:
        raise refusal(f"There is no open break {identifier}.", "`tierbook breaks list` shows the open ones.")
    check_text(owner, "owner")
    check_text(note, "note", 2000)
    if not (note.strip() or (owner and not explains)):
        raise refusal("The note is missing.", "Say what was found, or what explains it.", "note")
    add_remark(transaction, found.id, EXPLAIN if explains else NOTE, owner, note, found.difference)
