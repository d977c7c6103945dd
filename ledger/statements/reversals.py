"""Finding what a reversal line takes back."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sqlalchemy import select

from ledger.model.movement import Movement
from ledger.model.progress import Progress
from ledger.sameness.figures import are_interchangeable
from ledger.sameness.movements import Carrier, Known, Sighting
from ledger.statements.archive import sightings, steps_of
from ledger.statements.matching import Matcher
from ledger.storage.tables import step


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
    for numbers in _candidates(matcher, reversal):
        carried = (steps_of(matcher.batch.transaction, number) for number in numbers)
        yield [_undoing(matcher, steps) for steps in carried if steps]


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
