"""The desk itself: its screens, the keys that work everywhere, and the command palette."""

import gc
import os
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from rich.console import Group
from rich.text import Text
from textual.app import SystemCommand
from textual.binding import Binding, BindingType
from textual.screen import Screen

from charts.correspondence import bookable
from ledger.book import Book, NoBook
from ledger.problems import Refusal, refusal, unexpected
from ledger.values import check_day
from tui import help
from tui.base import DeskBase, Firm, in_background
from tui.dialogs import Notice, pairs_table
from tui.fields import Field
from tui.form import Done, Form, Run
from tui.screens import (
    accounts,
    auctions,
    clients,
    export,
    journal,
    operations,
    securities,
    settlement,
    statements,
    today,
)
from tui.screens.events import EventsScreen
from tui.screens.frame import SCREENS, DeskScreen
from tui.screens.paper import PaperScreen
from tui.screens.welcome import WelcomeScreen
from tui.tasks import (
    by_hand,
    closing,
    controls,
    day_run,
    estates,
    events,
    importing,
    master_data,
    money,
    reconciling,
    settling,
)
from tui.themes import DARK, LIGHT

_WAIT_SECONDS, _LOOK_SECONDS = 10, 2
_TASKS: dict[str, Callable[[DeskBase], object]] = {
    "Book a stock event": events.choose_event,
    "Stock events and claims": lambda desk: desk.push_screen(EventsScreen()),
    "Type in a statement that came on paper": lambda desk: desk.push_screen(PaperScreen()),
    "Book a manual correspondence": by_hand.manual,
    "Complete offsetting deals (§55)": closing.offset_deals,
    "Run the day": day_run.run_the_day,
    "Close the day": closing.close_day,
    "Reopen the last closed day": closing.reopen_day,
    "Add a client": master_data.edit_client,
    "Add a security": master_data.edit_security,
    "Freeze a client": estates.freeze,
    "Lift a freeze": estates.unfreeze,
    "Pass an estate to its heirs": estates.pass_to_heirs,
    "Erase a former client's details": estates.erase,
    "Open a personal account": master_data.open_account,
    "Close a personal account": master_data.close_account,
    "Link a Depository account": reconciling.link_account,
    "Link a bank account": money.link_bank_account,
    "Unlink a bank account": money.unlink_bank_account,
    "Charge a penalty on to the client": settling.charge_penalty,
    "Set a tariff": money.set_tariff,
    "Add, change or remove a user": controls.change_user,
    "Submit an order to the Estonian register": lambda desk: settling.choose_estonian_order(desk, {}),
    "Forget a layout": importing.forget_layout,
    "Change a setting": controls.change_setting,
}


class Desk(DeskBase):
    TITLE = "Tierbook"
    CSS_PATH = "desk.tcss"
    MODES: ClassVar[dict[str, str | Callable[[], Screen[Any]]]] = {
        "today": today.TodayScreen,
        "operations": operations.OperationsScreen,
        "clients": clients.ClientsScreen,
        "securities": securities.SecuritiesScreen,
        "accounts": accounts.AccountsScreen,
        "journal": journal.JournalScreen,
        "statements": statements.StatementsScreen,
        "export": export.ExportScreen,
        "settlement": settlement.SettlementScreen,
        "auctions": auctions.AuctionsScreen,
    }
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("b", "book", "Book"),
        Binding("r", "book_another", "Book another like the last", show=False),
        Binding("i", "import_file", "Import", tooltip="Import a file", show=False),
        Binding("d", "as_of", "As of"),
        Binding("question_mark", "keys", "Help"),
        *(
            Binding(str(at % 10), f"go('{name}')", f"Go to {name.capitalize()}", show=False)
            for at, name in enumerate(SCREENS, 1)
        ),
        Binding("ctrl+p", "command_palette", "Find any action", show=False, priority=True),
        Binding("ctrl+q", "quit", "Quit", priority=True),
    ]

    def __init__(self, location: str, read_only: bool = False) -> None:
        super().__init__()
        self._location, self._read_only = location, read_only
        for theme in (DARK, LIGHT):
            self.register_theme(theme)
        self.theme = LIGHT.name if os.environ.get("TIERBOOK_THEME") == "light" else DARK.name
        # What ended the desk, if it was not the user.
        self.failure: Refusal | None = None

    def _fatal_error(self) -> None:
        """In place of Textual's traceback, which shows the values of variables."""
        self.failure = unexpected(self._exception or RuntimeError())
        self._close_messages_no_wait()

    def can_stop(self, key: str) -> bool:
        return super().can_stop(key) or isinstance(self.screen, Form)

    async def action_quit(self) -> None:
        """Work that is under way is stopped first, so that it is not booked behind the user's back."""
        if isinstance(form := self.screen, Form) and form.is_busy:
            form.action_leave()
            self.set_timer(0.05, self.action_quit)
        else:
            self.exit()

    def action_other_theme(self) -> None:
        self.theme = (LIGHT if self.theme == DARK.name else DARK).name
        self.changed.publish(None)

    def on_mount(self) -> None:
        # The desk runs all day, and its closed screens are cycles.
        gc.set_threshold(50_000, 10, 10)
        self._open(self._location)

    def _open(self, location: str) -> None:
        def work() -> tuple[Book, Firm]:
            book = Book.open(location, self._read_only, _WAIT_SECONDS)
            with book.read() as transaction:
                return book, Firm.read(transaction)

        def opened(found: tuple[Book, Firm]) -> None:
            self.book, self.firm = found
            # A book with an inbox beside it, like the demo's, keeps its files there.
            if (Path(location).parent / "inbox").is_dir():
                self.folder = Path(location).parent.absolute()
            self.switch_mode("today")
            self.set_interval(_LOOK_SECONDS, self._look_if_idle)

        def refused(problem: Refusal) -> None:
            is_missing = isinstance(problem, NoBook)
            message = problem.problems[0].cause if is_missing else str(problem)
            self.push_screen(WelcomeScreen(location, message, is_missing and not self._read_only, self._open))

        in_background(self, work, opened, refused)

    def _look_if_idle(self) -> None:
        if not any(worker.group == "changes" for worker in self.workers):
            self.look_for_changes()

    @property
    def _desk_screen(self) -> DeskScreen | None:
        return self.screen if isinstance(self.screen, DeskScreen) else None

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action in ("book", "book_another", "import_file"):
            return self._desk_screen is not None and self.may_book
        return self._desk_screen is not None if action in ("as_of", "go", "keys", "command_palette") else True

    def action_go(self, name: str) -> None:
        """A screen keeps its place. Its key pressed again goes back to its top."""
        if name != self.current_mode:
            self.switch_mode(name)
            return
        while len(self.screen_stack) > 1:
            self.pop_screen()

    def action_book(self) -> None:
        by_hand.choose_operation(self, self._desk_screen.known() if self._desk_screen else {})

    def action_book_another(self) -> None:
        by_hand.book_another(self, self._desk_screen.row if self._desk_screen else None)

    def action_import_file(self) -> None:
        importing.choose_import(self)

    def action_as_of(self) -> None:
        def work(run: Run) -> Done:
            def apply() -> None:
                self.as_of = run.values["date"]
                self.changed.publish(None)

            if run.values["date"]:
                check_day(run.values["date"])
            return Done("", then=apply)

        fields = [Field("date", "date", default=self.as_of, hint="YYYY-MM-DD; empty for now")]
        self.push_screen(Form("Show every screen as of the end of a day", fields, does=work))

    def _own_bindings(self, screen: Screen[Any]) -> list[tuple[Any, Binding]]:
        """The keys that the desk defines, without those by which Textual scrolls."""
        return [
            (active.node, active.binding)
            for active in screen.active_bindings.values()
            if active.binding.description
            and not active.binding.action.startswith(
                ("cursor", "scroll", "page", "app.focus", "screen.copy", "help_quit")
            )
        ]

    def action_keys(self) -> None:
        own = [binding for _, binding in self._own_bindings(self.screen) if not binding.action.startswith("go(")]
        pairs = [(self.get_key_display(binding), binding.tooltip or binding.description) for binding in own]
        pairs += [
            ("1-9, 0", "Go to a screen"),
            ("tab", "The next table"),
            ("↑ ↓ pgup pgdn", "Move, page after page"),
        ]
        name, row = type(self.screen).__name__.removesuffix("Screen"), self._desk_screen and self._desk_screen.row
        about = Text(help.SCREENS.get(name, "A report. Enter opens what lies behind a row.") + "\n")
        self.push_screen(Notice("Help", Group(about, pairs_table([*help.accounts_in(row or {}), *pairs]))))

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        for node, binding in self._own_bindings(screen):
            if binding.action != "command_palette":
                run = partial(self.run_action, binding.action, node)
                yield SystemCommand(
                    binding.tooltip or binding.description, f"Key: {self.get_key_display(binding)}", run
                )
        for name, (about, task) in export.TASKS.items():
            yield SystemCommand(name, about, partial(task, self))
        if self.may_book:
            yield from (SystemCommand(name, "", partial(task, self)) for name, task in _TASKS.items())
            for rules in bookable(self.firm.settings.role):
                yield SystemCommand(
                    f"Book: {rules.title}", rules.name, partial(by_hand.start_operation, self, rules.name, {}), False
                )
        yield SystemCommand("Light or dark", "Switch the theme", self.action_other_theme)


def open_desk(location: str, read_only: bool = False) -> None:
    (desk := Desk(location, read_only)).run()
    if desk.return_code:
        raise desk.failure or refusal("The desk ended unexpectedly.", "What it had confirmed as booked is in the book.")
