"""Typing in a statement that came on paper. It enters the book as a table, like any other."""

import csv
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.widget import Widget

from imports.statements.importing import Statements
from imports.tables.sheet import ReadOptions
from ledger.queries.report import Report, Row, listing
from ledger.statements.corrections import REPLACE, SUPPLEMENT
from ledger.transaction import Transaction
from tui.fields import Field
from tui.form import Done, Form, Run
from tui.screens.drill_down import DrillDownScreen
from tui.table import PagedTable
from tui.tasks.asking import ask_to_book, choices, field
from tui.tasks.importing import KEEP_BREAKS, statements_booker

_KINDS = {"holding": "What is held at the end of the day", "receive": "A receipt", "deliver": "A delivery"}


def _read(lines: list[Row], account: str) -> Statements:
    with TemporaryDirectory() as folder:
        paths = []
        for name, names in (("movements", ("direction", "reference")), ("holdings", ())):
            if own := [
                line | {"account": account} for line in lines if (line["direction"] == "holding") != bool(names)
            ]:
                paths.append(Path(folder, f"typed-{name}-{own[0]['date']}.csv"))
                with paths[-1].open("w", encoding="utf-8", newline="") as file:
                    writer = csv.DictWriter(
                        file, [*["account"] * bool(account), "date", "isin", "quantity", *names], extrasaction="ignore"
                    )
                    writer.writeheader()
                    writer.writerows(own)
        return Statements.read(paths, ReadOptions())


class PaperScreen(DrillDownScreen):
    HAS_DETAIL = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("a", "add", "Add", tooltip="Add a line"),
        Binding("x", "remove", "Take back", tooltip="Take the line out"),
        Binding("n", "book", "Next step", tooltip="Book the statement"),
    ]

    @property
    def _lines(self) -> list[Row]:
        return self.desk.paper_lines

    def _listing(self, _: Transaction) -> Report:
        # The ID finds a line again, however the table is sorted.
        rows = [line | {"id": place} for place, line in enumerate(self._lines)]
        empty = "a adds a line, and n books them all. A statement of holdings needs every security that is held."
        return listing("A statement on paper, not yet booked", "date@ direction isin quantity# reference", rows, empty)

    def body(self) -> Iterable[Widget]:
        yield PagedTable(self._listing)

    def _keep(self, lines: list[Row]) -> None:
        self.desk.paper_lines = lines
        self.action_reload()

    def action_add(self) -> None:
        def add(run: Run) -> Done:
            return Done("", then=lambda: self._keep([*self._lines, run.values]))

        desk, last = self.desk, self._lines[-1] if self._lines else {}
        fields = [
            field(desk, "isin", required=True),
            field(desk, "quantity", required=True),
            Field(
                "direction",
                required=True,
                default=last.get("direction", "holding"),
                choices=choices(_KINDS),
                label="Kind",
            ),
            Field("reference", hint="A movement's, if it has one"),
            field(desk, "date", not last, last.get("date")),
        ]
        desk.push_screen(Form("A line of the statement", fields, does=add))

    def action_remove(self) -> None:
        if row := self.row:
            self._keep([line for place, line in enumerate(self._lines) if place != row["id"]])

    def action_book(self) -> None:
        def book(transaction: Transaction, run: Run) -> Done:
            return replace(statements_booker(run.values)(transaction, run), then=lambda: self._keep([]))

        fields = [
            Field(
                "account", routine=False, label="Account's ID", hint="As the statement has it; empty for the usual one"
            ),
            KEEP_BREAKS,
            Field("second", routine=False, label="If a second one", choices=choices((REPLACE, SUPPLEMENT))),
        ]
        if lines := self._lines:
            form = Form(
                "Book the statement",
                fields,
                book,
                at_once=True,
                prepares=lambda run: _read(lines, run.values["account"]),
            )
            ask_to_book(self.desk, form)
