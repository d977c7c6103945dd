"""The day's work in order, the money that is about to settle, and the deals that are failing."""

from collections import Counter
from datetime import date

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
from ledger.reports.exceptions import exceptions
from ledger.reports.operations import operations
from ledger.storage.tables import bank_statement, client, entry, security, statement, step, trail
from ledger.transaction import Transaction
from ledger.values import money

DONE, NEXT, LATER, TROUBLE = "done", "next", "later", "trouble"
_VERIFY_WITHIN = 7
Item = tuple[str, str, str, str]


def _files(transaction: Transaction, day: date, due: int) -> list[Item]:
    def has(*conditions: object) -> bool:
        return bool(transaction.scalar(select(exists().where(*conditions))))  # type: ignore[arg-type]

    traded = (
        select(func.count(step.c.id.distinct()))
        .select_from(entry.join(step))
        .where(entry.c.day == day, step.c.name == "trade")
    )
    trades, is_stated, is_banked = (
        transaction.scalar(traded),
        has(statement.c.day == day),
        has(bank_statement.c.day == day),
    )
    to_settle = f"{counted(due, 'deal')} due" * bool(due)
    items = [
        ("clients", "Clients", LATER, "none yet: Enter, then a adds one"),
        ("securities", "Securities", LATER, "none yet: Enter, then a adds one"),
    ]
    items = [
        item
        for item, table in zip(items, (client, security), strict=True)
        if not transaction.scalar(select(table).limit(1))
    ]
    items += [
        ("trades", "Trades", DONE if trades else LATER, f"{trades:,} booked" if trades else "none yet"),
        (
            "statement",
            "Statement",
            DONE if is_stated else LATER,
            ", ".join(filter(None, ("imported" if is_stated else "not yet", to_settle))),
        ),
    ]
    if linked(transaction):
        return [*items, ("bank", "Bank", DONE if is_banked else LATER, "imported" if is_banked else "not yet")]
    return [*items, ("link", "Bank", LATER, "no account is linked")]


def _verification(transaction: Transaction) -> Row:
    """A closing verifies only what is new, so the whole book is due for it every week."""
    last = last_verified(transaction)
    progress = DONE if last and (date.today() - last).days < _VERIFY_WITHIN else LATER
    return {
        "list": "verify",
        "what": "Verify all",
        "progress": progress,
        "how_far": f"last on {last}" if last else "never yet",
    }


def checklist(transaction: Transaction, as_of_day: date | None, payments_due: int = 0) -> Report:
    settings = transaction.settings
    day, is_closed = as_of_day or settings.today, settings.is_closed(as_of_day or settings.today)
    due = sum(1 for _ in operations(transaction, Selection(last=as_of_day), "due"))
    breaks = sum(one.blocks_closing for one in open_breaks(transaction, day))
    items = _files(transaction, day, due)
    is_compared = items[-2][2] == DONE
    progress = TROUBLE if breaks else DONE if is_compared else LATER
    items.append(("breaks", "Reconcile", progress, counted(breaks, "break") if breaks else "no breaks"))
    unowned = sum(1 for _ in operations(transaction, Selection(last=as_of_day), "unidentified"))
    extras = (
        ("unidentified", "Receipts", unowned, "without an owner"),
        ("payments", "Coupons", payments_due, "due to holders"),
        ("approvals", "Approvals", len(waiting(transaction)), "waiting for a second person"),
        ("exceptions", "Exceptions", len(list(exceptions(transaction, Selection(day, as_of_day)))), "to look at"),
    )
    items += ((name, what, TROUBLE, f"{count:,} {words}") for name, what, count, words in extras if count)
    closing = select(func.max(trail.c.id)).where(trail.c.subject == "day").scalar_subquery()
    exported = select(trail.c.id).where(
        trail.c.subject == "export", trail.c.id > closing, trail.c.after.contains("VPJUD")
    )
    is_exported = is_closed and bool(transaction.scalar(exported.limit(1)))
    through = f"closed through {settings.closed_through}" if settings.closed_through else "no day is closed yet"
    items += [
        ("close", "Close the day", DONE if is_closed else LATER, through),
        ("export", "Export", DONE if is_exported else LATER, "VPJUD.DBF is written" if is_exported else "VPJUD.DBF"),
    ]
    rows: list[Row] = [dict(zip(("list", "what", "progress", "how_far"), item, strict=True)) for item in items]
    for row in [row for row in rows if row["progress"] == LATER and (not is_closed or row["list"] == "export")][:1]:
        row["progress"] = NEXT
    rows.append(_verification(transaction))
    title = f"{day:%A} {day.day} {day:%B %Y}"
    return listing(as_of(title, as_of_day), "progress what how_far", rows)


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
