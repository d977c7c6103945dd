"""Matching a break to its operations by hand."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date

from charts.correspondence import UNIDENTIFIED
from ledger.bank.assigning import match_entry
from ledger.model.movement import Movement
from ledger.model.progress import Progress
from ledger.outcome import Outcome
from ledger.posting.batch import Batch
from ledger.posting.reversal import reverse_steps
from ledger.problems import listed, refusal
from ledger.reconciliation.breaks import missing_movement, open_breaks
from ledger.reconciliation.model import HOLDING
from ledger.reconciliation.movements import Waiting, waiting_movements
from ledger.reconciliation.restoring import restored
from ledger.statements.matching import Matcher
from ledger.statements.placing import Plan, carry_out, plan_for, plan_with
from ledger.statements.replaced import way_round
from ledger.transaction import Transaction


def _last_day(matcher: Matcher, waiting: Waiting) -> date:
    """Of the receipt in 243."""
    receipts = matcher.open_operations(waiting.movement.isin)
    return next(one.last_day for one in receipts if one.steps[0].id == waiting.receipt_step)


def free_movement(matcher: Matcher, waiting: Waiting, reason: str, day: date) -> None:
    """Take a receipt back out of 243 on the day on which its true operation brings it in, or once it is there."""
    if waiting.receipt_step:
        reverse_steps(matcher.batch, [waiting.receipt_step], reason, max(day, _last_day(matcher, waiting)), "")
        matcher.forget()


def _plan(matcher: Matcher, movement: Movement, operations: Sequence[Progress]) -> Plan:
    plan = plan_with(matcher, movement, operations)
    if plan.is_break and (event := matcher.replacements.ended(operations, movement)):
        cause = f"The {movement} is in the old securities, and {event.code} has ended its deal."
        raise refusal(cause, way_round(event), "reference")
    if plan.is_break:
        names = (
            f"{one.terms.name} {matcher.batch.directory.name_of(one)} of {one.terms.quantity:,} {one.terms.isin}"
            for one in operations
        )
        remedy = "The security and the general account must agree, and enough must be left. Of like fills, name one."
        raise refusal(f"The {movement} does not fit {listed(names)}.", remedy, "reference")
    return plan


def _waiting(transaction: Transaction, identifier: str) -> Waiting:
    for one in waiting_movements(transaction):
        if f"M{one.movement.id}" == identifier:
            return one
    for found in open_breaks(transaction, date.max) if identifier.startswith("H") else ():
        if (found.id, found.kind) == (identifier, HOLDING):
            return Waiting(missing_movement(found.isin, (found.activity, found.nature), found.difference, found.since))
    raise refusal(
        f"{identifier} is not a movement or a holding that waits for a match.",
        "`tierbook breaks list` shows those that do. If it is partly assigned, assign the rest or reverse that.",
    )


def _named_plan(matcher: Matcher, waiting: Waiting, references: Sequence[str]) -> tuple[Plan, set[int]]:
    """With the stock events that had replaced any of them."""
    meant: dict[str, list[Progress]] = {}
    for reference in references:
        found = matcher.batch.directory.meant(reference)
        meant[reference] = [one for one in found if not one.void and one.steps[0].id != waiting.receipt_step]
        # `name_of` leaves receipts in 243 out of account too.
        meant[reference] = [one for one in meant[reference] if one.terms.name != UNIDENTIFIED] or meant[reference]
        if not meant[reference]:
            raise refusal(
                f"There is no operation '{reference}'.", "`tierbook operations` lists the open ones.", "reference"
            )
    again = restored(matcher, waiting.movement, [one for some in meant.values() for one in some])
    meant = {reference: [again.get(one, one) for one in some] for reference, some in meant.items()}
    plan = _plan(matcher, waiting.movement, list(dict.fromkeys(one for some in meant.values() for one in some)))
    if idle := [reference for reference, some in meant.items() if not set(some) & set(plan.operations)]:
        raise refusal(
            f"The {waiting.movement} fits without {listed(idle)}.", "Name only what it completes.", "reference"
        )
    return plan, {one.steps[0].bundle or 0 for one in again}


def match_by_hand(
    transaction: Transaction, identifier: str, references: Sequence[str], follow: Callable[[Batch, str, date], None]
) -> Outcome:
    """Let the break complete the named operations. With none named, try the importer's matching again.

    `follow` books the differences in a stock event whose replacing of them has been undone.
    """
    if identifier.upper().startswith("V"):
        raise refusal(f"{identifier} is a stock event.", f"Use `tierbook events adjust {identifier}`.", "reference")
    if identifier.upper().startswith("B"):
        return match_entry(transaction, identifier, references)
    waiting, matcher = _waiting(transaction, identifier.upper()), Matcher(Batch(transaction))
    movement, batch = waiting.movement, matcher.batch
    events: set[int] = set()
    if references:
        plan, events = _named_plan(matcher, waiting, references)
    else:
        plan = plan_for(matcher, movement) if movement.id else Plan(why_not="a holding names no operation")
        if plan.is_break or (waiting.receipt_step and plan.to_243):
            raise refusal(f"The {movement} still has no match: {plan.why_not}.", "Name its operation.", "reference")
    day = plan.day(matcher, movement)
    if waiting.receipt_step:
        day = max(day, _last_day(matcher, waiting))
        day = batch.settings.accounting_day if batch.settings.is_closed(day) else day
    if day != movement.day:
        batch.outcome.remark = f"It is dated {day}, as {movement.day} is closed or its operation has later steps."
    names = listed(map(batch.directory.name_of, plan.operations))
    free_movement(matcher, waiting, f"Matched by hand to {names}.", day)
    carry_out(matcher, replace(movement, day=day), plan)
    for one in (one for one in plan.operations if one.parts and not one.finished):
        batch.outcome.remark = f"{batch.outcome.remark} {one.remaining:,} of {one} remain to settle.".strip()
    matcher.save()
    for number in sorted(events):
        follow(batch, f"V{number}", day)
    batch.outcome.added = 1
    return batch.finish()
