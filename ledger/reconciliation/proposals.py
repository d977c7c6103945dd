"""The operations that a break may be matched to. Only what `breaks match` would accept is proposed."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from charts.accounts import PERSONAL
from charts.correspondence import UNIDENTIFIED
from charts.rules import SUSPENDED
from ledger.model.cover import Standing, add_claim, claim_key
from ledger.model.movement import Movement
from ledger.model.progress import Progress
from ledger.model.records import AccountKey
from ledger.posting.batch import Batch
from ledger.posting.reversal import entries_of
from ledger.posting.settled_money import tolerance
from ledger.problems import listed
from ledger.statements import reversals
from ledger.statements.matching import Fit, Matcher
from ledger.statements.parts import spread
from ledger.statements.placing import Plan, plan_for
from ledger.statements.replaced import Replaced, way_round

_PART = "may be a part of"


class Proposal(NamedTuple):
    cause: str = ""
    # What to give `breaks match`, where there is one likeliest choice.
    names: Sequence[str] = ()


def _leaves_others_covered(batch: Batch, plan: Plan, changes: Counter[AccountKey], day: date) -> bool:
    """A deal that is short has nothing kept for it, and may not take what other deals reserve."""
    settling = [fit for fit in plan.fits if fit.path]
    deals = (fit.progress for fit in settling if fit.progress.short)
    for key in {batch.legs.account(one.rules.reserves, one.terms) for one in deals if one.rules.reserves}:
        for standing in batch.reservations.standings(batch.positions.get(key), day):
            claims = dict(standing.claims)
            for deal, quantity, _, _ in settling:
                if deal.span and (deal.terms.client, deal.terms.running_number) == (key.client, key.running_number):
                    add_claim(claims, claim_key(deal.span[1], deal.terms.settlement_date), -abs(quantity))
            if Standing(standing.day, standing.held + changes[key], claims).shortfall:
                return False
    return True


def _is_covered(matcher: Matcher, movement: Movement, plan: Plan) -> bool:
    """Whether every account that it draws on has enough from that day on."""
    batch, changes, day = matcher.batch, Counter[AccountKey](), plan.day(matcher, movement)
    entries = [
        one
        for fit in plan.fits
        if fit.path
        for one in batch.legs.entries(fit.path[-1], fit.progress.portion(abs(fit.quantity)))
    ]
    for number in plan.undoes.steps if plan.undoes else ():
        entries += (one._replace(debit=one.credit, credit=one.debit) for one in entries_of(batch, number))
    for debit, credit, quantity in entries:
        changes.update({debit: -quantity, credit: quantity})
    return _leaves_others_covered(batch, plan, changes, day) and all(
        batch.positions.least_from(batch.positions.get(key), day) + change >= 0
        for key, change in changes.items()
        if key.number in PERSONAL and change < 0
    )


def _is_latest(plan: Plan) -> bool:
    steps = [*plan.undoes.steps, *(one.id for _, one in reversals.in_the_way(plan.undoes))] if plan.undoes else []
    return not plan.undoes or all(one.standing[-1].id in steps for one in plan.operations)


def _alternatives(matcher: Matcher, movement: Movement) -> tuple[str, list[Plan]]:
    if movement.reversal:
        return "reverses", [Plan(undoes=one) for one in reversals.choices(matcher, movement)]
    plan = plan_for(matcher, movement) if movement.id else Plan()
    plan.fits = [fit for fit in plan.fits if fit.progress.terms.name != UNIDENTIFIED]
    if plan.fits:
        is_part = bool(plan.fits[-1].path) and abs(plan.fits[-1].quantity) < plan.fits[-1].progress.remaining
        return _PART if is_part else "equals" + " open" * (not plan.fits[0].booked), [plan]
    like = [fit for fit in matcher.by_figures(movement) if fit.progress.terms.name != UNIDENTIFIED]
    if movement.id and like and all(fit.booked for fit in like):
        return "equals", [Plan([fit]) for fit in like]
    fits: list[Fit] = [
        fit
        for one in matcher.open_operations(movement.isin)
        if one.rules.needs_client and (movement.id or one.last_day <= movement.day)
        if not matcher.is_too_new(one, movement)
        if (fit := matcher.open_fit(one, movement.place))
    ]
    named = matcher.named(movement)
    equal = [fit for fit in fits if fit.quantity == movement.quantity]
    unnamed = [fit for fit in equal if not matcher.series.is_anothers(movement, fit.progress)]
    larger = [fit for fit in fits if fit.progress in named and spread(movement, [fit])]
    if larger and not any(fit.progress in named for fit in equal):
        return _PART, [Plan(spread(movement, [fit])) for fit in larger]
    if equal := [fit for fit in equal if fit.progress in named] or unnamed:
        return "equals open", [Plan([fit]) for fit in equal]
    due = [fit for fit in fits if (fit.progress.terms.settlement_date or movement.day) <= movement.day]
    return "equals open", [Plan(some) for some in (due, fits) if _may_be_net_of(movement, some, named)][:1]


def _may_be_net_of(movement: Movement, fits: Sequence[Fit], named: Sequence[Progress]) -> bool:
    """Only what is paid for can be a net position. A line with a deal's own reference must have their money too."""
    if movement.amount == 0 or len(fits) < 2 or sum(fit.quantity for fit in fits) != movement.quantity:
        return False
    if movement.netted or not movement.references or any(fit.progress in named for fit in fits):
        return True
    if movement.amount is None or not all(fit.cents for fit in fits):
        return all(fit.progress.rules.market for fit in fits)
    cents = abs(sum(fit.cents if fit.quantity > 0 else -fit.cents for fit in fits))
    return abs(movement.amount * 100 - cents) <= tolerance(cents)


def _is_doubtful(matcher: Matcher, movement: Movement, plan: Plan) -> bool:
    """Its own deal may simply not have been booked yet."""
    if len(plan.fits) != 1 or not (movement.references and movement.amount and (cents := plan.fits[0].cents)):
        return False
    return plan.fits[0].progress not in matcher.named(movement) and abs(movement.amount * 100 - cents) > tolerance(
        cents
    )


def _also_due(matcher: Matcher, movement: Movement, plan: Plan) -> str:
    """A net position is of all the day's deals. Any that it seems to leave out may offset one not yet booked."""
    if not movement.netted or plan_for(matcher, movement).fits:
        return ""
    own = movement.place, movement.day, "central"
    due = (
        one
        for one in matcher.open_operations(movement.isin)
        if ((one.terms.activity, one.terms.nature), one.terms.settlement_date, one.rules.market) == own
        if one.state != SUSPENDED and one not in plan.operations
    )
    return listed(names, most=4) if (names := list(map(matcher.batch.directory.name_of, due))) else ""


def _before_the_event(matcher: Matcher, late: Sequence[Replaced]) -> Proposal:
    names, code = [matcher.batch.directory.name_of(one.new) for one in late], late[0].event.code
    cause = f"equals {listed(names, most=4)} as before {code}"
    if not all(one.is_plain for one in late):
        return Proposal(f"{cause}. {way_round(late[0].event)[:-1]}")
    if any(one.old.rules.reserves and one.old.remaining > one.new.remaining for one in late):
        return Proposal(f"{cause}; match it, or if too few are left, reverse {code} first and book it anew")
    return Proposal(cause, names)


def proposal_for(matcher: Matcher, movement: Movement) -> Proposal:
    if movement.id and (late := matcher.settled_in_time(movement)):
        return _before_the_event(matcher, late)
    verb, plans = _alternatives(matcher, movement)
    usable = [plan for plan in plans if _is_latest(plan) and _is_covered(matcher, movement, plan)]
    names = [[matcher.batch.directory.name_of(one) for one in plan.operations] for plan in usable]
    if not names:
        event = matcher.replacements.ended(matcher.named(movement), movement) if not movement.reversal else None
        return Proposal(f"is of a deal that {event.code} has ended. {way_round(event)[:-1]}" if event else "")
    if len(usable) == 1 and _is_doubtful(matcher, movement, usable[0]):
        return Proposal(f"has the size of deal {names[0][0]}, but another reference and other money")
    if len(usable) == 1 and verb == "equals open" and (others := _also_due(matcher, movement, usable[0])):
        return Proposal(f"has the size of {listed(names[0], most=4)}, but nothing says that {others} did not settle")
    if len(names) > 1 or len(names[0]) == 1:
        return Proposal(
            f"{verb} deal {listed((' '.join(some) for some in names), 'or', 4)}", names[0] if len(names) == 1 else ()
        )
    return Proposal(f"{verb.replace('equals', 'equals the net of')} deals {listed(names[0], most=4)}", names[0])
