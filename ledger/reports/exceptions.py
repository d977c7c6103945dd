"""What a supervisor should look at: short sales, shortfalls, odd prices, corrections and changed controls."""

import json
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from sqlalchemy import select

from charts.accounts import DEBT_KINDS
from charts.correspondence import MANUAL, OPERATIONS
from ledger.master_data import bank_accounts
from ledger.model.cover import SHORT_SALE
from ledger.model.records import ALLOW_SHORT, CORRECT
from ledger.posting.directory import Directory
from ledger.posting.pricing import looks_like_percent
from ledger.queries.conditions import as_of, balance_on, check_selection, open_on
from ledger.queries.report import Report, Row, listing
from ledger.queries.selection import Selection
from ledger.storage.tables import (
    account,
    correction,
    operation,
    security,
    span,
    step,
    trail,
)
from ledger.transaction import Transaction
from ledger.values import money


def _odd_money(transaction: Transaction, selection: Selection) -> Iterator[Row]:
    """Prices that look like percentages until they are corrected, and settlement differences."""
    directory, period = (
        Directory(transaction),
        operation.c.day.between(selection.first or date.min, selection.last or date.max),
    )
    debt = select(security.c.isin).where(security.c.kind.in_(DEBT_KINDS))
    priced = select(*operation.c["id", "isin", "day", "price"]).where(
        period,
        operation.c.isin.in_(debt),
        operation.c.price_percent == "",
        operation.c.price != "",
        operation.c.cents > 0,
    )
    odd = [
        row.id
        for row in transaction.execute(priced).all()
        if looks_like_percent(Decimal(row.price), directory.security_on(row.isin, row.day))
    ]
    arisen = select(operation.c.id).where(
        period, operation.c.name.in_([name for name, one in OPERATIONS.items() if one.arises])
    )
    for progress in filter(None, map(directory.operation, [*odd, *transaction.execute(arisen).scalars()])):
        terms, first = progress.terms, progress.steps[0]
        is_odd = progress.rules.arises or (
            terms.price
            and not terms.price_percent
            and looks_like_percent(Decimal(terms.price), directory.security_on(terms.isin, terms.day))
        )
        if is_odd and not progress.void:
            kind = "settlement difference" if progress.rules.arises else "price like a percentage"
            yield first._asdict() | {
                "kind": kind, "date": terms.day, "reference": terms.reference, "isin": terms.isin,
                "quantity": terms.quantity or None, "amount": money(terms.cents),
                "reason": first.note if progress.rules.arises else f"{terms.price} was booked as money for one.",
            }  # fmt: skip


def _of_controls(transaction: Transaction, selection: Selection) -> Iterator[Row]:
    """A reopening is of the day that it reopened, and a change of the day on which it was made."""
    is_change = trail.c.subject.in_(("user", "grants", "book")) | trail.c.action.in_(("unlink", "reopen"))
    is_change |= (trail.c.subject == "setting") & trail.c.key.startswith("four-eyes")
    subjects = trail.c.subject.in_(("user", "grants", "book", "setting", "day", bank_accounts.SUBJECT))
    for row in transaction.execute(select(trail).where(subjects, is_change).order_by(trail.c.id)):
        before, after = (json.loads(text or "{}") for text in (row.before, row.after))
        if row.action == "reopen":
            kind, day, reason = "reopening", row.key, after["reason"]
        else:
            old, new = (", ".join(map(str, state.values())) or "none" for state in (before, after))
            reason = (
                f"{row.action} from {after['from']}"
                if row.subject == "book"
                else f"{row.subject} {row.key}: {old} to {new}"
            )
            kind, day = "change of controls", row.recorded_at[:10]
        if str(selection.first or date.min) <= day <= str(selection.last or date.max):
            blank = dict.fromkeys(("reference", "client", "isin", "quantity", "amount", "operation_id"))
            yield blank | {
                "kind": kind,
                "date": date.fromisoformat(day),
                "recorded_by": row.recorded_by,
                "reason": reason,
            }


def _of_steps(transaction: Transaction, selection: Selection) -> Iterator[Row]:
    """The short sales that are open at the period's end, and its corrections, reversals and manual entries."""
    short = select(span.c.operation_id).where(*open_on(selection.last), span.c.claim == SHORT_SALE)
    manual = step.c.operation_id.in_(select(operation.c.id).where(operation.c.name == MANUAL.name))
    period = step.c.day.between(selection.first or date.min, selection.last or date.max)
    for kind, conditions in (
        (
            "short sale",
            (step.c.operation_id.in_(short), step.c.reason != "", step.c.reverses.is_(None), step.c.name != CORRECT),
        ),
        ("correction", (step.c.id.in_(select(correction.c.step_id)), period)),
        ("reversal", (step.c.reverses.is_not(None), period)),
        ("manual", (manual, step.c.reverses.is_(None), step.c.name != ALLOW_SHORT, period)),
    ):
        query = select(step, *operation.c["reference", "isin"]).join(operation).where(*conditions)
        for row in transaction.execute(query):
            yield row._asdict() | {"kind": kind, "date": row.day, "amount": None}


def _shortfalls(transaction: Transaction, day: date | None) -> Iterator[Row]:
    balance = balance_on(day)
    blank = dict.fromkeys(("reference", "quantity", "reason", "recorded_by", "operation_id"))
    shortfalls = select(*account.c["client", "asset", "last_day"], balance).where(
        account.c.number.in_(("free", "blocked")), balance < 0
    )
    for owner, currency, last_day, cents in transaction.execute(shortfalls.where(account.c.nature == "")):
        since = min(last_day, day or last_day)
        yield blank | {
            "kind": "cash shortfall",
            "date": since,
            "client": owner,
            "isin": currency,
            "amount": money(-cents),
        }


def exceptions(transaction: Transaction, selection: Selection) -> Report:
    """Short sales and cash shortfalls are as at the period's end, and all the rest is of the period."""
    check_selection(transaction, selection)
    rows = [row for find in (_of_steps, _odd_money, _of_controls) for row in find(transaction, selection)]
    rows += _shortfalls(transaction, selection.last)
    rows.sort(key=lambda row: (row["date"], row["kind"]))
    names = "kind date@ reference client isin quantity# amount$ recorded_by reason"
    return listing(as_of("Exceptions", selection.last), names, rows, "There are no exceptions.")
