"""Closing an accounting day, after which it takes no entries, and reopening the last one."""

from datetime import date
from itertools import islice, takewhile
from typing import NamedTuple

from sqlalchemy import select

from ledger.bank.pairing import keep_pairs
from ledger.controls.held_back import waiting
from ledger.controls.users import SUPERVISOR, require
from ledger.evidence import checkpoint, trail, witness
from ledger.master_data.setting_changes import store_setting
from ledger.posting.writer import head
from ledger.problems import Problem, counted, refusal, refuse_any
from ledger.queries.report import Page, Row
from ledger.queries.selection import Selection
from ledger.reconciliation import holdings
from ledger.reconciliation.breaks import checkpoint_after, open_breaks
from ledger.reports.operations import operations
from ledger.safekeeping.verification.verify import verify_since_seal
from ledger.storage import tables
from ledger.transaction import OnProgress, Transaction, quietly
from ledger.values import check_day, check_reason


class Closed(NamedTuple):
    # The hash that stands for the whole book as it was closed.
    seal: str
    open_items: list[Row]
    warnings: list[Problem]
    already: bool = False


def _mark(transaction: Transaction, day: date, action: str, closed_through: str, reason: str = "") -> str:
    store_setting(transaction, "closed-through", closed_through)
    number, newest = head(transaction)
    state = {
        "closed_through": closed_through,
        "step": number,
        "hash": newest,
        "reason": reason,
        "witness": witness.head(transaction),
    }
    if action == "close":
        state["checkpoint"] = checkpoint_after(transaction, checkpoint.latest(transaction))._asdict()
    return trail.record(transaction, "day", str(day), action, None, state)


def close_day(transaction: Transaction, day: date, on_progress: OnProgress = quietly) -> Closed:
    """Close the day and all before it."""
    check_day(day)
    settings = transaction.settings
    if settings.closed_through and day <= settings.closed_through:
        *_, closing = takewhile(lambda one: one.day >= day, checkpoint.standing_closings(transaction))
        return Closed(closing.seal, [], [], already=True)
    if day > settings.today:
        raise refusal(f"{day} has not come yet.", "Close a day when its work is done.", "date")
    refuse_any(verify_since_seal(transaction, on_progress))
    # Before anything is written, so that these are the very breaks that can be listed and explained.
    refuse_any(
        Problem(
            str(one),
            f"Put it right, or explain it: `tierbook {' '.join(one.explaining(day))}`, or j on the desk's Statements.",
        )
        for one in open_breaks(transaction, day)
        if one.blocks_closing
    )
    keep_pairs(transaction)
    seal = _mark(transaction, day, "close", str(day))
    uncompared = [row for row in holdings.compare(transaction, day) if row.statement_date != day]
    cause = f"There is no statement of holdings for {day} to compare {counted(len(uncompared), 'holding')} with."
    items = list(operations(transaction, Selection(last=day)).rows(Page()))
    warnings = [Problem(cause)] if uncompared else []
    warnings += (Problem(f"Number {one.id} still waits for approval: {one.summary}.") for one in waiting(transaction))
    return Closed(seal, items, warnings)


def reopen_day(transaction: Transaction, reason: str) -> date:
    """Undo the latest closing, and return the day that it closed."""
    require(transaction, SUPERVISOR, "reopening a day")
    check_reason(reason)
    day = transaction.settings.closed_through
    if day is None:
        raise refusal("No day is closed.", "There is nothing to reopen.")
    earlier = next(islice(checkpoint.standing_closings(transaction), 1, None), None)
    _mark(transaction, day, "reopen", str(earlier.day) if earlier else "", reason)
    return day


def lines_of_period(transaction: Transaction, first: date, last: date) -> range:
    """The trail from the last closing before the period to the one that closed it, with any reopening of its days."""
    rows = tables.trail
    days = transaction.execute(
        select(*rows.c["id", "key", "action"]).where(rows.c.subject == "day").order_by(rows.c.id)
    ).all()
    touched = min((row.id for row in days if row.key >= str(first)), default=2**31 - 1)
    reopened = max((row.id for row in days if row.action == "reopen" and row.key <= str(last)), default=0)
    start = max((row.id for row in days if row.id < touched), default=0)
    closings = (row.id for row in days if row.action == "close" and row.key >= str(last) and row.id > reopened)
    return range(start + 1, min(closings, default=2**31 - 2) + 1)
