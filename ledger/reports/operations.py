"""Operations: where each stands, and its steps."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any

from sqlalchemy import BigInteger, ColumnElement, case, cast, exists, func, or_, select

from charts.correspondence import OPERATIONS, UNIDENTIFIED
from charts.rules import SUSPENDED
from ledger.model.records import Money
from ledger.posting.directory import Directory
from ledger.posting.finding import find_actions, find_operation
from ledger.problems import choose_from, refusal
from ledger.queries.conditions import as_of, check_selection, clients_like, open_on, securities_like
from ledger.queries.paging import Condition, paged
from ledger.queries.report import Page, Report, Row, columns, listing
from ledger.queries.selection import Selection
from ledger.reports.journal import named_by
from ledger.sameness.names import numbered
from ledger.storage.tables import correction, operation, source, span, step
from ledger.transaction import Transaction
from ledger.values import money

VIEWS = {
    "open": "Open operations",
    "due": "Deals due",
    "suspended": "Suspended deals",
    "unidentified": "Receipts in 243",
    "all": "All operations",
}
_COLUMNS = columns(
    "reference operation date@ client isin quantity# state next settlement_date@ remaining# (status) "
    "(price$) (amount$) "
    "(currency) (counterparty) (pledgee) (activity) (nature) (running_number%) (entry_code) (operation_id%) (name) "
    "(price_percent$) (accrued$) (commission$) (to_currency)"
)
_STEP_COLUMNS = (
    "number% date@ step paragraph client quantity# document recorded_by recorded_at reverses% reversed_by% reason note "
    "source line% (approved_by) (operation_code) (hash)"
)
_PARTS = sorted({name for rules in OPERATIONS.values() for name in rules.partial_steps})


def _latest(column: ColumnElement[Any], day: date | None) -> ColumnElement[Any]:
    steps = select(column).where(step.c.operation_id == operation.c.id, step.c.day <= (day or date.max))
    return steps.order_by(step.c.id.desc()).limit(1).scalar_subquery()


def _correction(day: date | None) -> ColumnElement[Any]:
    """The correcting step that stands on that day."""
    undone = step.alias()
    is_undone = exists().where(undone.c.reverses == step.c.id, undone.c.day <= (day or date.max))
    steps = select(func.max(step.c.id)).join_from(correction, step, step.c.id == correction.c.step_id)
    return steps.where(
        correction.c.operation_id == operation.c.id, step.c.day <= (day or date.max), ~is_undone
    ).scalar_subquery()


def _shared_out(day: date | None) -> ColumnElement[Any]:
    undone = step.alias()
    reverses_part = select(undone.c.name).where(undone.c.id == step.c.reverses).scalar_subquery().in_(_PARTS)
    signed = case((step.c.name.in_(_PARTS), step.c.quantity), (reverses_part, -step.c.quantity), else_=0)
    steps = select(cast(func.sum(signed), BigInteger)).where(step.c.operation_id == operation.c.id)
    return steps.where(step.c.day <= (day or date.max)).scalar_subquery()


def _conditions(transaction: Transaction, selection: Selection, view: str) -> Iterator[Condition]:
    day = selection.last
    if view != "all":
        yield operation.c.id.in_(select(span.c.operation_id).where(*open_on(day)))
    if view == "due":
        yield operation.c.settlement_date <= (day or transaction.settings.today)
    if view in ("due", "suspended"):
        yield (
            (_latest(step.c.state, day) == SUSPENDED)
            if view == "suspended"
            else (_latest(step.c.state, day) != SUSPENDED)
        )
    if view == "unidentified":
        yield operation.c.name.concat("") == UNIDENTIFIED
    for column, value in (("isin", selection.isin), ("client", selection.client), ("name", selection.operation)):
        if value:
            yield operation.c[column] == value
    if selection.operation_id:
        yield operation.c.id == selection.operation_id
    if selection.entry_code:
        yield named_by(selection.entry_code)
    if selection.first or day:
        yield operation.c.day.between(selection.first or date.min, day or date.max)
    if day and view == "all":
        # A deal that replaces another has that one's trade date, and was not there until its first step.
        yield exists().where(step.c.operation_id == operation.c.id, step.c.day <= day).correlate(operation)


def _searched(transaction: Transaction, search: str) -> Iterator[Condition]:
    """A word that is a whole reference means just that; others match clients, securities and kinds of operation."""
    for word in search.split():
        if transaction.scalar(select(operation.c.id).where(named_by(word)).limit(1)):
            yield named_by(word)
            continue
        yield or_(
            operation.c.client.in_(clients_like(word)),
            operation.c.isin.in_(securities_like(word)),
            operation.c.name.in_([name for name in OPERATIONS if word.lower() in name]),
        )


def operations(transaction: Transaction, selection: Selection, view: str = "open") -> Report:
    check_selection(transaction, selection)
    if view not in VIEWS:
        raise refusal(f"'{view}' is not a list of operations.", choose_from(view, VIEWS))
    day = selection.last
    unsettled = select(cast(func.sum(span.c.quantity), BigInteger)).where(
        span.c.operation_id == operation.c.id, *open_on(day)
    )
    state = (
        _latest(step.c.state, day).label("state"),
        unsettled.scalar_subquery().label("unsettled"),
        _correction(day).label("corrected"),
    )
    other = operation.alias()
    has_namesake = exists().where(other.c.reference == operation.c.reference, other.c.id != operation.c.id)
    query = select(operation, *state, _shared_out(day).label("shared"), has_namesake.label("has_namesake")).where(
        *_conditions(transaction, selection, view)
    )

    @lru_cache(1000)
    def places(reference: str) -> dict[int, int]:
        numbers = select(operation.c.id).where(operation.c.reference == reference).order_by(operation.c.id)
        return {number: place for place, number in enumerate(transaction.execute(numbers).scalars(), 1)}

    def name(row: Row) -> str:
        reference: str = row["reference"]
        return numbered(reference, places(reference)[row["id"]]) if row["has_namesake"] else reference

    def rows(page: Page) -> Iterator[Row]:
        for row in paged(transaction, query.where(*_searched(transaction, page.search)), {"id": operation.c.id}, page):
            status = "reversed" if not row["state"] else "finished" if row["unsettled"] is None else "open"
            if row["corrected"]:
                row |= (
                    transaction.execute(
                        select(*correction.c[Money._fields]).where(correction.c.step_id == row["corrected"])
                    )
                    .one()
                    ._asdict()
                )
            following = OPERATIONS[row["name"]].after(row["state"]) if status == "open" else ()
            yield row | {
                "operation": row["name"], "operation_id": row["id"], "date": row["day"], "status": status,
                "state": row["state"] or status, "next": ", ".join(following), "quantity": row["quantity"] or None,
                "remaining": row["unsettled"] - (row["shared"] or 0) if status == "open" else 0,
                "price": Decimal(row["price"]) if row["price"] else None,
                "amount": money(row["cents"]) if row["cents"] else None, "name": name(row),
                "price_percent": Decimal(row["price_percent"]) if row["price_percent"] else None,
                **{name: money(row[name]) if row[name] else None for name in ("accrued", "commission")},
            }  # fmt: skip

    in_part = select(span.c.step_id).join_from(span, operation, operation.c.id == span.c.operation_id)
    has_parts = transaction.scalar(in_part.where(*open_on(day), span.c.quantity < operation.c.quantity).limit(1))
    shown = tuple(one._replace(shown=bool(has_parts)) if one.name == "remaining" else one for one in _COLUMNS)
    return Report(as_of(VIEWS[view], day), shown, rows, f"There are no {VIEWS[view].lower().removeprefix('all ')}.")


def steps(transaction: Transaction, number: int) -> Report:
    """An operation's whole history, reversals included."""
    reversal = step.alias()
    reversed_by = select(reversal.c.id).where(reversal.c.reverses == step.c.id).scalar_subquery().label("reversed_by")
    query = (
        select(step, source.c.name.label("source"), reversed_by).outerjoin(source).where(step.c.operation_id == number)
    )
    rows: list[Row] = [
        row._asdict() | {"step": row.name, "date": row.day, "number": row.id, "line": row.line or None}
        for row in transaction.execute(query.order_by(step.c.id))
    ]
    terms = transaction.execute(select(operation).where(operation.c.id == number)).one()
    return listing(f"Steps of {terms.name} {terms.reference}", _STEP_COLUMNS, rows)


def steps_under(transaction: Transaction, reference: str, name: str = "", client: str = "") -> Report:
    """Of the one operation that a person means, or of all the fills that one client's order has."""
    directory = Directory(transaction)
    found = find_actions(directory, reference, name, client)
    if len({(one.terms.name, one.terms.client) for one in found}) > 1 or len(found) == 1:
        return steps(transaction, find_operation(directory, reference, name, client).terms.id)
    rows = [row | {"name": directory.name_of(one)} for one in found for row in steps(transaction, one.terms.id)]
    return listing(f"Steps of {found[0].terms.name} {reference}", f"name {_STEP_COLUMNS}", rows)
