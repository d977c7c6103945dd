"""Replacing the open deals in a security that is split, merged or redeemed."""

from collections.abc import Sequence
from datetime import date
from math import floor

from ledger.entitlements.deals import ending_of
from ledger.model.event import Event
from ledger.model.progress import Progress
from ledger.model.records import Terms
from ledger.model.request import Request
from ledger.posting.batch import Batch
from ledger.posting.routine import advance, open_with
from ledger.posting.terms import identity
from ledger.problems import listed, refusal


def end_deals(batch: Batch, event: Event, day: date, numbers: Sequence[int]) -> list[Progress]:
    deals = list(filter(None, map(batch.directory.operation, numbers)))
    for deal in deals:
        if deal.last_day > day:
            cause = f"{deal} must be replaced, and has a later step, on {deal.last_day}."
            raise refusal(cause, "Book the event on that day or later, or reverse that step.", "date")
        for name in ending_of(deal.rules, deal.state):
            advance(
                batch,
                deal,
                deal.next_steps[name],
                Request(day, deal.terms.name, document=event.document or event.code, note=str(event)),
            )
    return deals


def _successor(batch: Batch, event: Event, deal: Progress) -> Terms | None:
    """With the same reference, trade date and money, and due on its own day or the event's, whichever is later."""
    rest, isin = deal.rest, event.into or event.isin
    if not (quantity := floor(rest.quantity * (event.factors[isin] + (isin == event.isin)))):
        return None
    number, _, code = identity(batch, rest.reference)
    due = rest.settlement_date and max(rest.settlement_date, event.day)
    accrued = rest.accrued * rest.quantity // deal.terms.quantity
    return rest._replace(
        id=number,
        entry_code=code,
        isin=isin,
        quantity=quantity,
        settlement_date=due,
        price="",
        price_percent="",
        accrued=accrued,
    )


def replace_deals(batch: Batch, event: Event, day: date, deals: Sequence[Progress]) -> None:
    replaced, ended = [], []
    # A sale may draw on a purchase.
    for deal in sorted(deals, key=lambda deal: bool(deal.rules.reserves)):
        if terms := _successor(batch, event, deal):
            reason = "It replaces a short one." * bool(deal.short and deal.rules.market)
            open_with(
                batch,
                terms,
                Request(day, terms.name, document=event.document or event.code, note=str(event), short_reason=reason),
            )
            replaced.append(f"{terms.reference} ({deal.remaining:,} to {terms.quantity:,})")
        else:
            ended.append(deal.terms.reference)
    if replaced:
        batch.warn(f"Open deals were replaced under their own references: {listed(replaced)}.")
    if ended:
        batch.warn(f"Open deals were ended, as nothing is left to deliver: {listed(ended)}.")
