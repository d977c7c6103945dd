"""The journal: entries by accounting day, and within a day in booking order."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import timedelta
from math import isqrt
from typing import NamedTuple

from sqlalchemy import FromClause, Table, and_, exists, func, or_, select, union_all

from ledger.posting.directory import numbered_by
from ledger.queries.conditions import accounts_in, check_selection, clients_like, securities_accounts, securities_like
from ledger.queries.paging import Condition, Matches, Query, are_few, paged
from ledger.queries.report import Page, Report, Row, columns
from ledger.queries.selection import PARAMETERS, Selection
from ledger.storage.tables import account, entry, operation, source, step
from ledger.transaction import Transaction
from ledger.values import FIRST_DAY, LAST_DAY

_COLUMNS = columns(
    "date@ entry_code operation step (paragraph) isin quantity# debit debit_client (debit_activity) (debit_nature) "
    "credit credit_client (credit_activity) (credit_nature) (entry%) (reference) (operation_code) (document) (note) "
    "(reason) (recorded_at) (recorded_by) (approved_by) (source) (debit_running_number%) (credit_running_number%) "
    "(debit_pledgee) (credit_pledgee)"
)
_FEW, _NOT_TOO_MANY, _NEAR = 500, 30_000, timedelta(60)
_SIDES = {"debit": account.alias("debited"), "credit": account.alias("credited")}


def entries_query(entries: Table) -> Query:
    """Entries of either book with all that is recorded about them. Outer joins keep the entries' index in the lead."""
    tables: FromClause = entries
    sides = []
    for side, accounts in _SIDES.items():
        tables = tables.outerjoin(accounts, accounts.c.id == entries.c[f"{side}_id"])
        sides += [accounts.c.number.label(side), accounts.c.number.label(f"{side}_account")]
        sides += [accounts.c[name].label(f"{side}_{name}") for name in PARAMETERS]
    tables = tables.outerjoin(step, step.c.id == entries.c.step_id)
    tables = tables.outerjoin(operation, operation.c.id == step.c.operation_id)
    tables = tables.outerjoin(source, source.c.id == step.c.source_id)
    return select(
        entries.c.id.label("entry"), entries.c.day.label("date"), entries.c.asset.label("isin"), entries.c.quantity,
        entries.c.step_id, step.c.operation_id, operation.c.name.label("operation"), step.c.name.label("step"),
        *operation.c["entry_code", "reference"], source.c.name.label("source"), *sides,
        *step.c["paragraph", "operation_code", "document", "note", "reason"],
        *step.c["recorded_at", "recorded_by", "approved_by"],
    ).select_from(tables)  # fmt: skip


def named_by(code: str) -> Condition:
    """Operations with this reference or entry code."""
    number = numbered_by(code)
    assigned = and_(operation.c.id == number, operation.c.entry_code == code)
    return or_(operation.c.reference == code, assigned) if number else operation.c.reference == code


class Filter(NamedTuple):
    """One condition in two forms: to fetch its matches by an index, and to test each entry on a walk."""

    fetch: Condition
    test: Condition
    # What must be few for fetching to pay.
    counts: tuple[Matches, ...]


def _by_step(entries: Table, selection: Selection) -> Iterator[Filter]:
    wanted: list[Condition] = []
    wanted += [operation.c.name == selection.operation] if selection.operation else []
    wanted += [named_by(selection.entry_code)] if selection.entry_code else []
    wanted += [step.c.recorded_by == selection.user] if selection.user else []
    wanted += [step.c.source_id == selection.source] if selection.source else []
    wanted += [step.c.operation_id == selection.operation_id] if selection.operation_id else []
    for condition in wanted:
        steps = select(step.c.id).join(operation).where(condition).correlate(None)
        test = exists(steps.where(step.c.id == entries.c.step_id).correlate(entries))
        yield Filter(entries.c.step_id.in_(steps), test, (steps,))


def _touching(entries: Table, picked: list[Condition], is_picked: Callable[[FromClause], Condition]) -> Filter:
    """`is_picked` says of an entry's debited or credited account what `picked` says of the table of accounts."""
    accounts, other = select(account.c.id).where(*picked), entries.alias()
    touching = union_all(*(select(other.c.id).where(other.c[f"{side}_id"].in_(accounts)) for side in _SIDES))
    return Filter(entries.c.id.in_(touching), or_(*map(is_picked, _SIDES.values())), (accounts, touching))


def on_accounts(entries: Table, picked: list[Condition], selection: Selection) -> Filter:
    """Entries that debit or credit one of the picked accounts."""
    return _touching(entries, picked, lambda accounts: and_(*accounts_in(selection, accounts)))


def _nearby(transaction: Transaction, entries: Table, selection: Selection, page: Page) -> Condition:
    """The days next to where the page starts."""
    edge = func.max(entries.c.day) if page.backwards else func.min(entries.c.day)
    start = page.after["date"] if page.after else selection.last if page.backwards else selection.first
    start = start or transaction.scalar(select(edge)) or FIRST_DAY
    start = min(max(start, FIRST_DAY), LAST_DAY)
    return entries.c.day >= start - _NEAR if page.backwards else entries.c.day <= start + _NEAR


def entry_rows(
    transaction: Transaction, entries: Table, selection: Selection, page: Page, asset: str, *accounts: Filter | None
) -> Iterator[Row]:
    """A filter with many matches soon fills a page on a walk, unless they all lie far away. Then they are fetched."""
    query = entries_query(entries).where(*[entries.c.asset == asset] * bool(asset))
    if selection.first:
        query = query.where(entries.c.day >= selection.first)
    if selection.last:
        query = query.where(entries.c.day <= selection.last)
    if selection.steps is not None:
        query = query.where(entries.c.step_id.between(selection.steps.start, selection.steps.stop - 1))
    filters, key = (
        [*_by_step(entries, selection), *filter(None, accounts)],
        {"date": entries.c.day, "entry": entries.c.id},
    )

    def fetched(few: int) -> Filter | None:
        return next((one for one in filters if all(are_few(transaction, count, few) for count in one.counts)), None)

    # A walk passes `limit * all / matches` entries, each for a third of what one that is fetched costs.
    leading = fetched(max(_FEW, isqrt((page.limit or 0) * transaction.next_id(entries) // 3)))
    if filters and not leading:
        near = query.where(*(one.test for one in filters), _nearby(transaction, entries, selection, page))
        if page.limit and len(rows := list(paged(transaction, near, key, page))) == page.limit:
            return iter(rows)
        leading = fetched(_NOT_TOO_MANY)
    return paged(transaction, query.where(*(one.fetch if one is leading else one.test for one in filters)), key, page)


def _named_like(search: str) -> Filter:
    """The entries of the clients and the securities whose code or name holds these words."""
    clients, isins = clients_like(search), securities_like(search)

    def named(accounts: FromClause) -> Condition:
        return accounts.c.client.in_(clients) | accounts.c.asset.in_(isins)

    return _touching(entry, [named(account)], named)


def securities_rows(
    transaction: Transaction, selection: Selection, page: Page, like: Filter | None = None
) -> Iterator[Row]:
    accounts = on_accounts(entry, securities_accounts(selection), selection) if selection.names_accounts else None
    return entry_rows(transaction, entry, selection, page, selection.isin, accounts, like)


def journal(transaction: Transaction, selection: Selection) -> Report:
    check_selection(transaction, selection)

    def rows(page: Page) -> Iterator[Row]:
        if (words := page.search.strip()) and transaction.scalar(
            select(operation.c.id).where(named_by(words)).limit(1)
        ):
            return securities_rows(transaction, replace(selection, entry_code=words), page)
        return securities_rows(transaction, selection, page, _named_like(words) if words else None)

    empty = "No entry matches." if str(selection) else "The book has no entries yet. Book or import an operation."
    return Report(f"Journal: {selection}" if str(selection) else "Journal", _COLUMNS, rows, empty)
