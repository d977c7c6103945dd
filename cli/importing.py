"""`tierbook import`: users' tables and the Depository's statements."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from cli.options import DryRun, group, text_option, writing
from cli.terminal import progress, say, warn
from imports.tables.sheet import ReadOptions

commands = group("Bring files into the book. Each file is booked whole or not at all, and never twice.")


class DecimalMark(StrEnum):
    comma = "comma"
    point = "point"


class DateOrder(StrEnum):
    dmy = "dmy"
    mdy = "mdy"


class Alike(StrEnum):
    fills = "fills"
    once = "once"


File = Annotated[Path, typer.Argument(metavar="FILE", help="A CSV, TSV, XLSX, XLS, ODS or DBF table.")]
Encoding = Annotated[str, text_option("The text's encoding, if it cannot be told: cp1257, cp775…", "--encoding")]
Mark = Annotated[DecimalMark | None, text_option("Settles what 1,200 means.", "--decimal-mark")]
Order = Annotated[DateOrder | None, text_option("Settles what 03/04/2025 means.", "--date-order")]
SheetName = Annotated[str, text_option("The workbook's sheet, if several would do.", "--sheet")]


def read_options(encoding: str, mark: DecimalMark | None, order: DateOrder | None, sheet: str) -> ReadOptions:
    return ReadOptions(encoding, mark or "", order or "", sheet)


def _import_table(context: typer.Context, name: str, file: Path, options: ReadOptions, dry_run: bool) -> None:
    from imports.catalogue import IMPORTERS

    with progress(f"Importing {name}") as on_progress, writing(context, dry_run) as transaction:
        outcome = IMPORTERS[name](transaction, file, options, on_progress)
    warn(outcome.warnings)
    say(f"{file.name}: {outcome.summary('row', dry_run)}")


def _booking_command(name: str, summary: str) -> None:
    @commands.command(name, help=summary)
    def command(
        context: typer.Context,
        file: File,
        dry_run: DryRun = False,
        alike: Annotated[
            Alike | None, text_option("Rows under one reference: each is a fill, or like ones book once.")
        ] = None,
        encoding: Encoding = "",
        mark: Mark = None,
        order: Order = None,
        sheet: SheetName = "",
    ) -> None:
        _import_table(
            context, name, file, read_options(encoding, mark, order, sheet)._replace(alike=alike or ""), dry_run
        )


def _table_command(name: str, summary: str) -> None:
    @commands.command(name, help=summary)
    def command(
        context: typer.Context,
        file: File,
        dry_run: DryRun = False,
        encoding: Encoding = "",
        mark: Mark = None,
        order: Order = None,
        sheet: SheetName = "",
    ) -> None:
        _import_table(context, name, file, read_options(encoding, mark, order, sheet), dry_run)


_table_command("securities", "Add securities. Columns: isin, name; optional kind, nominal, currency.")
_table_command(
    "clients", "Add clients. Columns: client, name, investor_group; optional activity, ownership, personal_code."
)
_booking_command(
    "operations", "Book steps of any operation, in the file's order. Columns: date, operation, and its details."
)
_booking_command("trades", "Book exchange trades. Columns: date, reference, side, isin, client, quantity, price.")
_booking_command("balances", "Book opening balances. Columns: date, isin, client, quantity, document.")
_table_command("codes", "Load the Depository's code lists over the placeholders. Columns: list, code, name, meaning.")


@commands.command("estonian-orders")
def estonian_orders(
    context: typer.Context,
    file: File,
    dry_run: DryRun = False,
    encoding: Encoding = "",
    mark: Mark = None,
    order: Order = None,
    sheet: SheetName = "",
) -> None:
    """Submit orders to a local Estonian register. Columns: order, and the fields of `tierbook estonia forms`."""
    from settlement.local.estonia.orders import import_orders

    with progress("Importing orders"), writing(context, dry_run) as transaction:
        outcome = import_orders(transaction, file, read_options(encoding, mark, order, sheet))
    warn(outcome.warnings)
    say(f"{file.name}: {outcome.summary('order', dry_run)}")


@commands.command()
def statement(
    context: typer.Context,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="SWIFT MT, ISO 20022 or a table.")],
    dry_run: DryRun = False,
    keep_breaks: Annotated[
        bool, typer.Option("--keep-breaks", help="Book the rest, and keep movements that fit nothing as breaks.")
    ] = False,
    replace: Annotated[bool, typer.Option("--replace", help="It corrects an earlier statement of its days.")] = False,
    supplement: Annotated[bool, typer.Option("--supplement", help="It adds to an earlier one of its days.")] = False,
    encoding: Encoding = "",
    mark: Mark = None,
    order: Order = None,
    sheet: SheetName = "",
) -> None:
    """Book the Depository's statements. All the files are booked together, or none is."""
    from imports.statements.reader import read_statements
    from ledger.statements.corrections import REPLACE, SUPPLEMENT
    from ledger.statements.importer import Choices, book_statements

    if replace and supplement:
        raise typer.BadParameter("Give --replace or --supplement, not both.")
    choices = Choices(keep_breaks, REPLACE if replace else SUPPLEMENT if supplement else "")
    with progress("Importing statements"), writing(context, dry_run) as transaction:
        read = read_statements(files, read_options(encoding, mark, order, sheet))
        outcome = book_statements(transaction, read, choices)
    warn(outcome.booked.warnings)
    say(outcome.summary(dry_run))
