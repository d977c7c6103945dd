"""Central-market deals that settle as one net position (§22), or offset each other (§55)."""

from collections.abc import Sequence
from datetime import date
from itertools import combinations

from sqlalchemy import select

from charts.correspondence import OPERATIONS, netted
from charts.rules import SUSPENDED
from ledger.master_data.securities import all_securities
from ledger.outcome import Outcome
from ledger.posting.batch import Batch
from ledger.posting.request import Request
from ledger.posting.routine import document_of, start
from ledger.problems import listed
from ledger.statements import model
from ledger.statements.admission import Movement, Place
from ledger.statements.archive import STANDING
from ledger.statements.matching import Fit, Matcher, take
from ledger.storage.tables import statement, statement_line
from ledger.transaction import Transaction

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


def _settle_together(batch: Batch, fits: Sequence[Fit], request: Request) -> None:
    for progress, _, path, _ in fits:
        take(batch, progress, (*path[:-1], netted(path[-1])), request)


def _prepare(batch: Batch, fits: Sequence[Fit], request: Request) -> list[Fit]:
    """§44 comes first and stands apart, so that reversing the settlement leaves the deals prepared."""
    for fit in fits:
        if len(fit.path) > 1:
            take(batch, fit.progress, fit.path[:-1], request)
    return [fit._replace(path=fit.path[-1:]) for fit in fits]


def _still_pending(matcher: Matcher, movement: Movement) -> list[tuple[str, int]] | None:
    """Reference and quantity of what the day's full statement of pending deals lists, if the book has one."""
    transaction = matcher.batch.transaction
    latest = transaction.scalar(
        select(statement.c.id)
        .where(statement.c.activity == movement.place[0], statement.c.nature == movement.place[1], STANDING)
        .where(statement.c.kind == model.PENDING, statement.c.day == movement.day, statement.c.complete == 1)
        .order_by(statement.c.id.desc())
        .limit(1)
    )
    lines = select(*statement_line.c["reference", "quantity"]).where(statement_line.c.statement_id == latest)
    return latest and [
        (row[0], row[1]) for row in transaction.execute(lines.where(statement_line.c.isin == movement.isin))
    ]


def _cured(matcher: Matcher, movement: Movement, suspended: list[Fit], missing: int) -> list[Fit] | None:
    """The suspended deals that make up the rest of the net, if only one choice does."""
    pending = _still_pending(matcher, movement)
    if pending is not None:
        names, sizes = {name for name, _ in pending}, {size for name, size in pending if not name}
        suspended = [
            fit
            for fit in suspended
            if not {fit.progress.terms.reference, fit.progress.terms.entry_code} & names and fit.quantity not in sizes
        ]
        if _net(suspended) == missing:
            return suspended
    if not missing:
        return []
    if _net(suspended) == missing and len({fit.quantity > 0 for fit in suspended}) == 1:
        return suspended
    sizes_tried = range(1, len(suspended) + 1) if len(suspended) <= _MOST_SUSPENDED else ()
    choices = [choice for size in sizes_tried for choice in combinations(suspended, size) if _net(choice) == missing]
    return list(choices[0]) if len(choices) == 1 else None


def settle_netted(matcher: Matcher, movement: Movement) -> str:
    """Complete the due deals that net to the line, with one entry in 21. If they do not, say why."""
    batch = matcher.batch
    cited = [fit for fit in matcher.cited_on(movement) if fit.progress.rules.market == "central"]
    due = _due(matcher, movement.isin, movement.day).get(movement.place, [])
    fresh = [fit for fit in due if fit.progress.state != SUSPENDED]
    suspended = [fit for fit in due if fit.progress.state == SUSPENDED]
    if cited and _net(cited) == movement.quantity:
        matcher.complete(movement, cited)
        return ""
    cured = _cured(matcher, movement, suspended, movement.quantity - _net(fresh))
    if cured is None:
        deals = listed(fit.progress.terms.reference for fit in fresh)
        return f"the due central-market deals ({deals}) net to {_net(fresh):+,}" if fresh else "no deal is due"
    request = matcher.request(movement, "net-receipt" if movement.quantity > 0 else "net-delivery")
    prepared = _prepare(batch, fresh + cured, request)
    with batch.bundled():
        _settle_together(batch, prepared, request)
        request.isin, request.quantity, request.reference = movement.isin, abs(movement.quantity), movement.reference
        request.activity, request.nature = movement.place
        matcher.link(movement, start(batch, OPERATIONS[request.operation], request).steps[0].id)
    return ""


def offset(transaction: Transaction, day: date, document: str) -> Outcome:
    """§55: complete the due deals that net to zero. They have no line in the statement, and no entry in 21."""
    batch = Batch(transaction)
    batch.settings.check_open(day)
    matcher, request = Matcher(batch), Request(day, "", document=document_of(batch, document, needs_statement=True))
    for isin in all_securities(transaction):
        for place, due in _due(matcher, isin, day).items():
            fresh = [fit for fit in due if fit.progress.state != SUSPENDED]
            probe = Movement(place, isin, 0, day)
            fits = fresh + (_cured(matcher, probe, [fit for fit in due if fit not in fresh], 0) or [])
            if _net(fits):
                cause = f"The due deals in {isin} ({'-'.join(place)}) net to {_net(fits):+,} and were left open."
                batch.warn(cause, "They settle on the statement that shows them.")
            elif fits:
                prepared = _prepare(batch, fits, request)
                with batch.bundled():
                    _settle_together(batch, prepared, request)
                batch.outcome.added += len(fits)
    return batch.finish()
