"""`tierbook import`: users' tables, and the Depository's and the bank's statements."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.options import DryRun, group, open_book, text_option, writing
from cli.reading import reads_table
from cli.terminal import progress, say, warn
from imports.tables.sheet import ReadOptions
from ledger.outcome import Outcome

if TYPE_CHECKING:
    from imports.importing import Importer

commands = group("Book trades, statements and other files. Each file is booked whole or not at all, and never twice.")


class Alike(StrEnum):
    fills = "fills"
    once = "once"


File = Annotated[Path, typer.Argument(metavar="FILE", help="A CSV, TSV, XLSX, XLS, ODS, DBF, HTML or XML table.")]


def _informed(context: typer.Context, options: ReadOptions, kind: str) -> ReadOptions:
    """A file is read before the book is locked, so that one past a limit holds nobody up."""
    from imports.importing import informed

    book = open_book(context)
    context.obj.writes = True
    with book.read() as transaction:
        return informed(transaction, options, kind)


def _tell(outcome: Outcome, summary: str) -> None:
    for line in outcome.understood.splitlines():
        say(line)
    warn(outcome.warnings)
    say(summary)


def import_table(
    context: typer.Context, importer: "Importer", file: Path, options: ReadOptions, dry_run: bool, noun: str = "row"
) -> None:
    from imports.tables.reader import Table

    with progress(f"Importing {importer.shape.name}") as on_progress:
        table = Table.open(file, importer.shape, _informed(context, options, importer.shape.name))
        with writing(context, dry_run) as transaction:
            outcome = importer.book(transaction, table, on_progress)
    _tell(outcome, f"{file.name}: {outcome.summary(noun, dry_run)}")


def _booking_command(name: str, summary: str) -> None:
    @commands.command(name, help=summary)
    @reads_table()
    def command(
        context: typer.Context,
        file: File,
        options: ReadOptions,
        dry_run: DryRun = False,
        alike: Annotated[
            Alike | None, text_option("Rows under one reference: each is a fill, or like ones book once.")
        ] = None,
    ) -> None:
        from imports.catalogue import IMPORTERS

        import_table(context, IMPORTERS[name], file, options._replace(alike=str(alike or "")), dry_run)


def _table_command(name: str, summary: str) -> None:
    @commands.command(name, help=summary)
    @reads_table()
    def command(context: typer.Context, file: File, options: ReadOptions, dry_run: DryRun = False) -> None:
        from imports.catalogue import IMPORTERS

        import_table(context, IMPORTERS[name], file, options, dry_run)


_table_command(
    "securities", "Add securities. Columns: isin, name; optional kind, nominal, currency, ticker, coupon, maturity."
)
_table_command(
    "clients",
    "Add clients. Columns: client, name, investor_group; optional activity, ownership, personal_code, iban, tax_class.",
)
_booking_command(
    "operations", "Book steps of any operation, in the file's order. Columns: date, operation, and its details."
)
_booking_command("trades", "Book exchange trades. Columns: date, reference, side, isin, client, quantity, price.")
_booking_command("balances", "Book opening balances. Columns: date, isin, client, quantity, document.")
_table_command("tariffs", "Set commissions. Columns: since, percent; optional minimum, client.")
_table_command("prices", "Set closing prices. Columns: date, isin, and price or price_percent.")
_table_command("tax-rates", "Set rates of tax. Columns: since, income, tax_class, percent; optional country.")
_table_command("codes", "Load the Depository's code lists over the placeholders. Columns: list, code, name, meaning.")


@commands.command("estonian-orders")
@reads_table()
def estonian_orders(context: typer.Context, file: File, options: ReadOptions, dry_run: DryRun = False) -> None:
    """Submit orders to a local Estonian register. Columns: order, and the fields of `tierbook estonia forms`."""
    from settlement.local.estonia.orders import IMPORTER

    import_table(context, IMPORTER, file, options, dry_run, "order")


@commands.command()
@reads_table()
def statement(
    context: typer.Context,
    files: Annotated[list[Path], typer.Argument(metavar="FILE", help="SWIFT MT, ISO 20022 or a table.")],
    options: ReadOptions,
    dry_run: DryRun = False,
    keep_breaks: Annotated[
        bool, typer.Option("--keep-breaks", help="Book the rest, and keep movements that fit nothing as breaks.")
    ] = False,
    replace: Annotated[bool, typer.Option("--replace", help="It corrects an earlier statement of its days.")] = False,
    supplement: Annotated[bool, typer.Option("--supplement", help="It adds to an earlier one of its days.")] = False,
) -> None:
    """Book the Depository's statements. All the files are booked together, or none is."""
    from imports.statements.importing import Statements
    from ledger.statements.corrections import REPLACE, SUPPLEMENT
    from ledger.statements.importer import Choices

    if replace and supplement:
        raise typer.BadParameter("Give --replace or --supplement, not both.")
    choices = Choices(keep_breaks, REPLACE if replace else SUPPLEMENT if supplement else "")
    with progress("Importing statements"):
        read = Statements.read(files, _informed(context, options, "statement"))
        with writing(context, dry_run) as transaction:
            outcome = read.book(transaction, choices)
    _tell(outcome.booked, outcome.summary(dry_run))


@commands.command()
@reads_table()
def bank(
    context: typer.Context,
    files: Annotated[list[Path], typer.Argument(metavar="FILE", help="camt.053, or a table with date and amount.")],
    options: ReadOptions,
    dry_run: DryRun = False,
) -> None:
    """Match the bank's entries with the cash book, and book the deposits that name their client."""
    from imports.bank.importing import BankFiles

    with progress("Importing bank statements"):
        read = BankFiles.read(files, _informed(context, options, "bank"))
        with writing(context, dry_run) as transaction:
            outcome = read.book(transaction)
    _tell(outcome.booked, outcome.summary(dry_run))
