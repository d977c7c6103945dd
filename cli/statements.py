"""`tierbook statement`: looking at statement files."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.options import OutputFile, Overwrite, group, open_book
from cli.output import Destination, reporting, with_destination
from cli.reading import reads_table
from cli.terminal import say, warn
from imports.tables.sheet import ReadOptions
from ledger.queries.report import Report, columns, listing
from ledger.storage.files import placed_when_complete

if TYPE_CHECKING:
    from ledger.transaction import Transaction

commands = group("Look at statement files, and at those that the book keeps.")


@commands.command()
@with_destination
@reads_table(into_book=False)
def show(
    context: typer.Context,
    destination: Destination,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="SWIFT MT, ISO 20022 or a table.")],
    options: ReadOptions,
) -> None:
    """What a Depository's or a bank's statement says, with warnings. Needs no book."""
    from imports.any_statement import read_any_statement
    from ledger.statements import display

    parts, doubts = display.shown(read_any_statement(file, options))
    warn(doubts)
    blank = dict.fromkeys(column.name for column in columns(display.COLUMNS))
    rows = [blank | row | {"part": part} for part, found in parts.items() for row in found]
    report = listing(file.name, display.COLUMNS, rows, "The statement has no lines.")
    destination.show_object({**parts, "warnings": list(map(str, doubts))}, report)


@commands.command("list")
@reporting
def list_statements(transaction: "Transaction") -> Report:
    """The statements that the book keeps. `tierbook journal --source FILE_NUMBER` gives the entries of each."""
    from ledger.reports.lists import statements

    return statements(transaction)


@commands.command()
def save(
    context: typer.Context,
    number: Annotated[
        int, typer.Argument(metavar="FILE_NUMBER", help="From `tierbook statement list`.", max=2**31 - 1)
    ],
    output: OutputFile,
    overwrite: Overwrite = False,
) -> None:
    """Write out a kept statement, byte for byte as it was imported."""
    from ledger.evidence.sources import original

    with open_book(context).read() as transaction:
        name, content = original(transaction, number)
    with placed_when_complete(output, overwrite) as scratch:
        scratch.write_bytes(content)
    say(f"Wrote {name} to {output}.")
