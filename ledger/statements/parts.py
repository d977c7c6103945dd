"""Which deal a movement settles a part of: by its marks, by what is reported pending, or as a person says."""

from collections.abc import Sequence

from ledger.model.marks import Part
from ledger.model.movement import Movement
from ledger.sameness.figures import are_interchangeable
from ledger.statements import model
from ledger.statements.archive import STANDING, movement_of, stored_lines, unbooked
from ledger.statements.choosing import chosen
from ledger.statements.matching import Fit, Matcher
from ledger.storage.tables import statement, statement_line


def spread(movement: Movement, fits: Sequence[Fit]) -> list[Fit]:
    """Over one client's deals in their order, each whole until the last. Empty if they cannot take it."""
    able = [fit for fit in fits if fit.is_divisible and fit.quantity * movement.quantity > 0]
    if len({fit.progress.terms.client for fit in able}) != 1:
        return []
    found, left = [], movement.quantity
    for fit in able:
        if left:
            found.append(fit._replace(quantity=min(fit.quantity, left, key=abs)))
            left -= found[-1].quantity
    return [] if left else found


def _agrees(part: Part, fit: Fit, size: int) -> bool:
    """Parts may come in any order, so what the book has of the others need not be what the message says."""
    whole = fit.progress.terms.quantity
    if part.earlier is not None and (part.rest is not None or part.is_last):
        return part.earlier + size + (part.rest or 0) == whole
    if part.rest is not None:
        return size + part.rest in (abs(fit.quantity), whole)
    return part.earlier is not None and part.earlier == whole - abs(fit.quantity) != 0


def _larger(movement: Movement, fits: Sequence[Fit]) -> list[Fit]:
    size = abs(movement.quantity)
    return [
        fit
        for fit in fits
        if fit.is_divisible and fit.quantity * movement.quantity > 0
        if abs(fit.quantity) > size or (abs(fit.quantity) == size and fit.progress.parts)
    ]


def _only(movement: Movement, fits: Sequence[Fit]) -> list[Fit]:
    some = [fit._replace(quantity=movement.quantity) for fit in fits]
    some = [fit for fit in some if movement.amount and fit.cents == movement.amount * 100] or some
    return some[:1] if are_interchangeable([fit.progress for fit in some]) else []


def as_marked(matcher: Matcher, movement: Movement, part: Part, named: Sequence[Fit]) -> list[Fit]:
    """`named` is how the operations that it names could take it. Where it names none, its marks must be exact."""
    size, fits = abs(movement.quantity), list(named)
    if cited := [fit for fit in fits or matcher.cited_on(movement) if fit.booked and fit.quantity == movement.quantity]:
        return chosen(movement, cited)
    if not named:
        due = (
            one
            for one in matcher.open_operations(movement.isin)
            if (one.terms.settlement_date or one.terms.day) <= movement.day
        )
        fits = [
            fit
            for one in due
            if not matcher.series.is_anothers(movement, one) and (fit := matcher.open_fit(one, movement.place))
        ]
    larger = _larger(movement, fits)
    if (exact := [fit for fit in larger if _agrees(part, fit, size)]) or not named:
        return _only(movement, exact)
    # The Depository may have one instruction for all the fills of an order.
    is_of_all = len(fits) > 1 and part.rest is not None and sum(abs(fit.quantity) for fit in fits) == size + part.rest
    begun = [fit for fit in larger if fit.progress.parts]
    paid = [fit for fit in larger if fit._replace(quantity=movement.quantity).cents == (movement.amount or -1) * 100]
    if len(fits) > 1 and not paid and (whole := chosen(movement, fits)):
        return whole
    return (spread(movement, fits) if is_of_all else _only(movement, begun or larger)) or chosen(movement, fits)


def with_rest_pending(matcher: Matcher, movement: Movement, named: Sequence[Fit]) -> list[Fit]:
    """An unmarked part books if the Depository reports as pending just what it, and the day's other parts, leave."""
    if not (larger := _larger(movement, named)):
        return []
    matcher.save()
    transaction, deals = matcher.batch.transaction, {fit.progress for fit in named}
    reports = stored_lines().where(
        statement.c.kind.in_((model.PENDING, model.STATUS)), statement.c.day >= movement.day, STANDING,
        statement_line.c.isin == movement.isin,
    )  # fmt: skip

    def sizes(lines: Sequence[Movement]) -> list[int]:
        own = (one for one in lines if one.place == movement.place and one.quantity * movement.quantity > 0)
        return [one.quantity for one in own if not one.reversal and deals & set(matcher.named(one))]

    if not (pending := sizes(list(map(movement_of, transaction.execute(reports))))):
        return []
    of_day = (statement_line.c.isin == movement.isin) & (statement_line.c.day == movement.day)
    settled = {movement.quantity, sum(sizes(unbooked(transaction, of_day)))}
    return _only(movement, [fit for fit in larger if any(fit.quantity - size in pending for size in settled)])
