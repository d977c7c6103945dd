"""A screen whose table can be narrowed by the same filters as the command line's."""

from dataclasses import replace
from typing import ClassVar

from textual.binding import Binding, BindingType

from charts.correspondence import OPERATIONS
from ledger.queries.conditions import check_selection
from ledger.queries.selection import Selection
from tui.fields import Field
from tui.form import Done, Form, Run
from tui.screens.drill_down import DrillDownScreen
from tui.tasks.asking import choices, field


class FilteredScreen(DrillDownScreen):
    FILTERS: ClassVar[tuple[str, ...]] = ()
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f", "filter", "Filter"),
        Binding("backspace", "clear", "Clear the filter", show=False),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._filter = Selection()

    @property
    def selection(self) -> Selection:
        """The filter, ending no later than the as-of date."""
        last = min(filter(None, (self._filter.last, self.desk.as_of)), default=None)
        return replace(self._filter, last=last)

    def _apply(self, selection: Selection) -> None:
        self._filter = selection
        self.table.turn("first")

    def _field(self, name: str) -> Field:
        found = replace(field(self.desk, name, routine=False, default=getattr(self._filter, name)), hint="")
        return (
            replace(found, choices=choices({one.name: one.title for one in OPERATIONS.values()}))
            if name == "operation"
            else found
        )

    def action_filter(self) -> None:
        book = self.desk.book

        def check(run: Run) -> Done:
            selection = Selection(**run.values)
            with book.read() as transaction:
                check_selection(transaction, selection)
            return Done("", then=lambda: self._apply(selection))

        self.app.push_screen(Form("Filter", [self._field(name) for name in self.FILTERS], does=check))

    def action_clear(self) -> None:
        self._apply(Selection())
