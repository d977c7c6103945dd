"""What a movement does in the book. The importer, `breaks list` and `breaks match` all ask here."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date

from charts.correspondence import OPERATIONS, UNIDENTIFIED
from ledger.model.movement import Movement
from ledger.model.progress import Progress
from ledger.posting.routine import start
from ledger.problems import listed
from ledger.sameness.figures import are_interchangeable
from ledger.statements import parts, reversals
from ledger.statements.choosing import chosen
from ledger.statements.matching import Fit, Matcher
from ledger.statements.netting import netted_deals, settle_netted
from ledger.statements.of_events import confirm, event_of
from ledger.statements.replaced import way_round
from ledger.statements.reversals import Undoing


@dataclass
class Plan:
    """The operations that a movement completes or takes back. With neither, it is a break or goes to 243."""

    fits: list[Fit] = field(default_factory=list)
    undoes: Undoing | None = None
    to_243: bool = False
    why_not: str = ""
    # The stock event that has booked it already.
    of_event: int = 0

    @property
    def operations(self) -> list[Progress]:
        return self.undoes.operations if self.undoes else list(dict.fromkeys(fit.progress for fit in self.fits))

    @property
    def is_break(self) -> bool:
        return not (self.operations or self.to_243 or self.of_event)

    def day(self, matcher: Matcher, movement: Movement) -> date:
        """The movement's own, unless that is closed or its operations have later steps."""
        moving = (
            [one.last_day for one in self.undoes.operations]
            if self.undoes
            else [fit.progress.earliest(fit.path[0]) for fit in self.fits if fit.path]
        )
        if not (moving or self.to_243):
            return movement.day
        days = [movement.day, *moving]
        settings, day = matcher.batch.settings, max([*days, *(() if self.undoes else _reversed_on(matcher, movement))])
        return settings.accounting_day if settings.is_closed(day) else day


def _reversed_on(matcher: Matcher, movement: Movement) -> Iterator[date]:
    """The same receipt may have been booked from paper, and stand there until a later reversal."""
    for one in matcher.batch.directory.named(movement.reference) if movement.reference else ():
        is_like = (one.terms.isin, one.terms.quantity) == (movement.isin, movement.quantity)
        if one.void and is_like and one.rules.first.needs_statement:
            yield one.last_day if one.last_day > one.terms.day else date.min


def _described(matcher: Matcher, progress: Progress) -> str:
    terms, name = progress.terms, matcher.batch.directory.name_of(progress)
    state = f"finished by {progress.state} on {progress.last_day}" if progress.finished else f"open at {progress.state}"
    state += f" with {progress.remaining:,} left" * bool(progress.parts and not progress.finished)
    return f"{terms.name} {name}, of {terms.quantity:,} {terms.isin} in {terms.activity}-{terms.nature}, {state}"


def _undo(found: Sequence[Undoing]) -> Plan:
    if len(found) == 1:
        return Plan(undoes=found[0])
    return Plan(
        why_not="it could reverse more than one movement" if found else "the book has no such movement to reverse"
    )


def _are_booked_alike(fits: Sequence[Fit]) -> bool:
    """Steps that were booked from paper, and differ in nothing that a statement could show."""
    return bool(fits) and all(fit.booked for fit in fits) and are_interchangeable([fit.progress for fit in fits])


def plan_for(matcher: Matcher, movement: Movement, twins: int = 1) -> Plan:
    """As the importer sees it. `twins` counts the like lines still to book, this one included."""
    if movement.reversal:
        return _undo(reversals.choices(matcher, movement))
    if late := matcher.settled_in_time(movement):
        names = listed(matcher.batch.directory.name_of(one.new) for one in late)
        return Plan(why_not=f"it equals {names} as before {late[0].event.code}")
    fits, not_netted = netted_deals(matcher, movement) if movement.netted else ([], "")
    named = matcher.named(movement)
    # A delivery against payment returns nothing from 243: it is the other side of a trade between two clients.
    meant = [one for one in named if not (movement.amount and movement.quantity < 0 and one.terms.name == UNIDENTIFIED)]
    if fits:
        return Plan(fits)
    fits, part = (
        matcher.by_reference(movement, meant),
        movement.part if movement.part and movement.part.is_of_more else None,
    )
    if (
        found := parts.as_marked(matcher, movement, part, fits)
        if part
        else chosen(movement, fits, twins) or parts.with_rest_pending(matcher, movement, fits)
    ):
        return Plan(found)
    if movement.netted:
        return Plan(why_not=not_netted)
    is_events = all(
        one.terms.name == UNIDENTIFIED or (one.steps[0].bundle and not one.rules.divisible_steps) for one in named
    )
    if (
        is_events
        and not (part or any(fit.path for fit in matcher.by_figures(movement)))
        and (number := event_of(matcher, movement))
    ):
        return Plan(of_event=number)
    if event := matcher.replacements.ended(named, movement):
        return Plan(
            why_not=f"it is in the old securities, and {event.code} has ended its deal. {way_round(event)[:-1]}"
        )
    if others := [one for one in named if one.terms.name != UNIDENTIFIED and not one.rules.internal]:
        return Plan(why_not=f"its reference names {listed((_described(matcher, one) for one in others), most=3)}")
    if part:
        return Plan(to_243=movement.quantity > 0, why_not="it is marked as a part, and of no one open deal")
    fits = matcher.by_figures(movement)
    # As many like lines as operations settle them all, so the pairing is no guess.
    if 0 < len(fits) <= twins or _are_booked_alike(fits):
        return Plan(fits[:1])
    if not fits and (action := matcher.cited_together(movement)):
        return Plan(action)
    doubt = f"it fits {listed(str(fit.progress) for fit in fits)} alike" if fits else "it fits no open operation"
    return Plan(to_243=movement.quantity > 0, why_not=doubt)


def plan_with(matcher: Matcher, movement: Movement, operations: Sequence[Progress]) -> Plan:
    """As a person says: purchases and sales that net to it, some of the fills under a reference, or a part."""
    if movement.reversal:
        return _undo(reversals.of_operations(matcher, movement, operations))
    fits = matcher.fits(movement, operations)
    if sum(fit.quantity for fit in fits) == movement.quantity:
        return Plan(fits)
    fits = [fit for fit in fits if fit.quantity * movement.quantity > 0]
    is_ambiguous = any(fit.quantity == movement.quantity for fit in fits)
    return Plan(chosen(movement, fits) or ([] if is_ambiguous else parts.spread(movement, fits)))


def carry_out(matcher: Matcher, movement: Movement, plan: Plan) -> None:
    """On the day that the movement has."""
    batch, fits = matcher.batch, plan.fits
    is_net = movement.netted or len({fit.quantity > 0 for fit in fits}) > 1
    if plan.undoes:
        reversals.take_back(matcher, movement, plan.undoes)
    elif plan.of_event:
        confirm(matcher, movement, plan.of_event)
    elif plan.to_243:
        _receive_unidentified(matcher, movement)
        batch.warn(f"The {movement} went to 243: {plan.why_not}.", "Assign it to its owner (§28.3).", movement.origin)
    elif is_net and movement.id and all(fit.progress.rules.market == "central" and not fit.booked for fit in fits):
        settle_netted(matcher, movement, fits)
    else:
        matcher.complete(movement, fits)


def _receive_unidentified(matcher: Matcher, movement: Movement) -> None:
    request = matcher.request(movement, UNIDENTIFIED, movement.quantity)
    request.isin, (request.activity, request.nature) = movement.isin, movement.place
    reference = movement.reference or movement.depository_reference
    if matcher.named(movement):
        request.note = f"The statement's reference is {reference}."
    else:
        request.reference = reference
    matcher.link(movement, start(matcher.batch, OPERATIONS[UNIDENTIFIED], request).steps[0].id)
