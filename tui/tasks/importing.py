"""Importing a file, after a preview of what it would book."""

from pathlib import Path

from imports.catalogue import IMPORTERS
from imports.statements.reader import read_statements
from imports.tables.sheet import ReadOptions
from ledger.problems import refusal
from ledger.sameness import FILLS, ONCE
from ledger.statements.corrections import REPLACE, SUPPLEMENT
from ledger.statements.importer import Choices, book_statements
from ledger.transaction import Transaction
from settlement.local.estonia.orders import import_orders
from tui.base import DeskBase
from tui.dialogs import Picker
from tui.fields import Field, yes_or_no
from tui.form import Done, Form, Run
from tui.tasks.asking import ask_to_book, choices

_KINDS = {
    "statement": "The Depository's statements and confirmations",
    "trades": "Exchange trades",
    "operations": "Steps of any operation",
    "securities": "New securities",
    "clients": "New clients",
    "balances": "Opening balances",
    "codes": "The Depository's code lists",
    "estonian-orders": "Orders to a local Estonian register",
}
_READING = [
    Field("encoding", routine=False, hint="Only if it cannot be told"),
    Field("decimal_mark", routine=False, hint="Settles what 1,200 means", choices=choices(("comma", "point"))),
    Field("date_order", routine=False, hint="Settles what 03/04/2025 means", choices=choices(("dmy", "mdy"))),
    Field("sheet", routine=False, hint="If several would do"),
]


_ALIKE = Field(
    "alike",
    routine=False,
    hint="What rows under one reference are",
    choices=choices({FILLS: "Each is a fill of its own", ONCE: "Like rows only repeat each other"}),
)


def _file_field(desk: DeskBase, hint: str) -> Field:
    return Field(
        "file", "files", required=True, hint=hint, default="inbox/" if (desk.folder / "inbox").is_dir() else None
    )


def _options(run: Run) -> ReadOptions:
    return ReadOptions(*(run.values.get(name, "") for name in ReadOptions._fields))


def _files(pattern: Path) -> list[Path]:
    if pattern.exists() or "*" not in pattern.name:
        return [pattern]
    if found := sorted(path for path in pattern.parent.glob(pattern.name.replace("**", "*")) if path.is_file()):
        return found
    raise refusal(f"No file matches {pattern.name}.", "Check the folder and the name.", "file")


def choose_import(desk: DeskBase) -> None:
    picker = Picker("Import a file", choices(_KINDS))
    desk.push_screen(picker, lambda kind: import_file(desk, kind) if kind else None)


def import_file(desk: DeskBase, kind: str) -> None:
    def book_table(transaction: Transaction, run: Run) -> Done:
        given = transaction, run.values["file"], _options(run)
        outcome = IMPORTERS[kind](*given, run.on_progress) if kind in IMPORTERS else import_orders(*given)
        return Done(outcome.summary("row", run.dry_run), outcome)

    def book_statement(transaction: Transaction, run: Run) -> Done:
        files = read_statements(_files(run.values["file"]), _options(run))
        result = book_statements(transaction, files, Choices(run.values["keep_breaks"] == "yes", run.values["second"]))
        return Done(result.summary(run.dry_run), result.booked)

    if kind != "statement":
        alike = [_ALIKE] if kind in ("trades", "operations", "balances") else []
        ask_to_book(
            desk, Form(f"Import {kind}", [_file_field(desk, "CSV, XLSX, ODS or DBF"), *alike, *_READING], book_table)
        )
        return
    second = {REPLACE: "It corrects an earlier statement", SUPPLEMENT: "It adds to an earlier statement"}
    fields = [
        _file_field(desk, "A file, or several such as *.fin"),
        yes_or_no("keep_breaks"),
        Field("second", routine=False, label="If a second one", hint="replace or supplement", choices=choices(second)),
    ]
    ask_to_book(desk, Form("Import statements", fields + _READING, book_statement))
