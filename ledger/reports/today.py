"""The state of the day: what needs a person."""

from collections import Counter
from datetime import date

from sqlalchemy import select

from charts.correspondence import UNIDENTIFIED
from charts.rules import SUSPENDED
from ledger.controls.held_back import waiting
from ledger.queries.report import Report, listing
from ledger.queries.selection import Selection
from ledger.reconciliation.breaks import open_breaks
from ledger.reports.exceptions import exceptions
from ledger.reports.operations import operations
from ledger.storage.tables import personal_account, step, trail
from ledger.transaction import Transaction


def version(transaction: Transaction) -> tuple[int, int]:
    """Grows with every booking and with every other change, whoever makes it."""
    return transaction.next_id(step), transaction.next_id(trail)


def has_running_numbers(transaction: Transaction) -> bool:
    return bool(
        transaction.scalar(select(personal_account.c.client).where(personal_account.c.running_number > 1).limit(1))
    )


def agenda(transaction: Transaction, day: date | None, payments_due: int = 0) -> Report:
    """Without a day, the book as it now stands."""
    selection, today = Selection(last=day), day or transaction.settings.today
    unfinished = list(operations(transaction, selection))
    states = Counter(
        "suspended" if row["state"] == SUSPENDED
        else "unidentified" if row["operation"] == UNIDENTIFIED
        else "due" if row["settlement_date"] and row["settlement_date"] <= today
        else "later"
        for row in unfinished
    )  # fmt: skip
    breaks = [one for one in open_breaks(transaction, today) if one.blocks_closing]
    items = (
        ("due", "Deals due", states["due"], "Import the statement that settles them."),
        ("suspended", "Suspended deals", states["suspended"], "They wait for a cure or a termination."),
        ("unidentified", "Receipts in 243", states["unidentified"], "Assign each to its owner."),
        ("breaks", "Breaks", len(breaks), "Match or explain them before closing the day."),
        ("payments", "Coupons and redemptions", payments_due, "Book each for its holders."),
        ("approvals", "Approvals", len(waiting(transaction)), "They wait for a second person."),
        (
            "exceptions",
            "Exceptions",
            len(list(exceptions(transaction, Selection(today, day)))),
            "Short sales, cash shortfalls, corrections.",
        ),
        ("open", "All open operations", len(unfinished), ""),
    )
    rows = [
        {"list": name, "what": what, "count": count, "to_do": hint if count else ""}
        for name, what, count, hint in items
    ]
    return listing("Needs a person", "what count# to_do", rows)
