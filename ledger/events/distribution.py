"""Booking a stock event as one action, through the ordinary rules."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain, count
from typing import Any

from sqlalchemy import select

from charts.accounts import ISSUER, RESTRICTED
from charts.correspondence import OPERATIONS, UNIDENTIFIED
from ledger.controls.four_eyes import controlled
from ledger.events.entitlements import Change, Entitlements, entitlements, preview
from ledger.events.history import booked_events
from ledger.master_data.securities import change_security, find_security
from ledger.model.event import Event
from ledger.model.progress import Progress
from ledger.model.records import AccountKey, Correspondence
from ledger.model.request import Request
from ledger.outcome import Outcome
from ledger.posting.batch import Batch, Draft
from ledger.posting.routine import advance, document_of, draw_on_personal_accounts, start
from ledger.posting.terms import new_terms
from ledger.problems import listed, refusal
from ledger.queries.report import Report
from ledger.reconciliation.by_hand import free_movement, match_to
from ledger.reconciliation.movements import Waiting, waiting_movements
from ledger.sameness import waiting
from ledger.sameness.events import booked_as
from ledger.statements.matching import Matcher
from ledger.storage.tables import FOREVER, operation, span
from ledger.transaction import Transaction
from ledger.values import money

_REDEMPTIONS = {"savings-note": "savings-redemption", "bond": "government-redemption", "bill": "government-redemption"}


def _owner(key: AccountKey) -> dict[str, Any]:
    special = key.number if key.number in RESTRICTED else ""
    return {"client": key.client, "running_number": key.running_number, "account": special, "pledgee": key.pledgee}


class _Booking:
    def __init__(self, batch: Batch, event: Event) -> None:
        self._batch, self._event = batch, event

    def _request(self, change: Change, name: str, quantity: int, **owner: Any) -> Request:
        event, (activity, nature) = self._event, change.place
        request = Request(event.day, name, "", event.code, change.isin, quantity=quantity, note=str(event), **owner)
        return replace(request, activity=activity, nature=nature, document=event.document)

    def _start(self, change: Change, name: str, quantity: int, **owner: Any) -> Progress:
        return start(self._batch, OPERATIONS[name], self._request(change, name, quantity, **owner))

    def book(self, change: Change) -> None:
        moves = dict(change.by_account)
        losing = min(change.total, change.shared) < 0
        if losing and change.remainder:
            self._gather(change, moves)
        kind = self._batch.directory.security(change.isin).kind
        if self._batch.settings.role == ISSUER:
            self._in_register(change, moves, losing)
        elif self._event.kind == "redemption" and kind in _REDEMPTIONS:
            self._redeem(change, moves, _REDEMPTIONS[kind])
        elif change.total:
            pool = self._start(change, "event-debit" if losing else "event-credit", abs(change.total))
            for key, move in moves.items():
                request = self._request(change, pool.terms.name, abs(move), **_owner(key))
                advance(self._batch, pool, pool.next_steps["assign"], request)

    def _in_register(self, change: Change, moves: Mapping[AccountKey, int], losing: bool) -> None:
        """§80-83: at an issuer each holder's change corresponds with 20 itself."""
        name = (
            self._event.kind
            if self._event.kind.startswith("status")
            else "issue-decrease"
            if losing
            else "issue-increase"
        )
        for key, move in moves.items():
            if key.client:
                self._start(change, name, abs(move), **_owner(key))
            else:
                self._start(change, f"{name}-elsewhere", abs(move))
        if change.remainder and not losing:
            self._start(change, "event-credit", change.remainder)

    def _redeem(self, change: Change, moves: Mapping[AccountKey, int], name: str) -> None:
        for key, move in moves.items():
            progress = self._start(change, name, -move, **_owner(key))
            for rule in progress.next_steps.values():
                advance(self._batch, progress, rule, self._request(change, name, -move))

    def _gather(self, change: Change, moves: dict[AccountKey, int]) -> None:
        """Holders lose more than the Depository takes. Take the excess out of their losses, into 242."""
        rules, left, entries = OPERATIONS["event-remainder"], change.remainder, []
        request = self._request(change, rules.name, left)
        for key in [key for key in moves if key.client]:
            if taken := min(left, -moves[key]):
                entries.append(Correspondence(key, AccountKey(change.isin, "242", *change.place), taken))
                moves[key], left = moves[key] + taken, left - taken
                if not moves[key]:
                    del moves[key]
        if left:
            raise refusal(
                "The fractions exceed what the holders in this book lose.", "Give the statement's total.", "totals"
            )
        draw_on_personal_accounts(self._batch, entries, request)
        rule, document = rules.first, document_of(self._batch, request.document, needs_statement=True)
        draft = Draft(
            rule.name, request.date, "", change.remainder, rule.name, False, rule.paragraph, document, request.note
        )
        self._batch.record(Progress(new_terms(self._batch, rules, request)), replace(draft, entries=entries))

    def pay(self, due: Entitlements) -> None:
        event = self._event
        for client, cents in due.cents.items():
            request = Request(
                event.day, "income", "", event.code, event.isin, client, amount=money(cents), note=str(event)
            )
            if cents:
                start(self._batch, OPERATIONS["income"], replace(request, document=event.document))
        if bound := sorted({key.client for key in due.held if key.number in RESTRICTED and due.cents.get(key.client)}):
            cause = f"Money for pledged or seized holdings went to the free balance of {listed(bound)}."
            self._batch.warn(cause, "Check whether the pledgee or the bailiff has a claim to it.")


def _reported(transaction: Transaction, event: Event, change: Change) -> Waiting | None:
    """The movement with which a statement has already brought this change, if exactly one fits."""
    lowest, highest = (change.total, change.total) if change.is_stated else (change.shared, change.highest)
    fitting = [
        one
        for one in waiting_movements(transaction, change.isin)
        if (one.movement.place, one.movement.day) == (change.place, event.day)
        and lowest <= one.movement.quantity <= highest
    ]
    return fitting[0] if len(fitting) == 1 else None


def _free_reference(batch: Batch, event: Event) -> str:
    """The book's own names this event alone. Someone else's may come again once its last use has finished."""

    def is_free(code: str) -> bool:
        others = (one for one in batch.directory.named(code) if not (one.void or one.terms.name == UNIDENTIFIED))
        return all(event.reference and one.finished and one.last_day < event.day for one in others)

    if event.reference and not is_free(event.reference):
        cause = f"{event.reference} is already booked, as something else."
        raise refusal(cause, "Give this event its own reference, or none.", "reference")
    return next(filter(is_free, chain([event.code], (f"{event.code}-{number}" for number in count(2)))))


@controlled("event", waiting.of_event)
def book_event(transaction: Transaction, event: Event) -> tuple[Outcome, Report]:
    """Returns what was booked, and each holder's share of it."""
    batch = Batch(transaction)
    event.check()
    nominal = find_security(transaction, event.isin, event.record_date).nominal
    if known := booked_as(event, booked_events(transaction, event.isin), nominal):
        return Outcome(already=1, remark=f"It is {known.code}, of {known.day}."), preview(event, Entitlements({}))
    event = replace(event, reference=_free_reference(batch, event))
    due, matcher, booking = entitlements(transaction, event), Matcher(batch), _Booking(batch, event)
    reported = [(change, found) for change in due.changes if (found := _reported(transaction, event, change))]
    for change, found in reported:
        change.total = found.movement.quantity
        free_movement(matcher, found, f"It is the {event}.", event.day)
    first = batch.writer.next_operation
    with batch.bundled():
        for change in due.changes:
            booking.book(change)
        booking.pay(due)
    for _, found in reported:
        match_to(matcher, found.movement, [one for one in batch.directory.named(event.code) if one.terms.id >= first])
    matcher.save()
    _warn_of_open_deals(batch, event, due)
    if event.kind == "redemption" and due.price is None:
        cause = f"{event.isin} has no nominal value, so no money was booked."
        batch.warn(cause, "If the holders are paid, reverse the event and book it with its price.")
    security = find_security(transaction, event.isin, event.day)
    if event.nominal not in (None, security.nominal):
        change_security(transaction, replace(security, nominal=event.nominal), event.day, event.document)
    outcome = batch.finish()
    outcome.added = int(bool(outcome.steps))
    return outcome, preview(event, due)


def _warn_of_open_deals(batch: Batch, event: Event, due: Entitlements) -> None:
    claiming = select(span.c.operation_id).where(span.c.closed == FOREVER, span.c.claim != "")
    deals = select(operation.c.reference).where(operation.c.id.in_(claiming), operation.c.isin == event.isin)
    if due.changes and (references := batch.transaction.execute(deals).scalars().all()):
        cause = f"Open operations keep their old quantities: {listed(references)}."
        batch.warn(cause, "If the Depository has transformed them, cancel them and book them anew.")
