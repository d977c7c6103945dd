"""Breaks: differences from the Depository and the bank, each with its age, owner, notes and likely cause.

A break is worked out afresh from the figures, so it closes itself when they agree.
"""

import shlex
from collections.abc import Iterator, Sequence
from datetime import date

from sqlalchemy import select

from ledger.bank.archive import unmatched
from ledger.entitlements.standing import stale_among
from ledger.evidence import checkpoint
from ledger.evidence.checkpoint import Checkpoint
from ledger.master_data.general_accounts import GeneralAccounts
from ledger.master_data.securities import find_security
from ledger.model.movement import Movement, Place
from ledger.posting.batch import Batch
from ledger.problems import listed, refusal
from ledger.reconciliation import holdings, suspects
from ledger.reconciliation.claims import misfit_claims
from ledger.reconciliation.model import CLAIM, ENTRY, EVENT, HOLDING, IN_ADJUSTMENT, MOVEMENT, PLACEHOLDER, Break
from ledger.reconciliation.money import money_breaks
from ledger.reconciliation.movements import unbooked_movements, unconfirmed_steps, waiting_movements
from ledger.reconciliation.proposals import Proposal, proposal_for
from ledger.reconciliation.remarks import EXPLAIN, NOTE, add_remark, remarks_on
from ledger.sameness.events import BookedEvent
from ledger.statements.matching import Matcher
from ledger.storage import tables
from ledger.transaction import Transaction
from ledger.values import check_text

_LONGEST_RUN = 400


def missing_movement(isin: str, place: Place, difference: int, since: date) -> Movement:
    """What would make a holding agree, on the word of the statement of holdings."""
    return Movement(place, isin, -difference, since, document=f"Statement of holdings of {since}")


def _movement_breaks(matcher: Matcher, day: date) -> Iterator[Break]:
    transaction = matcher.batch.transaction
    for movement, receipt in waiting_movements(transaction, partly_assigned=True):
        if movement.day <= day:
            number = transaction.scalar(select(tables.step.c.operation_id).where(tables.step.c.id == receipt))
            unowned = matcher.batch.directory.operation(number) if number else None
            left = unowned.remaining if unowned else movement.quantity
            state = "has no owner" if receipt else "is not booked"
            state = state if left == movement.quantity else f"has no owner for {left:,}"
            like = proposal_for(matcher, movement) if left == movement.quantity else Proposal()
            cause = (
                like.cause
                or f"{movement.document} shows a {'reversal of a ' * movement.reversal}{movement} that {state}"
            )
            yield Break(
                f"M{movement.id}", IN_ADJUSTMENT if receipt else MOVEMENT, movement.isin, *movement.place,
                left if receipt else -left, movement.day, cause, operation_id=number, match=shlex.join(like.names),
            )  # fmt: skip
    for progress, number, place, booked, quantity in unconfirmed_steps(
        transaction, day, checkpoint.latest(transaction)
    ):
        cause = f"{progress} was booked from paper, and the day's statement does not show it"
        key = f"E{number}-{'-'.join(place)}"
        yield Break(key, ENTRY, progress.terms.isin, *place, quantity, booked, cause, operation_id=progress.terms.id)


def _first_seen(transaction: Transaction, isin: str, place: Place, day: date) -> date:
    since, accounts = day, GeneralAccounts(transaction)
    part = accounts.reporting(place, isin)
    for earlier in holdings.days_stated(transaction, part, day, _LONGEST_RUN):
        stated = holdings.stated_on(transaction, accounts, part, earlier)
        if stated is None or holdings.book_holdings(transaction, earlier)[isin, place] == stated.held[isin]:
            break
        since = earlier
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
        since = _first_seen(transaction, isin, place, stated.day)
        cited = [fit for fit in matcher.cited_on(Movement(place, isin, 0, since)) if fit.quantity == difference]
        if related and sum(one.difference for one in related if one.since <= stated.day) == difference:
            like = Proposal(f"equals break {listed(one.id for one in related)}")
        elif stated.lagging:
            like = Proposal(f"{listed(stated.lagging)}; if it holds nothing now, import a statement of that")
        else:
            like = proposal_for(matcher, missing_movement(isin, place, difference, since))
        causes = (
            like.cause,
            mirrored and f"general account {'-'.join(mirrored[0])} differs the other way",
            len(cited) == 1 and f"equals {cited[0].progress}, booked from paper",
            "no single cause found; is a statement of movements missing?",
        )
        yield Break(
            f"H{since:%y%m%d}-{isin}-{'-'.join(place)}", HOLDING, isin, *place, difference, since,
            str(next(filter(None, causes))), operation_id=cited[0].progress.terms.id if len(cited) == 1 else None,
            match=shlex.join(like.names),
        )  # fmt: skip


def _event_breaks(transaction: Transaction, events: Sequence[BookedEvent], day: date) -> Iterator[Break]:
    """The difference is all that must change hands: securities if any, and otherwise money."""
    for one in stale_among(transaction, events):
        event, shares = one.booked.event, one.differences.values()
        if max(event.day, one.due.basis.known_on) > day:
            continue
        sizes = [size for share in shares for size in (share.change, share.received) if size]
        currency = "" if sizes or one.deals else find_security(transaction, event.isin).currency
        sizes = sizes or [*(share.cents for share in shares), *one.taxes.values()] * bool(currency)
        size = max(sum(size for size in sizes if size > 0), -sum(size for size in sizes if size < 0))
        cause = f"{one}. {one.remedy}".rstrip(".")
        yield Break(f"V{one.booked.id}", EVENT, event.isin, "", "", size, event.day, cause, currency=currency)


def _claim_breaks(batch: Batch, events: Sequence[BookedEvent], day: date) -> Iterator[Break]:
    for claim in misfit_claims(batch, events):
        event, due, paid = claim.booked.event, claim.due, claim.paid
        size, since = paid.change + paid.received - due.change - due.received, max(event.day, claim.deal.last_day)
        if since <= day:
            name, currency = f"V{claim.booked.id}-{claim.deal.terms.id}", claim.deal.terms.currency * (not size)
            yield Break(
                name, CLAIM, event.isin, "", "", size or paid.cents - due.cents, since, claim.misfit, currency=currency
            )


def open_breaks(transaction: Transaction, day: date) -> list[Break]:
    matcher = Matcher(Batch(transaction))
    found = list(_movement_breaks(matcher, day))
    found += list(_holding_breaks(matcher, day, found))
    found += money_breaks(transaction, day)
    events = suspects.events(transaction, checkpoint.latest(transaction))
    found += [*_event_breaks(transaction, events, day), *_claim_breaks(matcher.batch, events, day)]
    for one in found:
        remarks = remarks_on(transaction, one.id)
        one.notes = " | ".join(
            f"{said.recorded_at[:10]} {said.recorded_by}: {said.note}" for said in remarks if said.note
        )
        for said in remarks:
            one.owner = said.owner or one.owner
            # An explanation holds only for the difference that it explained, which may be an earlier day's.
            one.explained |= said.kind == EXPLAIN and said.difference == one.difference
    return sorted(found, key=lambda one: (one.since, one.id))


def checkpoint_after(transaction: Transaction, since: Checkpoint | None) -> Checkpoint:
    """What is unmatched now, of any day. With no earlier checkpoint, it comes from the whole history."""
    events = suspects.events(transaction, since)
    misfits = {one.booked.id for one in stale_among(transaction, events)}
    misfits |= {claim.booked.id for claim in misfit_claims(Batch(transaction), events)}
    after = transaction.next_id
    return Checkpoint(
        after(tables.step), after(tables.statement), after(tables.statement_line),
        sorted(movement.id for movement in unbooked_movements(transaction, since)),
        sorted({one[1] for one in unconfirmed_steps(transaction, date.max, since)}),
        sorted(misfits),
        after(tables.trail), after(tables.source), after(tables.witness),
        after(tables.bank_statement), after(tables.bank_entry),
        [entry.id for entry in unmatched(transaction, since)],
    )  # fmt: skip


def annotate(
    transaction: Transaction,
    identifier: str,
    owner: str = "",
    note: str = "",
    explains: bool = False,
    day: date | None = None,
) -> Break:
    """Give a break an owner or a note. An explained break no longer holds up the close of the day that it is of."""
    # The book's difference from the bank changes with every day, and the day to close may not be the latest.
    settings = transaction.settings
    days = (
        [day]
        if day
        else [date.max, *filter(None, [settings.closed_through and settings.open_day(settings.closed_through)])]
    )
    found = next((one for when in days for one in open_breaks(transaction, when) if one.id == identifier.upper()), None)
    if found is None:
        raise refusal(f"There is no open break {identifier}.", "`tierbook breaks list` shows the open ones.")
    check_text(owner, "owner")
    check_text(note, "note", 2000)
    if note.strip() == PLACEHOLDER or not (note.strip() or (owner and not explains)):
        raise refusal("The note is missing.", "Say what was found, or what explains it.", "note")
    add_remark(transaction, found.id, EXPLAIN if explains else NOTE, owner, note, found.difference)
    return found
