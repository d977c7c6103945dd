"""Stock events: each one's record against its steps, and each one worked out anew."""

from collections import Counter
from collections.abc import Iterable, Iterator

from sqlalchemy import select

from ledger.entitlements import register
from ledger.entitlements.standing import stale_among
from ledger.model.records import AccountKey
from ledger.model.share import Share
from ledger.posting.batch import Batch
from ledger.problems import Problem
from ledger.reconciliation.claims import misfit_claims
from ledger.safekeeping.verification.hashes import RESTORE
from ledger.safekeeping.verification.scope import Scope, changed_keys, from_on
from ledger.storage.tables import entitlement, operation, step, stock_event
from ledger.transaction import Transaction


def _by_client(shares: Iterable[tuple[AccountKey, Share]]) -> dict[tuple[str, str], int]:
    found = Counter[tuple[str, str]]()
    for key, share in (item for item in shares if item[0].client):
        found.update({(key.client, "own"): share.change, (key.client, "given"): share.received})
    return {key: size for key, size in found.items() if size}


def record_problems(transaction: Transaction, scope: Scope) -> Iterator[Problem]:
    for name in changed_keys(transaction, scope, register.SUBJECT) or ():
        if not register.events_where(transaction, stock_event.c.id == int(name[1:])):
            yield Problem(f"The stock event {name} is in the audit trail but not in the book.", RESTORE)
    for booked in register.events_where(transaction, *from_on(stock_event, scope.step)):
        event, own = booked.event, select(entitlement).where(entitlement.c.event_id == booked.id)
        rows = transaction.execute(own).all()
        first = transaction.execute(select(step).where(step.c.id == booked.id)).one()
        named = select(step.c.id).join(operation).where(step.c.bundle == booked.id, operation.c.reference == event.code)
        if (first.note, first.day) != (str(event), event.day) or not transaction.scalar(named.limit(1)):
            yield Problem(f"The terms of the stock event {event.code} are not those that were booked.", RESTORE)
        if booked_rows := [row for row in rows if row.step_id == booked.id]:
            later = (row.step_id for row in rows if row.step_id > booked.id)
            given = register.from_entries(transaction, booked, min(later, default=2**31 - 1))
            if _by_client(given) != _by_client(register.shares_in(booked_rows, event.isin).items()):
                yield Problem(f"The holders' shares in {event.code} are not what its entries gave.", RESTORE)


def misfits(transaction: Transaction, scope: Scope) -> Iterator[Problem]:
    events = register.events_where(transaction, *from_on(stock_event, scope.step))
    for one in stale_among(transaction, events):
        yield Problem(f"Break V{one.booked.id}: {one}.", one.remedy)
    for claim in misfit_claims(Batch(transaction), events):
        yield Problem(f"Now {claim.misfit}.")
