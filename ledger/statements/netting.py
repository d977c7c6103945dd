"""Central-market deals that settle as one net position (§22), or offset each other (§55)."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import combinations

from sqlalchemy import select

from charts.correspondence import OPERATIONS, netted
from charts.rules import SUSPENDED
from ledger.master_data.securities import all_securities
from ledger.model.movement import Movement, Place
from ledger.model.request import Request
from ledger.outcome import Outcome
from ledger.posting.batch import Batch
from ledger.posting.routine import document_of, start
from ledger.posting.settled_money import square_around
from ledger.problems import listed
from ledger.sameness.figures import are_interchangeable
from ledger.statements import model
from ledger.statements.archive import STANDING, movement_of, step_stands, stored_lines
from ledger.statements.choosing import chosen
from ledger.statements.matching import Fit, Matcher, take
from ledger.storage.tables import match, operation, statement, statement_line, step
from ledger.transaction import Transaction
from ledger.values import money

# Beyond this many suspended deals, no search is made for those that a netted line has cured.
_MOST_SUSPENDED = 14


def _due(matcher: Matcher, isin: str, day: date) -> dict[Place, list[Fit]]:
    by_place: dict[Place, list[Fit]] = {}
    for progress in matcher.open_operations(isin):
        terms = progress.terms
        is_due = progress.rules.market == "central" and (terms.settlement_date or day) <= day >= progress.last_day
        if is_due and (fit := matcher.open_fit(progress, (terms.activity, terms.nature))):
            by_place.setdefault((terms.activity, terms.nature), []).append(fit)
    return by_place


def _net(fits: Sequence[Fit]) -> int:
    return sum(fit.quantity for fit in fits)


def _settle_together(batch: Batch, fits: Sequence[Fit], request: Request) -> list[int]:
    return [
        take(batch, progress, (*path[:-1], netted(path[-1])), replace(request, quantity=abs(quantity))).id
        for progress, quantity, path, _ in fits
    ]


def _prepare(batch: Batch, fits: Sequence[Fit], request: Request) -> list[Fit]:
    """§44 comes first and stands apart, so that reversing the settlement leaves the deals prepared."""
    for fit in fits:
        if len(fit.path) > 1:
            take(batch, fit.progress, fit.path[:-1], request)
    return [fit._replace(path=fit.path[-1:]) for fit in fits]


def _reported_pending(matcher: Matcher, movement: Movement) -> tuple[list[Movement], bool]:
    """What the day's statements list as pending in this security, and whether they are full ones."""
    transaction, (activity, nature) = matcher.batch.transaction, movement.place
    of_day = select(*statement.c["id", "account", "sub_account", "complete"]).where(
        statement.c.activity == activity, statement.c.nature == nature, statement.c.kind == model.PENDING,
        statement.c.day == movement.day, STANDING,
    )  # fmt: skip
    heads = transaction.execute(of_day.order_by(statement.c.id)).all()
    full = {(head.account, head.sub_account): head.id for head in heads if head.complete}
    numbers = [head.id for head in heads if head.id >= full.get((head.account, head.sub_account), 0)]
    lines = stored_lines().where(statement.c.id.in_(numbers), statement_line.c.isin == movement.isin)
    rows = transaction.execute(lines.where(statement_line.c.day <= movement.day)) if numbers else ()
    return list(map(movement_of, rows)), bool(full)


def _without(matcher: Matcher, fits: Sequence[Fit], pending: Sequence[Movement]) -> list[Fit]:
    """Each pending line takes out the deals that it names, or else one of its size."""
    left = sorted(fits, key=lambda fit: fit.progress.state != SUSPENDED)
    for line in sorted(pending, key=lambda line: not matcher.named(line)):
        named = matcher.named(line)
        own = [fit for fit in left if (fit.progress in named or not named) and fit.quantity * line.quantity > 0]
        exact = [fit for fit in own if fit.quantity == line.quantity]
        exact = [fit for fit in exact if money(fit.cents) == line.amount] or exact
        gone = exact[:1] or (chosen(line, own) or own if named else [])
        left = [fit for fit in left if fit not in gone]
        # What is pending may be only the rest of a deal.
        if len(gone) == 1 and abs(gone[0].quantity) > abs(line.quantity):
            left.append(gone[0]._replace(quantity=gone[0].quantity - line.quantity))
    return sorted(left, key=lambda fit: fit.progress.terms.id)


def _cured(suspended: Sequence[Fit], missing: int, is_listed: bool) -> list[Fit] | None:
    """The suspended deals that make up the rest of the net, if only one choice does."""
    if _net(suspended) == missing and (is_listed or len({fit.quantity > 0 for fit in suspended}) <= 1):
        return list(suspended)
    if not missing:
        return []
    sizes = range(1, len(suspended) + 1) if len(suspended) <= _MOST_SUSPENDED else ()
    choices = [choice for size in sizes for choice in combinations(suspended, size) if _net(choice) == missing]
    are_alike = all(
        len(choice) == len(choices[0])
        and all(
            are_interchangeable([one.progress, other.progress]) for one, other in zip(choice, choices[0], strict=True)
        )
        for choice in choices
    )
    return list(choices[0]) if choices and are_alike else None


def _netting_to(matcher: Matcher, movement: Movement, due: Sequence[Fit], may_be_stale: bool) -> list[Fit] | None:
    """The due deals that come to the movement, apart from those reported pending.

    Overdue deals that nothing has suspended may belong to a statement that is late, and join only if they must.
    """
    pending, is_listed = _reported_pending(matcher, movement)
    unreported = _without(matcher, due, pending)
    # A statement of pending deals may be from the morning, before they settled.
    for pool in (unreported, due) if may_be_stale and pending else (unreported,):
        suspended = [fit for fit in pool if fit.progress.state == SUSPENDED]
        fresh = [fit for fit in pool if fit.progress.state != SUSPENDED]
        on_the_day = [fit for fit in fresh if fit.progress.terms.settlement_date == movement.day]
        for some in (on_the_day, fresh):
            cured = _cured(suspended, movement.quantity - _net(some), is_listed and pool is unreported)
            if cured is not None and some + cured:
                return some + cured
    return None


def netted_deals(matcher: Matcher, movement: Movement) -> tuple[list[Fit], str]:
    """The deals that a netted line completes, or why there are none."""
    cited = [fit for fit in matcher.cited_on(movement) if fit.progress.rules.market == "central"]
    if cited and _net(cited) == movement.quantity:
        return cited, ""
    due = _due(matcher, movement.isin, movement.day).get(movement.place, [])
    if found := _netting_to(matcher, movement, due, may_be_stale=True):
        return found, ""
    fresh = [fit for fit in due if fit.progress.state != SUSPENDED]
    deals = listed(matcher.batch.directory.name_of(fit.progress) for fit in fresh)
    return [], f"the due central-market deals ({deals}) net to {_net(fresh):+,}" if fresh else "no deal is due"


def settle_netted(matcher: Matcher, movement: Movement, fits: Sequence[Fit]) -> None:
    """Complete open central-market deals with one entry in 21."""
    batch = matcher.batch
    request = matcher.request(movement, "net-receipt" if movement.quantity > 0 else "net-delivery")
    prepared = _prepare(batch, fits, request)
    with batch.bundled():
        steps = _settle_together(batch, prepared, request)
        request.isin, request.quantity, request.reference = movement.isin, abs(movement.quantity), movement.reference
        request.activity, request.nature = movement.place
        matcher.link(movement, start(batch, OPERATIONS[request.operation], request).steps[0].id)
    matcher.settled(movement, fits, steps)


def _net_position(batch: Batch, isin: str, place: Place, fits: Sequence[Fit]) -> int | None:
    """The bundle of the netted line of the day on which they were due. Its amount is for them too."""
    if len(days := {fit.progress.terms.settlement_date for fit in fits}) != 1:
        return None
    batch.save()
    lines = statement_line.c
    stated = select(lines.movement_id).where(lines.isin == isin, lines.day == days.pop(), lines.netted == 1)
    own = operation.c.activity == place[0], operation.c.nature == place[1], step.c.reverses.is_(None)
    nets = select(step.c.bundle).select_from(match.join(step).join(operation)).distinct()
    found = batch.transaction.execute(nets.where(match.c.movement_id.in_(stated), *own, step_stands(step.c.id))).all()
    return found[0].bundle if len(found) == 1 else None


def offset(transaction: Transaction, day: date, document: str) -> Outcome:
    """§55: complete the due deals that net to zero. They have no line in the statement, and no entry in 21."""
    batch = Batch(transaction)
    batch.settings.check_open(day)
    matcher, request = Matcher(batch), Request(day, "", document=document_of(batch, document, needs_statement=True))
    for isin in all_securities(transaction):
        for place, due in _due(matcher, isin, day).items():
            if fits := _netting_to(matcher, Movement(place, isin, 0, day), due, may_be_stale=False):
                prepared = _prepare(batch, fits, request)
                net = _net_position(batch, isin, place, fits)
                with batch.bundled(into=net):
                    _settle_together(batch, prepared, request)
                if net:
                    square_around(batch, [net], day)
                batch.outcome.added += len(fits)
            if left := [fit for fit in due if not fit.progress.finished and fit.progress.state != SUSPENDED]:
                why = f"net to {_net(left):+,}" if _net(left) else "are reported pending or are of an earlier day,"
                cause = f"The due deals in {isin} ({'-'.join(place)}) {why} and were left open."
                batch.warn(cause, "They settle on the statement that shows them.")
    return batch.finish()
