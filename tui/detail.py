"""The pane beside a list, which shows the row under the cursor with no key pressed."""

from rich.console import RenderableType
from rich.text import Text
from textual.widgets import Static

from ledger.queries.report import Row
from tui.base import desk_of, reading
from tui.dialogs import pairs_table
from tui.help import accounts_in
from tui.table import PagedTable
from tui.timeline import brief_timeline
from tui.words import operation_name

WIDE = 120


def pairs_of(table: PagedTable, row: Row) -> list[tuple[str, str]]:
    """Every column that has a value, with the code after any name."""
    said, pairs = table.in_words(row), []
    for column in table.report.columns if table.report else ():
        text, code = column.text(said[column.name]), column.text(row[column.name])
        pairs += [
            (column.title, text if text == code or column.name in ("state", "step") else f"{text} ({code})")
        ] * bool(text)
    return pairs


class Detail(Static):
    def follow(self, table: PagedTable) -> None:
        row = table.current
        self.workers.cancel_group(self, "detail")
        if row is None or not self.display:
            self._show("", "")
        elif row.get("operation_id") and "reference" in row and "operation" in row:
            owner = desk_of(self).firm.names.get(("client", row.get("client") or ""), "")
            title = " · ".join(filter(None, (row["reference"], operation_name(row["operation"]), owner)))
            number = row["operation_id"]
            reading(
                self,
                lambda transaction: brief_timeline(transaction, number),
                lambda found: self._show(title, found),
                lambda _: None,
                "detail",
            )
        else:
            self._show("Detail", pairs_table([*pairs_of(table, row), *accounts_in(row)], "dim"))

    def _show(self, title: str, content: RenderableType) -> None:
        self.border_title = Text(title)
        self.update(content)
