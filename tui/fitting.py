"""Fitting a report's columns to the screen. Names may be shortened and columns left out, but no figure is ever cut."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from rich.cells import cell_len
from rich.table import Table
from rich.text import Text

from ledger.queries.report import Column, Page, Report, Row

_TITLES = {
    "debit_client": "Client", "credit_client": "Client", "settlement_date": "Settles", "investor_group": "Group",
    "client_name": "Name", "pledgee_name": "Name", "running_number": "No.", "progress": "", "how_far": "",
    "happened": "Step", "size": "Amount", "unit": "", "entry_code": "Code", "recorded_by": "By",
    "recorded_at": "Recorded", "paragraph": "§", "number": "No.", "opening_debit": "Opening Dr",
    "opening_credit": "Opening Cr", "closing_debit": "Closing Dr", "closing_credit": "Closing Cr",
    "statement_date": "Stated", "general_account": "Account", "trade_date": "Traded", "set_to_fail": "Fails",
    "id": "ID",
}  # fmt: skip
_PROSE = frozenset({
    "name", "client_name", "pledgee_name", "security", "cause", "notes", "note", "reason", "document", "purpose",
    "to_do", "meaning", "before", "after", "in_flight", "file_name", "source", "next", "value", "about", "what",
    "operation", "client", "debit_client", "credit_client", "pledgee", "isin", "happened", "change", "old", "new",
    "how_far", "text",
})  # fmt: skip
# What goes first when the screen is narrow.
_SPARE = (
    "personal_code", "participant", "before", "line", "source", "note", "notes", "owner", "nature", "activity",
    "investor_group", "paragraph", "next", "step", "security", "kind", "recorded_at",
    "entry_code", "date", "operation",
)  # fmt: skip
_SHORTEST_PROSE, _GAP = 12, 2


class Fitted(NamedTuple):
    columns: list[tuple[Column, int]]
    left_out: int


def title_of(column: Column, rows: Sequence[Row] = ()) -> str:
    if column.name == "isin" and any(not re.fullmatch("[A-Z0-9]*", str(row["isin"] or "")) for row in rows):
        return "Security"
    return column.name if column.literal else _TITLES.get(column.name, column.title)


def cell(column: Column, text: str, width: int, style: str = "") -> Text:
    """Always `Text`, so that a name such as `[/x]` shows as typed."""
    shown = Text(text, style, justify="right" if column.is_figure else "left", no_wrap=True, end="")
    shown.truncate(width, overflow="ellipsis")
    return shown


def _is_prose(column: Column) -> bool:
    """`value` and `change` are text in some reports, and figures in others."""
    return column.name in _PROSE and not column.is_figure


def fit(columns: Sequence[Column], rows: Sequence[Row], room: int, keep: Sequence[str] = ()) -> Fitted:
    widths = {
        column: max(cell_len(title_of(column, rows)), *(cell_len(column.text(row[column.name])) for row in rows), 1)
        for column in columns
        if column.shown
    }

    def excess(shortened: bool) -> int:
        sizes = (min(size, _SHORTEST_PROSE) if shortened and _is_prose(one) else size for one, size in widths.items())
        return sum(size + _GAP for size in sizes) - room

    def rank(column: Column) -> tuple[bool, bool, int]:
        is_empty = not any(row[column.name] for row in rows)
        order = (
            _SPARE.index(column.name) if column.name in _SPARE else 100 + 50 * column.is_figure - columns.index(column)
        )
        return not is_empty, column.name in keep, order

    natural, widths, left_out = widths, {}, 0
    for column in sorted(natural, key=rank, reverse=True):
        widths[column] = natural[column]
        if len(widths) > 1 and excess(shortened=rank(column)[0]) > 0:
            del widths[column]
            left_out += rank(column)[0]
    for _ in range(excess(shortened=False)):
        if prose := [column for column, size in widths.items() if _is_prose(column) and size > _SHORTEST_PROSE]:
            widths[max(prose, key=widths.__getitem__)] -= 1
    return Fitted([(column, widths[column]) for column in natural if column in widths], left_out)


def small_table(report: Report, rows: Sequence[Row], room: int) -> Table:
    """A few rows that need no cursor, for a preview."""
    table, fitted = (
        Table(box=None, padding=(0, 1), pad_edge=False, header_style="bold"),
        fit(report.columns, rows, room, ("paragraph",)),
    )
    for column, width in fitted.columns:
        table.add_column(cell(column, title_of(column), width), width=width, no_wrap=True)
    for row in rows:
        table.add_row(*(cell(column, column.text(row[column.name]), width) for column, width in fitted.columns))
    return table


def first_rows(report: Report, most: int = 300) -> list[Row]:
    return list(report.rows(Page(limit=most)))
