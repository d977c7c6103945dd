"""An operation as a timeline: each step, with its debits and credits by the accounts' names."""

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from ledger.queries.report import Column, Report, Row, listing
from ledger.queries.selection import Selection
from ledger.reports import cash, journal, operations
from ledger.transaction import Transaction
from tui.help import account_name
from tui.words import STEPS

_SIZE = Column("size", "decimal")
_BLANK: Row = dict.fromkeys(("date", "happened", "client", "size", "unit", "recorded_by", "document"))


def timeline(transaction: Transaction, number: int) -> Report:
    own, entries, rows = Selection(operation_id=number), dict[int, list[Row]](), list[Row]()
    for row in journal.journal(transaction, own):
        entries.setdefault(row["step_id"], []).append(row | {"size": row["quantity"], "unit": ""})
    for row in cash.cash_journal(transaction, own):
        entries.setdefault(row["step_id"], []).append(row | {"size": row["amount"], "unit": row["currency"]})
    for step in operations.steps(transaction, number):
        words = (
            STEPS.get(step["step"], step["step"]),
            step["paragraph"] and f"§{step['paragraph']}",
            step["reason"] and f"({step['reason']})",
        )
        who = " and ".join(filter(None, (step["recorded_by"], step["approved_by"])))
        rows.append(
            step
            | _BLANK
            | {
                "date": step["date"],
                "happened": " ".join(filter(None, words)),
                "recorded_by": who,
                "document": step["document"],
            }
        )
        rows += (
            _BLANK | {"happened": f"  {mark} {account_name(entry[side])}", "client": entry[f"{side}_client"]}
            | {"size": entry["size"], "unit": entry["unit"], "account": entry[side], "behind": entry}
            for entry in entries.get(step["id"], ())
            for mark, side in (("Dr", "debit"), ("Cr", "credit"))
        )  # fmt: skip
    return listing(
        "Timeline",
        "date@ happened client size$ unit recorded_by document (recorded_at) (note)",
        [{"recorded_at": "", "note": ""} | row for row in rows],
    )


def brief_timeline(transaction: Transaction, number: int) -> RenderableType:
    """For the pane beside a list."""
    table = Table.grid(padding=(0, 1), expand=True)
    table.add_column(ratio=1, no_wrap=True, overflow="ellipsis")
    table.add_column(justify="right", no_wrap=True)
    for row in list(timeline(transaction, number))[:200]:
        if day := row["date"]:
            table.add_row(Text(f"{day.day} {day:%b}  {row['happened']}", "bold"), "")
        else:
            style = "dim" * bool(row["unit"])
            table.add_row(Text(row["happened"], style), Text(_SIZE.text(row["size"]), style))
    following = next(iter(operations.operations(transaction, Selection(operation_id=number), "all")))["next"]
    return Group(table, Text(f"\nNext: {following.replace(', ', ' or ')}" * bool(following), "bold"))
