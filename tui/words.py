"""What the desk calls things: names before codes, and states in a clerk's words, each with its sign and its colour."""

from collections.abc import Collection
from datetime import date
from typing import Literal

from charts.correspondence import OPERATIONS
from charts.rules import SUSPENDED
from ledger.queries.report import Row
from ledger.reports import checklist
from tui.base import Firm

Tone = Literal["", "error", "warning", "success", "dim"]
_OPERATIONS = {
    "central-buy": "Buy", "central-sell": "Sell", "block-buy": "Block buy", "block-sell": "Block sell",
    "otc-buy": "OTC buy", "otc-sell": "OTC sell", "fop-in": "Free receipt", "fop-out": "Free delivery",
    "unidentified-receipt": "Unowned receipt", "transfer": "Transfer", "cash-deposit": "Deposit",
    "cash-withdrawal": "Withdrawal", "net-receipt": "Net receipt", "net-delivery": "Net delivery", "income": "Income",
}  # fmt: skip
STEPS = {
    "absorb": "Absorbed", "agree": "Agreed", "annul": "Annulled", "assign": "Assigned", "cancel": "Cancelled",
    "cure": "Cured", "fail": "Failed", "gather": "Gathered", "hold": "Disputed", "order": "Ordered",
    "pass": "Passed on", "pay": "Paid", "prepare": "Prepared", "record": "Recorded", "redeem": "Redeemed",
    "repay": "Repaid", "request": "Requested", "return": "Returned", "settle": "Settled", "suspend": "Suspended",
    "terminate": "Terminated", "trade": "Traded", "reversal": "Reversed", "correct": "Corrected",
    "reversed": "Reversed", "allow-short": "Allowed short",
}  # fmt: skip
_PROGRESS: dict[str, tuple[str, Tone]] = {
    checklist.DONE: ("✓", "dim"),
    checklist.NEXT: ("▶", "warning"),
    checklist.LATER: ("○", ""),
    checklist.TROUBLE: ("!", "error"),
}
_STATUSES: dict[str, Tone] = {
    "break": "error",
    "reversed": "dim",
    "withdrawn": "dim",
    "cancelled": "dim",
    "paid": "dim",
}
# Each column of codes, and the columns that would make its names a repetition.
_CLIENTS = {"client": ("client_name", "name"), "pledgee": ("pledgee_name",), "debit_client": (), "credit_client": ()}
_COMMANDS = {"`tierbook cash link`": "Ctrl+P, Link a bank account", "Add one, or use": "a adds one, or use"}


def operation_name(name: str) -> str:
    return _OPERATIONS.get(name) or (OPERATIONS[name].title if name in OPERATIONS else name)


def state_of(row: Row, today: date) -> tuple[str, Tone]:
    """Of a row of operations."""
    word, due = STEPS.get(row["state"], row["state"]), row["settlement_date"]
    if row["status"] != "open":
        return f"{'✓' if row['status'] == 'finished' else '✗'} {word}", "dim"
    if row["state"] == SUSPENDED or (due and due < today):
        return "! Suspended" if row["state"] == SUSPENDED else "! Overdue", "error"
    if row["operation"] == "unidentified-receipt":
        return "● No owner", "warning"
    return ("● Due today", "warning") if due == today else (f"○ {word}", "")


def in_words(row: Row, shown: Collection[str], firm: Firm, today: date) -> tuple[Row, Tone]:
    """The row as the desk shows it. The codes stay in the row itself, and in files."""
    said: Row = {
        column: firm.names.get(("client", row[column]), row[column])
        for column, others in _CLIENTS.items()
        if column in shown and not any(other in shown for other in others)
    }
    tone: Tone = _STATUSES.get(str(row.get("status")), "")
    if "isin" in shown and "security" not in shown and ("name" not in shown or "client" in shown):
        said["isin"] = firm.names.get(("isin", row["isin"]), row["isin"])
    if "operation" in shown and "operation_id" in row:
        said["operation"] = operation_name(row["operation"])
    if "step" in shown and "operation_id" in row:
        said["step"] = STEPS.get(row["step"], row["step"])
    if {"state", "status", "operation_id", "settlement_date"} <= row.keys():
        said["state"], tone = state_of(row, today)
    if row.get("progress"):
        said["progress"], tone = _PROGRESS[row["progress"]]
    if "cause" in row and "explained" in row:
        tone = "warning" if row["kind"] == "in 243" else "dim" if row["explained"] not in ("", "no", False) else "error"
    return row | said, tone


def with_keys(message: str) -> str:
    """An empty table's advice, with keys in place of commands."""
    for command, keys in _COMMANDS.items():
        message = message.replace(command, keys)
    return message.replace("`tierbook import ", "i, then ").replace("`", "")
