"""Frozen clients, seizures that meet a pledge or a deal, and the short sales that may follow."""

from dataclasses import replace
from datetime import date

from sqlalchemy import select

from charts.accounts import PLEDGED
from charts.rules import Operation
from ledger.model.cover import DELIVERY, SALE
from ledger.model.progress import Progress
from ledger.model.records import ALLOW_SHORT, AccountKey
from ledger.model.request import Request
from ledger.posting.batch import Batch, Draft
from ledger.posting.terms import SEIZURES
from ledger.problems import refusal
from ledger.storage.tables import FOREVER, account, operation, span
from ledger.values import check_reason

# What goes on while a client is frozen: what others order, and what only adds to what they have.
_DESPITE_A_FREEZE = SEIZURES | {
    "pledged-sell",
    "pledge-release",
    "pledge-return",
    "fee",
    "cash-block",
    "cash-release",
    "cash-surrender",
}


def check_not_frozen(batch: Batch, rules: Operation, request: Request) -> None:
    """A concluded trade is a fact, so it books with a warning."""
    pays = rules.needs_counterparty and (request.price or request.amount) and not rules.is_cash_only
    for code in (request.client, request.counterparty * bool(pays)):
        if not code or not (why := batch.directory.frozen(code, request.date)) or rules.name in _DESPITE_A_FREEZE:
            continue
        takes = any(
            pair.debit.is_personal or pair.debit.account == "free"
            for step in rules.steps
            for pair in (*step.entries, *step.cash)
        )
        if rules.market:
            batch.warn(f"{code} is frozen: {why}.", "Cancel the trade if it should not have been made.", request.origin)
        elif takes and not (rules.first.needs_statement and len(rules.steps) == 1):
            remedy = "Pass it to the heirs with `tierbook clients inherit`, or have a supervisor lift the freeze."
            raise refusal(f"{code} is frozen: {why}.", remedy, "client")


def allow_short(batch: Batch, progress: Progress, reason: str, day: date | None = None) -> None:
    """Let a booked sale or order stand although what covered it falls away. It cannot settle until it is covered."""
    check_reason(reason)
    if progress.finished or not progress.rules.reserves:
        raise refusal(f"{progress} is not an open sale or order.", "Check the reference.", "reference")
    if progress.short:
        batch.outcome.already += 1
        return
    day, terms = max(day or batch.settings.open_day(progress.last_day), progress.last_day), progress.terms
    document = batch.source.name if batch.source else "entered by hand"
    batch.record(
        progress,
        Draft(ALLOW_SHORT, day, terms.client, terms.quantity, progress.state, False, "23", document, reason=reason),
    )
    batch.outcome.added += 1


def _accounts(batch: Batch, request: Request) -> dict[AccountKey, int]:
    batch.save()
    query = select(*account.c[AccountKey._fields], account.c.balance).where(
        account.c.asset == request.isin, account.c.client == request.client, account.c.number.startswith("1")
    )
    return {
        AccountKey(*row[:-1]): row[-1]
        for row in batch.transaction.execute(query)
        if row[-1] and request.pledgee in ("", row.pledgee)
    }


def aimed(batch: Batch, rules: Operation, request: Request) -> Request:
    """A seizure, its release or its sale means the pledged holding if it names a pledgee, or only that is enough."""
    if request.account or not request.quantity:
        return request
    if rules.name == "seize" and not request.pledgee:
        # The common case, decided without writing the batch so far.
        owner, nature = batch.directory.owner(request.client), batch.settings.usual_nature
        usual = AccountKey(request.isin, owner.current, owner.activity, nature, owner.code, owner.usual_number)
        if batch.positions.get(usual).balance >= request.quantity:
            return request
    held = {
        key: size for key, size in _accounts(batch, request).items() if (key.number == "122") != (rules.name == "seize")
    }
    pledged = [key for key, size in held.items() if key.pledgee and size >= request.quantity]
    if len(pledged) != 1 or any(size >= request.quantity for key, size in held.items() if not key.pledgee):
        return request
    own = (
        operation.c.client == request.client,
        operation.c.isin == request.isin,
        operation.c.pledgee == pledged[0].pledgee,
    )
    came_from = select(operation.c.account).where(operation.c.name == "seize", *own).order_by(operation.c.id.desc())
    number = (
        pledged[0].number if pledged[0].number in PLEDGED else batch.transaction.scalar(came_from.limit(1)) or "121"
    )
    return replace(request, account=number, pledgee=pledged[0].pledgee)


def make_room(batch: Batch, holding: AccountKey, request: Request, quantity: int) -> None:
    """A seizure takes reserved securities too. Their deals stay, the latest first as short ones."""
    position = batch.positions.get(holding)
    if batch.reservations.surely_free(position, request.date, quantity):
        return
    batch.save()
    reserving = select(span.c.operation_id).where(
        span.c.holding_id == position.id, span.c.closed == FOREVER, span.c.claim.in_((SALE, DELIVERY))
    )
    for number in batch.transaction.execute(reserving.order_by(span.c.operation_id.desc())).scalars().all():
        standings = batch.reservations.standings(position, request.date)
        if any(one._replace(held=one.held - quantity).shortfall for one in standings) and (
            deal := batch.directory.operation(number)
        ):
            allow_short(batch, deal, f"Seized by {request.creditor or request.document or 'order'}.", request.date)
            batch.outcome.added -= 1
            batch.warn(f"{deal} has lost its cover, and cannot settle until it has it again.", origin=request.origin)
