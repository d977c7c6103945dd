"""The first screen where there is no book yet."""

from collections.abc import Callable
from pathlib import Path

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.screen import Screen
from textual.widgets import OptionList, Static

from charts.accounts import INTERMEDIARY, ISSUER
from ledger.book import Book
from sample_data.demo import build_demo
from tui.fields import Field
from tui.form import Done, Form, Run
from tui.tasks.asking import choices


class WelcomeScreen(Screen[None]):
    def __init__(self, location: str, message: str, can_create: bool, open_book: Callable[[str], None]) -> None:
        super().__init__()
        self._location, self._message, self._open_book = location, message, open_book
        self._options = {
            "Open the demo: an invented brokerage with a day's work to do": self._demo,
            "Quit": self.app.exit,
        }
        if can_create:
            self._options = {"Create a book there": self._create} | self._options

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog"):
            yield Static("Tierbook", classes="dialog-title")
            yield Static(Text(f"{self._message}\n"))
            yield OptionList(*self._options, compact=True)
            yield Static("Enter chooses · Ctrl+Q quits", classes="keys")

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        list(self._options.values())[event.option_index]()

    def _create(self) -> None:
        def work(run: Run) -> Done:
            Book.create(self._location, **run.values)
            return Done("The book is ready.", then=lambda: self._open_book(self._location))

        roles = {INTERMEDIARY: "A broker or a bank", ISSUER: "An issuer or its agent"}
        fields = [
            Field("name", required=True, label="Firm's name"),
            Field("participant", required=True, hint="The four-digit code at the Depository"),
            Field("role", default=INTERMEDIARY, choices=choices(roles)),
        ]
        self.app.push_screen(Form("Create a book", fields, does=work))

    def _demo(self) -> None:
        def work(run: Run) -> Done:
            book: Path = build_demo(None, run.on_progress).book
            return Done("", then=lambda: self._open_book(str(book)))

        self.app.push_screen(Form("Building the demo", [], does=work))
