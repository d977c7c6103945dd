"""The one form of the desk: it asks, shows what would be booked, and books it when confirmed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from typing import Any, ClassVar

from rich.console import Group, RenderableType
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.message import Message
from textual.screen import ModalScreen
from textual.widgets import Input, ProgressBar, Static

from ledger.outcome import DRY_RUN, Outcome
from ledger.problems import Problem, Refusal, Undecided, shown
from ledger.queries.report import Report
from ledger.storage.watch import Watch
from ledger.transaction import OnProgress, Transaction
from tui import help
from tui.base import desk_of, in_background
from tui.booking import Moved, Preview, booked, previewed
from tui.dialogs import Notice, pairs_table
from tui.fields import Field, FieldRow
from tui.fitting import first_rows, small_table

Values = dict[str, Any]
_MOST_PROBLEMS = 100
# Remedies in the command line's words, and in the form's.
_IN_A_FORM = {
    "ask to overwrite it (--overwrite)": "Tab to Overwrite and choose yes",
    "give --alike fills": "set Alike to fills",
    "give --alike once": "set Alike to once",
    "give --skip": "set Leave out, in the first form, to",
    "give --another": "set Another to yes",
    "mport with --keep-breaks": "mport with Book the rest set to yes",
}


def _in_a_form(message: str) -> str:
    return reduce(lambda text, words: text.replace(*words), _IN_A_FORM.items(), message)


@dataclass
class Done:
    message: str
    outcome: Outcome = field(default_factory=Outcome)
    # Shown in a preview in place of the entries.
    report: Report | None = None
    # Whether the message is a result to read, and not just a receipt.
    stays: bool = False
    # Whether the form stays ready for other values, as a calculator does.
    again: bool = False
    # What to do on the screen afterwards.
    then: Callable[[], object] | None = None


@dataclass(frozen=True)
class Run:
    """What a form hands to its work."""

    values: Values
    on_progress: OnProgress
    dry_run: bool = False
    # What `prepares` gave.
    prepared: Any = None


class _Result(VerticalScroll):
    """Holds the preview, and takes the Enter that confirms it."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "screen.confirm", "Confirm")]


class Form(ModalScreen[None]):
    """Give `books` for work that changes the book in one transaction, or `does` for any other.

    What `books` does is always previewed. With `is_receipt`, its message suits only the work when it is done.
    `prepares` runs before the book is locked. `diverts` may take a refusal over, and the form then closes.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "leave", "Cancel"),
        Binding("question_mark", "explain('?')", "Help", priority=True),
        Binding("f1", "explain", "Help"),
    ]

    @dataclass
    class Progressed(Message):
        done: int
        total: int

    def __init__(
        self,
        title: str,
        fields: Sequence[Field],
        books: Callable[[Transaction, Run], Done] | None = None,
        does: Callable[[Run], Done] | None = None,
        is_receipt: bool = False,
        at_once: bool = False,
        prepares: Callable[[Run], object] | None = None,
        diverts: Callable[[Refusal, Values], Callable[[], object] | None] | None = None,
        lead: Report | None = None,
    ) -> None:
        super().__init__()
        self._prepares, self._diverts, self._lead = prepares, diverts, lead
        self._sample = Static(classes="sample")
        self._heading, self._fields, self._books, self._does = title, fields, books, does
        self._wants_preview, self._at_once, self._is_receipt = books is not None, at_once, is_receipt
        self._preview, self._watch, self._notice = Preview([], ""), Watch(), ""
        self._previewed: Values | None = None
        self._busy = self._finished = False
        self._text, self._keys, self._bar = Static(id="result"), Static(classes="keys"), ProgressBar(show_eta=False)
        self._result = _Result(self._text)
        self.rows: dict[str, FieldRow] = {}

    def compose(self) -> ComposeResult:
        self.rows = {one.name: FieldRow(one, desk_of(self).folder) for one in self._fields}
        self._result.display = self._bar.display = False
        with Vertical(classes="dialog"):
            yield Static(shown(self._heading), classes="dialog-title", markup=False)
            yield self._sample
            yield VerticalScroll(*self.rows.values(), can_focus=False, classes="fields")
            yield from (self._result, self._bar, self._keys)

    def on_mount(self) -> None:
        desk_of(self).clear_receipts()
        if self._lead:
            self._sample.update(small_table(self._lead, first_rows(self._lead), min(self.app.size.width, 100) - 4))
        self._editing()
        empty = [row for row in self.rows.values() if row.field.routine and not row.input.value]
        # A choice that is already made is passed over; text that may be edited is not.
        waiting = (
            empty
            if self._at_once
            else [row for row in self.rows.values() if not (row.input.value and row.field.choices)]
        )
        for row in (waiting or list(self.rows.values()))[:1]:
            self.set_focus(row.input)
        if not self.rows or (self._at_once and not empty):
            self._submit()

    def _editing(self) -> None:
        self._previewed, self._sample.display = None, self._lead is not None
        self._keys.update("Enter next · Tab any field · ↑↓ choose · ? explains · Esc cancel")
        for row in self.rows.values():
            row.display = True

    def on_descendant_focus(self) -> None:
        """Going back to a field withdraws the preview."""
        if self._previewed is not None and isinstance(self.focused, Input):
            self._display([], "", take_focus=False)
            self._editing()

    def on_input_submitted(self, event: Input.Submitted) -> None:
        rows = list(self.rows.values())
        place = rows.index(self.rows[str(event.input.id)])
        if rows[place].asks_which():
            self._drop_typed()
            return
        if not rows[place].accept():
            return
        following = [row for row in rows[place + 1 :] if row.field.routine]
        if following and not (self._at_once and all(row.input.value for row in following)):
            self.set_focus(following[0].input)
        else:
            self._submit()

    def _drop_typed(self) -> None:
        if desk_of(self).drop_typed():
            desk_of(self).tell("What you typed after this was dropped.", warning=True)

    def _values(self) -> Values | None:
        values, problems = {}, []
        for name, row in self.rows.items():
            try:
                values[name] = row.value()
            except Refusal as refused:
                problems += refused.problems
        if problems:
            self._refused(Refusal(problems))
        return None if problems else values

    def _submit(self) -> None:
        if not self._busy and (values := self._values()) is not None:
            self._start(values, self._wants_preview)

    def action_confirm(self) -> None:
        if self._finished:
            self.dismiss()
        elif not self._busy and (values := self._values()) is not None:
            self._start(values, self._wants_preview and values != self._previewed)

    def _on_progress(self, done: int, total: int) -> None:
        self._watch.go_on()
        self.post_message(self.Progressed(done, total))

    def on_form_progressed(self, event: Progressed) -> None:
        self._bar.update(total=max(event.total, event.done, 1), progress=event.done)

    def _start(self, values: Values, dry_run: bool, notice: str = "") -> None:
        book, books, does = desk_of(self).book if self._books else None, self._books, self._does
        run, room, seen = Run(values, self._on_progress, dry_run), min(self.app.size.width, 100) - 8, self._preview

        def work() -> tuple[Done, Preview]:
            if book is None or books is None:
                assert does is not None
                done = does(run)
                return done, Preview(
                    [small_table(done.report, first_rows(done.report), room)] if done.report else [], ""
                )
            ready = replace(run, prepared=self._prepares(run)) if self._prepares else run
            if dry_run:
                return previewed(
                    book, lambda transaction: ((done := books(transaction, ready)).outcome, done.report, done), room
                )
            return booked(book, lambda transaction: books(transaction, ready), seen), seen

        self._busy, self._watch, self._notice = True, Watch(), notice
        self._bar.update(total=None)
        self._bar.display = True
        self._keys.update("Working… Esc stops")
        in_background(
            self, work, lambda result: self._ended(*result, run), partial(self._failed, values), watch=self._watch
        )

    def _failed(self, values: Values, refused: Refusal) -> None:
        if isinstance(refused, Moved) and not self._watch.is_stopped:
            self._drop_typed()
            self._start(values, True, f"{refused} This is what it would now do:")
        elif instead := self._diverts and self._diverts(refused, values):
            self._busy = False
            self.dismiss()
            instead()
        else:
            self._refused(refused)

    def _display(self, parts: Sequence[RenderableType], keys: str, take_focus: bool = True) -> None:
        self._text.update(Group(*parts))
        self._result.display = bool(parts)
        self.query_one(".dialog").set_class(bool(parts), "with-result")
        self._keys.update(keys)
        if take_focus:
            self.set_focus(self._result)

    def _ended(self, done: Done, preview: Preview, run: Run) -> None:
        self._busy = self._bar.display = False
        if done.again:
            keys = "Change a figure and press Enter · Esc closes"
            self._display([Text(done.message, "bold"), *preview.parts], keys, take_focus=False)
        elif run.dry_run:
            self._show_preview(done, preview, run.values)
        else:
            self._finish(done)

    def _warnings(self, done: Done) -> list[Text]:
        style = f"bold {self.app.current_theme.warning}"
        return [Text(f"! {one}", style) for one in done.outcome.warnings[:_MOST_PROBLEMS]]

    def _show_filled_rows(self, disabled: bool) -> None:
        for row in self.rows.values():
            row.display, row.disabled = bool(row.input.value), disabled

    def _show_preview(self, done: Done, preview: Preview, values: Values) -> None:
        self._show_filled_rows(disabled=False)
        self._preview, self._previewed, self._sample.display = preview, values, False
        is_receipt = self._is_receipt and not done.outcome.waits_as
        said = f"This is what will change. {done.outcome.remark}" if is_receipt else done.message.replace(DRY_RUN, "")
        summary = [Text(shown(said.strip()), "bold"), *self._warnings(done)]
        if self._notice:
            self._drop_typed()
            summary.insert(0, Text(f"! {self._notice}", f"bold {self.app.current_theme.error}"))
        understood = [Text(line, "dim") for line in done.outcome.understood.splitlines()]
        self._display([*summary, *preview.parts, *understood], "Enter books it · Tab changes it · Esc cancels")

    def _finish(self, done: Done) -> None:
        desk = desk_of(self)
        if self._books or done.stays:
            # An export or a verification is noted in the trail, and Today tells of it.
            desk.look_for_changes()
        if done.stays:
            self._finished = True
            self._show_filled_rows(disabled=True)
            self._display([Text(shown(done.message)), *self._warnings(done)], "Enter or Esc closes")
            return
        self.dismiss()
        if done.message:
            desk.tell(done.message)
        for warning in [] if self._wants_preview else done.outcome.warnings[:3]:
            desk.tell(str(warning), warning=True)
        if done.then:
            done.then()

    def _refused(self, refused: Refusal) -> None:
        """Each problem goes beside its field where it has one, and what was typed stays."""
        self._busy = self._bar.display = False
        self._editing()
        self._drop_typed()
        placed: dict[str, Problem] = {}
        for problem in refused.problems:
            if problem.field in self.rows and not problem.origin:
                placed.setdefault(problem.field, problem)
        others = [
            Text(f"✗ {_in_a_form(str(problem))}") for problem in refused.problems if problem not in placed.values()
        ]
        others[_MOST_PROBLEMS:] = [Text(f"And {len(others) - _MOST_PROBLEMS:,} more.")] * (len(others) > _MOST_PROBLEMS)
        fate = "Nothing was kept · " * (not self._watch.commits and not isinstance(refused, Undecided))
        self._display(others, f"{fate}Enter tries again · Esc cancels", take_focus=not placed)
        for name, problem in reversed(placed.items()):
            self.rows[name].refuse(_in_a_form(problem.message))
            self.rows[name].suggest(offered=False)
            self.set_focus(self.rows[name].input)

    def action_leave(self) -> None:
        """Work under way is asked to stop, and the form stays until it has, so that its result is never lost."""
        if self._busy:
            self._watch.is_stopped = True
        elif self.is_current:
            self.dismiss()

    @property
    def is_busy(self) -> bool:
        return self._busy

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        """In free text that has been begun, a question mark is only that."""
        row = self.rows.get(str(self.focused and self.focused.id))
        return parameters != ("?",) or not (
            row and row.input.value and row.field.kind == "text" and not row.field.choices
        )

    def action_explain(self, key: str = "") -> None:
        row = self.rows.get(str(self.focused and self.focused.id))
        fields = [row.field] if row else self._fields
        pairs = [(one.title, " ".join(filter(None, (help.FIELDS.get(one.name), one.hint)))) for one in fields]
        pairs += help.accounts_in({"account": row.input.value} if row else {})
        self.app.push_screen(
            Notice(self._heading, pairs_table([(name, text or "As its name says.") for name, text in pairs]))
        )
