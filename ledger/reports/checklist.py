"""The day's work in order, the money that is about to settle, and the deals that are failing."""

from collections import Counter
from datetime import date
from typing import NamedTuple

from sqlalchemy import exists, func, select

from charts.correspondence import OPERATIONS
from charts.rules import SUSPENDED
from ledger.controls.held_back import waiting
from ledger.evidence.checkpoint import last_verified
from ledger.master_data.bank_accounts import linked
from ledger.model.progress import Progress
from ledger.posting.directory import Directory
from ledger.problems import counted
from ledger.queries.conditions import as_of
from ledger.queries.report import Report, Row, listing
from ledger.queries.selection import Selection
from ledger.reconciliation.breaks import open_breaks
from ledger.reports.closings import last_without_vpjud
from ledger.reports.exceptions import exceptions
from ledger.reports.operations import operations
from ledger.storage.tables import bank_statement, client, entry, security, statement, step
from ledger.transaction import Transaction
from ledger.values import money

DONE, NEXT, LATER, TROUBLE = "done", "next", "later", "trouble"
_VERIFY_WITHIN = 7


class _Item(NamedTuple):
    # What Enter opens.
    list: str
    what: str
    progress: str
    how_far: str


def _setting_up(transaction: Transaction) -> list[_Item]:
    return [
        _Item(name, what, LATER, "none yet: Enter, then a adds one")
        for name, what, table in (("clients", "Clients", client), ("securities", "Securities", security))
        if not transaction.scalar(select(table).limit(1))
    ]


def _trades(transaction: Transaction, day: date) -> _Item:
    steps = select(func.count(step.c.id.distinct())).select_from(entry.join(step))
    trades = transaction.scalar(steps.where(entry.c.day == day, step.c.name == "trade"))
    return _Item("trades", "Trades", DONE if trades else LATER, f"{trades:,} booked" if trades else "none yet")


def _statement(transaction: Transaction, day: date, due: int) -> _Item:
    is_stated = transaction.scalar(select(exists().where(statement.c.day == day)))
    how_far = ("imported" if is_stated else "not yet") + f", {counted(due, 'deal')} due" * bool(due)
    return _Item("statement", "Statement", DONE if is_stated else LATER, how_far)


def _bank(transaction: Transaction, day: date) -> _Item:
    if not linked(transaction):
        return _Item("link", "Bank", LATER, "no account is linked")
    is_banked = transaction.scalar(select(exists().where(bank_statement.c.day == day)))
    return _Item("bank", "Bank", DONE if is_banked else LATER, "imported" if is_banked else "not yet")


def _reconciling(transaction: Transaction, day: date, is_stated: bool) -> _Item:
    breaks = sum(one.blocks_closing for one in open_breaks(transaction, day))
    progress = TROUBLE if breaks else DONE if is_stated else LATER
    return _Item("breaks", "Reconcile", progress, counted(breaks, "break") if breaks else "no breaks")


def _closing(transaction: Transaction, is_closed: bool) -> list[_Item]:
    is_exported = is_closed and last_without_vpjud(transaction) is None
    last = transaction.settings.closed_through
    through = f"closed through {last}" if last else "no day is closed yet"
    return [
        _Item("close", "Close the day", DONE if is_closed else LATER, through),
        _Item(
            "export", "Export", DONE if is_exported else LATER, "VPJUD.DBF is written" if is_exported else "VPJUD.DBF"
        ),
    ]


def _verification(transaction: Transaction) -> _Item:
    """A closing verifies only what is new, so the whole book is due for it every week."""
    last = last_verified(transaction)
    progress = DONE if last and (date.today() - last).days < _VERIFY_WITHIN else LATER
    return _Item("verify", "Verify all", progress, f"last on {last}" if last else "never yet")


def checklist(transaction: Transaction, as_of_day: date | None, payments_due: int = 0) -> Report:
    day = as_of_day or transaction.settings.today
    is_closed = transaction.settings.is_closed(day)
    due, unowned = (
        sum(1 for _ in operations(transaction, Selection(last=as_of_day), view)) for view in ("due", "unidentified")
    )
    stated = _statement(transaction, day, due)
    troubles = (
        ("unidentified", "Receipts", unowned, "without an owner"),
        ("payments", "Coupons", payments_due, "due to holders"),
        ("approvals", "Approvals", len(waiting(transaction)), "waiting for a second person"),
        ("exceptions", "Exceptions", len(list(exceptions(transaction, Selection(day, as_of_day)))), "to look at"),
    )
    items = [
        *_setting_up(transaction),
        _trades(transaction, day),
        stated,
        _bank(transaction, day),
        _reconciling(transaction, day, stated.progress == DONE),
        *(_Item(name, what, TROUBLE, f"{count:,} {words}") for name, what, count, words in troubles if count),
        *_closing(transaction, is_closed),
    ]
    first = next((one for one in items if one.progress == LATER and (not is_closed or one.list == "export")), None)
    items = [one._replace(progress=NEXT) if one is first else one for one in items]
    rows = [one._asdict() for one in (*items, _verification(transaction))]
    return listing(as_of(f"{day:%A} {day.day} {day:%B %Y}", as_of_day), "progress what how_far", rows)


def _bank_side(name: str) -> str:
    """Whether the firm pays or receives when such an operation settles. Empty if no money moves."""
    for pair in (pair for rule in OPERATIONS[name].steps if rule.name == "settle" for pair in rule.cash):
        if "bank" in (pair.debit.account, pair.credit.account):
            return "receive" if pair.debit.account == "bank" else "pay"
    return ""


def _unsettled_cents(transaction: Transaction, row: Row, day: date | None) -> int:
    """Each part that has settled was rounded on its own, so the rest is not simply in proportion."""
    if row["remaining"] == row["quantity"]:
        return int(row["cents"])
    deal = Directory(transaction).operation(row["id"])
    assert deal is not None
    taken = (one for one in deal.steps if one.day <= (day or date.max))
    return Progress(deal.terms._replace(cents=row["cents"]), taken).rest.cents


def coming_settlements(transaction: Transaction, day: date | None) -> Report:
    """What is overdue counts on the day itself. Commission stays with the firm, and is left out."""
    today, sums = day or transaction.settings.today, dict[tuple[date, str], Counter[str]]()
    for row in operations(transaction, Selection(last=day)):
        side = _bank_side(row["operation"])
        if side and row["settlement_date"] and row["cents"] and row["state"] != SUSPENDED:
            due = sums.setdefault((max(row["settlement_date"], today), row["currency"]), Counter())
            due[side] += _unsettled_cents(transaction, row, day)
    rows = [
        {
            "list": "open",
            "day": f"{when:%a} {when.day}",
            "currency": currency,
            "net": money(sizes["receive"] - sizes["pay"]),
        }
        | {side: money(sizes[side]) for side in ("pay", "receive")}
        for (when, currency), sizes in sorted(sums.items())
    ]
    return listing(
        as_of("Coming settlements", day), "day pay$ receive$ net$ currency", rows, "No money is waiting to settle."
    )


def failing_deals(transaction: Transaction, day: date | None) -> Report:
    """Those that are suspended or past their day, the oldest first. Age is in business days."""
    settings, rows = transaction.settings, list[Row]()
    today = day or settings.today
    for row in operations(transaction, Selection(last=day)):
        if row["state"] == SUSPENDED or (row["settlement_date"] or today) < today:
            age, reached = 0, row["settlement_date"] or row["date"]
            while (reached := settings.calendar.add(reached, 1)) <= today:
                age += 1
            rows.append(row | {"days": age})
    rows.sort(key=lambda row: -row["days"])
    return listing(as_of("Failing", day), "reference remaining# isin days%", rows, "No deal is failing.")
