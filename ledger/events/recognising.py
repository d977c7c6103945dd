"""Finding an event's movements among those that statements have already brought, net or gross."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from sqlalchemy import select

from charts.correspondence import UNIDENTIFIED
from ledger.entitlements.sharing import Change
from ledger.model.event import Event
from ledger.problems import refusal
from ledger.reconciliation.movements import Waiting, waiting_movements
from ledger.statements.matching import Matcher
from ledger.statements.of_events import WITHIN
from ledger.storage.tables import operation


def _choices(event: Event, change: Change, near: Sequence[Waiting]) -> Iterator[list[Waiting]]:
    for one in near:
        size = one.movement.quantity
        # A receipt of the record date itself is in that day's holdings, and must not share in itself.
        less = size if one.receipt_step and one.movement.day <= event.record_date and change.isin == event.isin else 0
        totals, held = change.totals(less), change.general - change.elsewhere - less
        if size + change.moved_elsewhere in totals:
            yield [one]
        elif change.isin == event.isin and event.transforms and size - held + change.moved_elsewhere in totals:
            yield from ([other, one] for other in near if other.movement.quantity == -held)


def reported(matcher: Matcher, event: Event, change: Change) -> list[Waiting]:
    """Of several that fit, the one of the event's own day or with its reference; and none if that does not tell."""
    near = [
        one
        for one in waiting_movements(matcher.batch.transaction, change.isin)
        if one.movement.place == change.place
        and not one.movement.reversal
        and event.record_date <= one.movement.day <= event.day + WITHIN
        if all(other.terms.name == UNIDENTIFIED for other in matcher.named(one.movement))
    ]
    found = list(_choices(event, change, near))
    found = [some for some in found if event.code in some[-1].movement.names] or found
    found = [some for some in found if some[-1].movement.day == event.day] or found
    return found[0] if len(found) == 1 else []


def check_not_assigned(matcher: Matcher, event: Event, change: Change) -> None:
    """A clerk may have shared the event's receipt out by hand, from 243."""
    own = (
        operation.c.name == UNIDENTIFIED,
        operation.c.isin == change.isin,
        operation.c.day.between(event.record_date + timedelta(1), event.day + WITHIN),
    )
    for number in matcher.batch.transaction.execute(select(operation.c.id).where(*own)).scalars().all():
        receipt = matcher.batch.directory.operation(number)
        assert receipt is not None
        terms, is_assigned = receipt.terms, any(step.name == "assign" for step in receipt.standing)
        if (
            is_assigned
            and (terms.activity, terms.nature) == change.place
            and terms.quantity + change.moved_elsewhere in change.totals()
        ):
            cause = f"{receipt}, of {terms.quantity:,} on {terms.day}, looks like this event's, and has been assigned."
            raise refusal(
                cause, "Reverse its assign steps first. If it is something else, give --another.", "record_date"
            )
