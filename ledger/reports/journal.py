"""The journal: entries by accounting day, and within a day in booking order."""

from collections.abc import Iterator
from dataclasses import replace

from sqlalchemy import Table, and_, exists, or_, select, union_all

from ledger.posting.directory import numbered_by
from ledger.reports.paging import Condition, Query, are_few, paged
from ledger.reports.report import Page, Report, Row, columns
from ledger.reports.selection import accounts_in, check_selection, securities_accounts
from ledger.selection import Selection
from ledger.storage.tables import account, entry, operation, source, step
from ledger.transaction import Transaction

_COLUMNS = columns(
    "date@ entry_code operation step (paragraph) isin quantity# debit debit_client (debit_activity) (debit_nature) "
    "credit credit_client (credit_activity) (credit_nature) (entry%) (reference) (operation_code) (document) (note) "
    "(reason) (recorded_at) (recorded_by) (approved_by) (source) (debit_running_number%) (credit_running_number%) "
    "(debit_pledgee) (credit_pledgee)"
)
_SIDES = {"debit": account.alias("debited"), "credit": account.alias("credited")}


def entries_query(entries: Table) -> Query:
    """Entries of either book with all that is recorded about them. Outer joins keep the entries' index in the lead."""
    tables = entries.outerjoin(step, step.c.id == entries.c.step_id)
    tables = tables.outerjoin(operation, operation.c.id == step.c.operation_id)
    tables = tables.outerjoin(source, source.c.id == step.c.source_id)
    sides = []
    for side, accounts in _SIDES.items():
        tables = tables.outerjoin(accounts, accounts.c.id == entries.c[f"{side}_id"])
        sides += [accounts.c.number.label(side), accounts.c.number.label(f"{side}_account")]
        sides += [accounts.c[name].label(f"{side}_{name}") for name in _PARAMETERS]
    return select(
        entries.c.id.label("entry"), entries.c.day.label("date"), entries.c.asset.label("isin"), entries.c.quantity,
        entries.c.step_id, step.c.operation_id, operation.c.name.label("operation"), step.c.name.label("step"),
        *operation.c["entry_code", "reference"], source.c.name.label("source"), *sides,
        *step.c["paragraph", "operation_code", "document", "note", "reason"],
        *step.c["recorded_at", "recorded_by", "approved_by"],
    ).select_from(tables)  # fmt: skip


_PARAMETERS = ("client", "activity", "nature", "running_number", "pledgee")


def named_by(code: str) -> Condition:
    """Operations with this reference or entry code."""
    number = numbered_by(code)
    assigned = and_(operation.c.id == number, operation.c.entry_code == code)
    return or_(operation.c.reference == code, assigned) if number else operation.c.reference == code


def _by_step(transaction: Transaction, entries: Table, selection: Selection) -> Iterator[Condition]:
    wanted: list[Condition] = []
    wanted += [operation.c.name == selection.operation] if selection.operation else []
    wanted += [named_by(selection.entry_code)] if selection.entry_code else []
    wanted += [step.c.recorded_by == selection.user] if selection.user else []
    wanted += [step.c.source_id == selection.source] if selection.source else []
    wanted += [step.c.operation_id == selection.operation_id] if selection.operation_id else []
    for condition in wanted:
        steps = select(step.c.id).join(operation).where(condition).correlate(None)
        if are_few(transaction, steps):
            yield entries.c.step_id.in_(steps)
        else:
            yield exists(steps.where(step.c.id == entries.c.step_id).correlate(entries))


def on_accounts(transaction: Transaction, entries: Table, picked: list[Condition], selection: Selection) -> Condition:
    """Entries that debit or credit one of the picked accounts."""
    accounts = select(account.c.id).where(*picked)
    other = entries.alias()
    touching = union_all(*(select(other.c.id).where(other.c[f"{side}_id"].in_(accounts)) for side in _SIDES))
    if are_few(transaction, accounts) and are_few(transaction, touching):
        return entries.c.id.in_(touching)
    # So many match that a walk in the journal's order soon fills a page.
    return or_(*(and_(*accounts_in(selection, accounts)) for accounts in _SIDES.values()))


def entry_rows(
    transaction: Transaction, entries: Table, selection: Selection, page: Page, *conditions: Condition
) -> Iterator[Row]:
    query = entries_query(entries).where(*conditions, *_by_step(transaction, entries, selection))
    if selection.first:
        query = query.where(entries.c.day >= selection.first)
    if selection.last:
        query = query.where(entries.c.day <= selection.last)
    if selection.steps is not None:
        query = query.where(entries.c.step_id.between(selection.steps.start, selection.steps.stop - 1))
    return paged(transaction, query, {"date": entries.c.day, "entry": entries.c.id}, page)


def securities_rows(transaction: Transaction, selection: Selection, page: Page) -> Iterator[Row]:
    conditions = [entry.c.asset == selection.isin] if selection.isin else []
    if selection.names_accounts:
        conditions.append(on_accounts(transaction, entry, securities_accounts(selection), selection))
    return entry_rows(transaction, entry, selection, page, *conditions)


def journal(transaction: Transaction, selection: Selection) -> Report:
    check_selection(transaction, selection)

    def rows(page: Page) -> Iterator[Row]:
        searched = replace(selection, entry_code=page.search.strip()) if page.search.strip() else selection
        return securities_rows(transaction, searched, page)

    empty = "No entry matches." if str(selection) else "The book has no entries yet. Book or import an operation."
    return Report(f"Journal: {selection}" if str(selection) else "Journal", _COLUMNS, rows, empty)
