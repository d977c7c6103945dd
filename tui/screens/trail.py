"""The audit trail, as old → new."""

from collections.abc import Iterable
from dataclasses import replace
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.widget import Widget

from ledger.reports.changes import TrailFilter, trail_changes
from tui.fields import Field
from tui.form import Done, Form, Run
from tui.screens.drill_down import DrillDownScreen
from tui.table import PagedTable
from tui.tasks.asking import choices, field

_SUBJECTS = (
    "client",
    "security",
    "setting",
    "user",
    "day",
    "statement",
    "approval",
    "break",
    "export",
    "tariff",
    "book",
)


class TrailScreen(DrillDownScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f", "filter", "Filter"),
        Binding("backspace", "clear", "Clear the filter", show=False),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._filter = TrailFilter()

    def body(self) -> Iterable[Widget]:
        yield PagedTable(lambda transaction: trail_changes(transaction, self._filter), True, ("when", "key", "change"))

    def _apply(self, wanted: TrailFilter) -> None:
        self._filter = wanted
        self.table.turn("first")

    def action_filter(self) -> None:
        def check(run: Run) -> Done:
            return Done("", then=lambda: self._apply(TrailFilter(**run.values)))

        fields = [
            Field("subject", choices=choices(_SUBJECTS)),
            Field("key", label="Code", hint="Of the client, say"),
            Field("user"),
        ]
        fields += [field(self.desk, "first"), field(self.desk, "last")]
        fields = [replace(one, routine=False, default=getattr(self._filter, one.name)) for one in fields]
        self.app.push_screen(Form("Filter the trail", fields, does=check))

    def action_clear(self) -> None:
        self._apply(TrailFilter())
