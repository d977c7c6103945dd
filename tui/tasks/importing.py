"""Importing a file, after a preview of what it would book."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from imports.bank.importing import BankFiles
from imports.catalogue import IMPORTERS
from imports.importing import Importer
from imports.statements.importing import Statements
from imports.tables.reader import Table
from imports.tables.shape import Shape
from imports.tables.sheet import ReadOptions
from ledger.master_data import layouts
from ledger.model.layout import SKIP, Layout, Rule
from ledger.problems import refusal
from ledger.sameness import FILLS, ONCE
from ledger.statements.corrections import REPLACE, SUPPLEMENT
from ledger.statements.importer import Choices
from ledger.transaction import Transaction
from settlement.local.estonia.orders import IMPORTER as ESTONIAN_ORDERS
from tui.base import DeskBase, reading
from tui.fields import Field, yes_or_no
from tui.form import Done, Form, Run, Values
from tui.tasks.asking import ask_to_book, choices, pick
from tui.tasks.mapping import Reads, Source, divert, prepare

_KINDS = {
    "statement": "The Depository's statements and confirmations",
    "trades": "Exchange trades",
    "bank": "The bank's statements",
    "operations": "Steps of any operation",
    "securities": "New securities",
    "clients": "New clients",
    "balances": "Opening balances",
    "prices": "Closing prices",
    "tariffs": "Commissions",
    "tax-rates": "Rates of tax on dividends and interest",
    "codes": "The Depository's code lists",
    "estonian-orders": "Orders to a local Estonian register",
}
_READING = [
    Field("encoding", routine=False, hint="Only if it cannot be told"),
    Field("decimal_mark", routine=False, hint="Settles what 1,200 means", choices=choices(("comma", "point"))),
    Field("date_order", routine=False, hint="Settles what 03/04/2025 means", choices=choices(("dmy", "mdy"))),
    Field("sheet", routine=False, hint="If several would do"),
    Field("layout", routine=False, hint="A remembered one, or none. Empty goes by the headings"),
]
KEEP_BREAKS = yes_or_no("keep_breaks", "Book the rest", "Yes keeps the lines that fit nothing as breaks")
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
    skips = [text.partition("=") for text in run.values["skip"].split(";") if text.strip()]
    if not all(heading and is_whole for heading, is_whole, _ in skips):
        raise refusal("This needs a heading and a value.", "Such as Type=Internal; Type=Test.", "skip")
    options = {one.name: run.values[one.name] for one in (_ALIKE, *_READING) if one.name in run.values}
    return ReadOptions(
        **options, rules=tuple(Rule(SKIP, heading.strip(), value.strip()) for heading, _, value in skips)
    )


def _files(pattern: Path) -> list[Path]:
    if pattern.exists() or "*" not in pattern.name:
        return [pattern]
    if found := sorted(path for path in pattern.parent.glob(pattern.name.replace("**", "*")) if path.is_file()):
        return found
    raise refusal(f"No file matches {pattern.name}.", "Check the folder and the name.", "file")


def choose_import(desk: DeskBase) -> None:
    pick(desk, "Import a file", _KINDS, partial(import_file, desk))


def import_form(
    desk: DeskBase,
    title: str,
    kind: str,
    fields: list[Field],
    reads: Reads,
    books: Callable[[Values], Callable[[Transaction, Run], Done]],
) -> None:
    """`books` gets the values of this first form, since a mapping step may stand between it and the booking."""

    def read(run: Run) -> object:
        values = run.values
        return prepare(
            desk, Source(kind, values["file"], _options(run), reads, books(values), values["remap"] == "yes")
        )

    def book(transaction: Transaction, run: Run) -> Done:
        return books(run.values)(transaction, run)

    remap = yes_or_no("remap", "Map columns", "Yes opens the mapping step")
    skip = Field("skip", routine=False, label="Leave out", hint="Rows with HEADING=VALUE")
    ask_to_book(
        desk, Form(title, [*fields, remap, skip, *_READING], book, prepares=read, diverts=partial(divert, desk))
    )


def table_reader(shape: Shape) -> Reads:
    return lambda path, options: (table := Table.open(path, shape, options), [table])


def _read_statements(pattern: Path, options: ReadOptions) -> tuple[Statements, list[Table]]:
    read = Statements.read(_files(pattern), options)
    return read, read.tables


def statements_booker(values: Values) -> Callable[[Transaction, Run], Done]:
    def book(transaction: Transaction, run: Run) -> Done:
        result = run.prepared.book(transaction, Choices(values["keep_breaks"] == "yes", values["second"]))
        return Done(result.summary(run.dry_run), result.booked)

    return book


def _read_bank(pattern: Path, options: ReadOptions) -> tuple[BankFiles, list[Table]]:
    read = BankFiles.read(_files(pattern), options)
    return read, read.tables


def _book_bank(transaction: Transaction, run: Run) -> Done:
    result = run.prepared.book(transaction)
    return Done(result.summary(run.dry_run), result.booked)


def table_booker(importer: Importer, noun: str = "row") -> Callable[[Transaction, Run], Done]:
    def book(transaction: Transaction, run: Run) -> Done:
        outcome = importer.book(transaction, run.prepared, run.on_progress)
        return Done(outcome.summary(noun, run.dry_run), outcome)

    return book


def import_file(desk: DeskBase, kind: str) -> None:
    if kind == "statement":
        second = {REPLACE: "It corrects an earlier statement", SUPPLEMENT: "It adds to an earlier statement"}
        fields = [
            _file_field(desk, "A file, or several such as *.fin"),
            KEEP_BREAKS,
            Field(
                "second", routine=False, label="If a second one", hint="replace or supplement", choices=choices(second)
            ),
        ]
        import_form(desk, "Import statements", kind, fields, _read_statements, statements_booker)
    elif kind == "bank":
        fields = [_file_field(desk, "camt.053 or a table; several as *.xml")]
        import_form(desk, "Import bank statements", kind, fields, _read_bank, lambda _: _book_bank)
    else:
        importer = IMPORTERS.get(kind, ESTONIAN_ORDERS)
        fields = [
            _file_field(desk, "A table in any format"),
            *[_ALIKE] * (kind in ("trades", "operations", "balances")),
        ]
        import_form(
            desk, f"Import {kind}", kind, fields, table_reader(importer.shape), lambda _: table_booker(importer)
        )


def forget_layout(desk: DeskBase) -> None:
    def ask(name: str) -> None:
        def book(transaction: Transaction, run: Run) -> Done:
            layouts.forget(transaction, name)
            return Done(f"{'This forgets' if run.dry_run else 'Forgot'} the layout '{name}'.")

        ask_to_book(desk, Form(f"Forget the layout '{name}'", [], book))

    def choose(known: dict[str, Layout]) -> None:
        if not known:
            desk.tell("No layout has been remembered yet.")
            return
        pick(desk, "Forget a layout", {name: one.kind for name, one in known.items()}, ask)

    reading(desk, layouts.all_layouts, choose)
