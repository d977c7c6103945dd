"""The one table of the desk. It holds a page of a report at a time, so its cost does not grow with the book."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, NamedTuple

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.message import Message
from textual.widgets import DataTable, Input, Static

from ledger.problems import Refusal, refusal
from ledger.queries.report import Page, Report, Row, listing
from ledger.transaction import Transaction
from ledger.values import folded
from tui.base import desk_of, reading
from tui.fitting import cell, fit, title_of
from tui.words import Tone, in_words, with_keys

PAGE_ROWS, _MOST_SORTED = 60, 20_000
Source = Callable[[Transaction], Report]
Move = Literal["first", "last", "next", "previous", "stay"]
_IDENTITY = ("entry", "id", "record", "list", "isin", "account", "client", "activity", "nature", "currency", "field")


class _Window(NamedTuple):
    rows: list[Row]
    # The row just before the page, from which it can be read again.
    before: Row | None = None
    has_more: bool = False


def _identity(row: Row) -> tuple[object, ...]:
    return tuple(row.get(name) for name in _IDENTITY)


def _in_order(report: Report, column: str, in_words: Callable[[Row], Row]) -> Report:
    rows = list(report.rows(Page(limit=_MOST_SORTED + 1)))
    if len(rows) > _MOST_SORTED:
        raise refusal(
            f"More than {_MOST_SORTED:,} rows cannot be sorted here.", "Filter them first, or save them with w."
        )

    def key(row: Row) -> tuple[bool, Any]:
        value = in_words(row)[column]
        return value is None, folded(value) if isinstance(value, str) else value

    return replace(report, rows=listing("", " ".join(one.name for one in report.columns), sorted(rows, key=key)).rows)


def _read(report: Report, move: Move, old: _Window, backwards: bool, search: str) -> _Window:
    if move in ("last", "previous"):
        start = old.rows[0] if move == "previous" else None
        rows = list(report.rows(Page(start, PAGE_ROWS + 1, not backwards, search)))
        return _Window(rows[:PAGE_ROWS][::-1], rows[PAGE_ROWS] if len(rows) > PAGE_ROWS else None, move == "previous")
    # A running balance cannot be carried over from before a change.
    start = (
        old.rows[-1]
        if move == "next"
        else old.before
        if move == "stay" and "against" not in (old.before or ())
        else None
    )
    rows = list(report.rows(Page(start, PAGE_ROWS + 1, backwards, search)))
    if start and not rows:
        return _read(report, "last", old, backwards, search)
    return _Window(rows[:PAGE_ROWS], start, len(rows) > PAGE_ROWS)


class _Grid(DataTable[Text]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "select_cursor", "Open", tooltip="Open what lies behind the row"),
        Binding("home", "turn('first')", "First row", show=False),
        Binding("end", "turn('last')", "Last row", show=False),
    ]

    def __init__(self, turn: Callable[[Move], bool]) -> None:
        super().__init__(cursor_type="row", cursor_foreground_priority="renderable")
        self._turn = turn

    def action_turn(self, move: Move) -> None:
        self._turn(move)

    def action_cursor_down(self) -> None:
        if self.cursor_row < self.row_count - 1 or not self._turn("next"):
            super().action_cursor_down()

    def action_cursor_up(self) -> None:
        if self.cursor_row > 0 or not self._turn("previous"):
            super().action_cursor_up()

    def action_page_down(self) -> None:
        if self.cursor_row < self.row_count - 1 or not self._turn("next"):
            super().action_page_down()

    def action_page_up(self) -> None:
        if self.cursor_row > 0 or not self._turn("previous"):
            super().action_page_up()


class _Search(Input):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "give_up", "Clear the search")]

    def action_give_up(self) -> None:
        self.value = ""
        self.post_message(Input.Submitted(self, ""))


class PagedTable(Vertical):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("slash", "search", "Search"),
        Binding("o", "flip", "Reverse the order", show=False),
        Binding("greater_than_sign", "sort(1)", "Sort by the next column", show=False),
        Binding("less_than_sign", "sort(-1)", "Sort by the column before", show=False),
    ]

    @dataclass
    class Opened(Message):
        row: Row

    class Moved(Message):
        """The cursor is on another row, or its row has been read again."""

    def __init__(self, source: Source, backwards: bool = False, keep: Sequence[str] = (), classes: str = "") -> None:
        super().__init__(classes=classes)
        self._sorted_by, self._drawn = "", list[str]()
        self.source, self.backwards, self._keep = source, backwards, keep
        # The report's title and columns. Its rows can be read only inside the transaction that made it.
        self.report: Report | None = None
        self._window = _Window([])
        self.marked: dict[tuple[object, ...], Row] = {}
        self._empty = Static(classes="empty", markup=False)
        self._search = _Search(placeholder="Type to search; Enter keeps it, Esc clears it", compact=True)
        self.grid = _Grid(self.turn)

    def compose(self) -> ComposeResult:
        self._search.display = self._empty.display = False
        self._desk = desk_of(self)
        yield from (self._search, self.grid, self._empty)

    @property
    def rows(self) -> list[Row]:
        return self._window.rows

    @property
    def search(self) -> str:
        return self._search.value

    @property
    def current(self) -> Row | None:
        return self.rows[self.grid.cursor_row] if 0 <= self.grid.cursor_row < len(self.rows) else None

    @property
    def chosen(self) -> list[Row]:
        """The marked rows, or else the one under the cursor."""
        return list(self.marked.values()) or [row for row in (self.current,) if row]

    def mark(self, everything: bool = False) -> None:
        rows = self.rows if everything else [row for row in (self.current,) if row]
        if all(_identity(row) in self.marked for row in rows):
            self.marked = {key: row for key, row in self.marked.items() if key not in set(map(_identity, rows))}
        else:
            self.marked |= {_identity(row): row for row in rows}
        self._draw(self.grid.cursor_row + (not everything))

    def turn(self, move: Move) -> bool:
        """Read another page, or with `stay` the same one afresh. False if there is none that way."""
        old, source, backwards, search = self._window, self.source, self.backwards, self.search
        column, words = self._sorted_by, self.in_words
        if (move == "next" and not old.has_more) or (move == "previous" and not old.before):
            return False

        def read(transaction: Transaction) -> tuple[Report, _Window]:
            report = _in_order(source(transaction), column, words) if column else source(transaction)
            return report, _read(report, move, old, backwards, search)

        reading(self, read, lambda found: self._show(*found, move), self._refused, group="page")
        return True

    def _refused(self, refused: Refusal) -> None:
        self._window, self._sorted_by = _Window([]), ""
        self.grid.clear(columns=True)
        self._say(f"{refused}\nF5 tries again.")

    def _say(self, message: str) -> None:
        self._empty.update(message)
        self._empty.display = bool(message)
        self.set_class(bool(message), "is-empty")

    def _show(self, report: Report, window: _Window, move: Move) -> None:
        was, place = self.current, self.grid.cursor_row
        self.report, self._window = report, window
        fresh = {_identity(row): row for row in window.rows}
        is_whole = not (window.before or window.has_more or self.search)
        self.marked = {key: fresh.get(key, row) for key, row in self.marked.items() if key in fresh or not is_whole}
        if move == "stay" and was:
            place = next((at for at, row in enumerate(window.rows) if _identity(row) == _identity(was)), place)
        else:
            place = len(window.rows) if move in ("last", "previous") else 0
        self._say(
            "" if window.rows else f"Nothing matches '{self.search}'." if self.search else with_keys(report.empty)
        )
        self._draw(place, keep_scroll=move == "stay")

    def _worded(self, row: Row) -> tuple[Row, Tone]:
        desk, columns = self._desk, self.report.columns if self.report else ()
        shown = [column.name for column in columns if column.shown and not column.literal and column.name in row]
        return in_words(row, shown, desk.firm, desk.day)

    def in_words(self, row: Row) -> Row:
        return self._worded(row)[0]

    def _draw(self, place: int, keep_scroll: bool = True) -> None:
        if self.report is None:
            return
        worded, theme, as_of = list(map(self._worded, self.rows)), self.app.current_theme, self._desk.as_of
        rows, scroll = [row for row, _ in worded], self.grid.scroll_y
        room = self.content_size.width - 1 - 3 * bool(self.marked)
        fitted = fit(self.report.columns, rows, room, (*self._keep, self._sorted_by))
        self._drawn = [column.name for column, _ in fitted.columns]
        self.grid.clear(columns=True)
        for column, width in fitted.columns if rows else ():
            style = "underline" * (column.name == self._sorted_by)
            self.grid.add_column(cell(column, title_of(column, rows), width, style), width=width)
        for own, (row, tone) in zip(self.rows, worded, strict=True):
            label = Text("●" if _identity(own) in self.marked else " ") if self.marked else None
            style = tone if tone in ("", "dim") else getattr(theme, tone)
            self.grid.add_row(
                *(cell(one, one.text(row[one.name]), width, style) for one, width in fitted.columns), label=label
            )
        if keep_scroll:
            self.grid.scroll_target_y = self.grid.scroll_y = scroll
        self.grid.move_cursor(row=max(min(place, len(rows) - 1), 0))
        notes = (
            f"not as of {as_of}" * bool(as_of and str(as_of) not in self.report.title),
            f"{len(self.marked)} marked" * bool(self.marked),
            self._sorted_by and f"by {self._sorted_by.replace('_', ' ')}",
            "↑ more" * bool(self._window.before), "↓ more" * self._window.has_more,
            f"v shows {fitted.left_out} more" * bool(fitted.left_out),
        )  # fmt: skip
        self.border_title, self.border_subtitle = Text(self.report.title), Text(" · ".join(filter(None, notes)))
        self.post_message(self.Moved())

    def on_resize(self) -> None:
        self._draw(self.grid.cursor_row)

    def on_data_table_row_selected(self, event: DataTable.RowSelected) -> None:
        event.stop()
        if self.current:
            self.post_message(self.Opened(self.current))

    def action_flip(self) -> None:
        self.backwards = not self.backwards
        self.turn("first")

    def action_sort(self, by: int) -> None:
        names = ["", *self._drawn]
        self._sort(names[((names.index(self._sorted_by) if self._sorted_by in names else 0) + by) % len(names)])

    def on_data_table_header_selected(self, event: DataTable.HeaderSelected) -> None:
        self.action_flip() if self._drawn[event.column_index] == self._sorted_by else self._sort(
            self._drawn[event.column_index]
        )

    def _sort(self, column: str) -> None:
        self._sorted_by = column
        self.turn("first")

    def on_data_table_row_highlighted(self) -> None:
        self.post_message(self.Moved())

    def on_descendant_focus(self) -> None:
        self.post_message(self.Moved())

    def unmark(self) -> None:
        self.marked = {}

    def action_search(self) -> None:
        self._search.display = True
        self.screen.set_focus(self._search)

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        self.turn("first")

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        self._search.display = bool(self.search)
        self.screen.set_focus(self.grid)
