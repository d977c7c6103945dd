"""Finding what a reversal line takes back, and taking it back."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from sqlalchemy import select

from charts.rules import SUSPENDED
from ledger.model.movement import Movement
from ledger.model.progress import Progress
from ledger.model.records import StepRecord
from ledger.model.request import Request
from ledger.posting.reversal import reverse_steps
from ledger.posting.settled_money import square_around
from ledger.sameness.figures import are_interchangeable
from ledger.sameness.movements import Carrier, Known, Sighting
from ledger.statements.archive import sightings, steps_of
from ledger.statements.matching import Matcher, path_to, take
from ledger.storage.tables import match, step


class Undoing(NamedTuple):
    """The steps that carry one movement, and their operations."""

    steps: list[int]
    operations: list[Progress]


def _candidates(matcher: Matcher, reversal: Movement) -> list[list[int]]:
    """The movements that it may mean, likeliest group first."""
    matcher.save()
    seen = [
        one
        for one in sightings(matcher.batch.transaction, [reversal])
        if abs(one.line.quantity) == abs(reversal.quantity)
    ]
    own = next((one.carrier for one in seen if one.line.id == reversal.id), Carrier("", "", "", False, False))
    return Known(seen, matcher.deals).reversed_by(Sighting(reversal, own))


def _undoing(matcher: Matcher, steps: list[int]) -> Undoing:
    owners = select(step.c.operation_id).where(step.c.id.in_(steps)).order_by(step.c.id)
    numbers = dict.fromkeys(matcher.batch.transaction.execute(owners).scalars())
    return Undoing(steps, list(filter(None, map(matcher.batch.directory.operation, numbers))))


def _by_movement(matcher: Matcher, reversal: Movement) -> Iterator[list[Undoing]]:
    transaction = matcher.batch.transaction
    for numbers in _candidates(matcher, reversal):
        carried = (steps_of(transaction, number) for number in numbers)
        yield [_undoing(matcher, steps) for steps in carried if steps]
        # A likelier one that has never been booked is what it takes back, and no other is in its place.
        if set(numbers) - set(
            transaction.execute(select(match.c.movement_id).where(match.c.movement_id.in_(numbers))).scalars()
        ):
            return


def _from_paper(matcher: Matcher, reversal: Movement, operations: Sequence[Progress]) -> list[Undoing]:
    fits = matcher.fits(reversal, operations)
    return [
        Undoing([fit.booked.id], [fit.progress])
        for fit in fits
        if fit.booked and abs(fit.quantity) == abs(reversal.quantity)
    ]


def choices(matcher: Matcher, reversal: Movement) -> list[Undoing]:
    """What it may undo. Of twins that nobody could tell apart, only the latest."""
    found = next(filter(None, _by_movement(matcher, reversal)), []) or _from_paper(
        matcher, reversal, matcher.named(reversal)
    )
    on_its_day = [one for one in found if one.operations[0].last_day == reversal.day]
    found = on_its_day if on_its_day and len({one.operations[0].terms.client for one in found}) == 1 else found
    if len({tuple(one.operations) for one in found}) == 1 and len(found[0].operations) == 1:
        return found[-1:]  # Like parts of one deal.
    operations = [progress for one in found for progress in one.operations]
    untouched = all(progress.standing[-1].id in one.steps for one in found for progress in one.operations)
    return found[-1:] if len(operations) == len(found) and untouched and are_interchangeable(operations) else found


def of_operations(matcher: Matcher, reversal: Movement, operations: Sequence[Progress]) -> list[Undoing]:
    """What it would undo if it means these operations, as a person says that it does."""
    known = [
        one for group in _by_movement(matcher, reversal) for one in group if set(one.operations) <= set(operations)
    ]
    return known or _from_paper(matcher, reversal, operations)


def paired_off(matcher: Matcher, unbooked: Sequence[Movement]) -> set[int]:
    """Of movements that no step carries, each reversal with the one that it takes back. Together they are nothing."""
    waiting, pairs = {one.id for one in unbooked if not one.reversal}, set[int]()
    for reversal in (one for one in unbooked if one.reversal and waiting):
        meant = (number for group in _candidates(matcher, reversal) for number in group if number in waiting)
        if (number := next(meant, None)) is not None and not choices(matcher, reversal):
            waiting.remove(number)
            pairs |= {number, reversal.id}
    return pairs


def in_the_way(undoing: Undoing) -> list[tuple[Progress, StepRecord]]:
    """The later parts of its deals, and the suspension of their rest, which can be reversed and taken again."""
    found = []
    for progress in undoing.operations:
        part = next((one for one in progress.parts if one.id in undoing.steps), None)
        later = [one for one in progress.standing if part and one.id > part.id and one.id not in undoing.steps]
        if all(one.name in (SUSPENDED, *progress.rules.divisible_steps) and not one.bundle for one in later):
            found += [(progress, one) for one in later]
    return found


def take_back(matcher: Matcher, reversal: Movement, undoing: Undoing) -> None:
    batch, later, day = matcher.batch, in_the_way(undoing), reversal.day
    document, reason = matcher.request(reversal, "").document, "Reversed by the Depository."
    if later:
        reverse_steps(batch, [one.id for _, one in later], "An earlier part was reversed.", day, document)
    first = batch.writer.next_step
    reverse_steps(batch, undoing.steps, reason, day, document, reversal.origin)
    for number in range(first, batch.writer.next_step):
        matcher.link(reversal, number)
    for progress, old in later:
        is_part = old.name != SUSPENDED
        again = Request(day, progress.terms.name, quantity=old.quantity if is_part else None, document=old.document)
        new = take(batch, progress, path_to(progress, (old.name,)), again)
        carried = select(match.c.movement_id).where(match.c.step_id == old.id)
        for number in batch.transaction.execute(carried).scalars().all():
            matcher.link(replace(reversal, id=number), new.id)
    matcher.forget()
    square_around(batch, [*undoing.steps, *(one.id for _, one in later)], day)
