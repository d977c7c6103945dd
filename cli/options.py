"""The options that commands share, and the book that they act on."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cli.terminal import progress, say

if TYPE_CHECKING:
    from ledger.book import Book
    from ledger.transaction import Transaction

# A shell sets it to ask what may follow, and not to run a command.
COMPLETION_VARIABLE = "_TIERBOOK_COMPLETE"


@dataclass
class Invocation:
    """What was given before the command, and what its last word needs to know of it."""

    location: str = ""
    read_only: bool = False
    # Whether the command set out to change the book, all in one commit.
    writes: bool = False
    # Whether its work, though no booking, is done in one piece.
    is_whole: bool = False
    book: "Book | None" = None


def location(context: typer.Context) -> str:
    from ledger.book import default_location

    return str(context.obj.location or default_location())


def open_book(context: typer.Context) -> "Book":
    from ledger.book import Book

    invocation: Invocation = context.obj
    if invocation.book is None:
        invocation.book = Book.open(location(context), invocation.read_only)
        if invocation.book.notice:
            say(invocation.book.notice)
    return invocation.book


@contextmanager
def writing(context: typer.Context, dry_run: bool = False) -> Iterator["Transaction"]:
    book = open_book(context)
    context.obj.writes = True
    with progress("Booking"), book.write(dry_run) as transaction:
        yield transaction


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text if re.fullmatch(r"\d{4}-\d\d-\d\d", text) else "")
    except ValueError:
        raise typer.BadParameter(f"'{text}' is not a date. Write it as YYYY-MM-DD.") from None


def _decimal(text: object) -> Decimal:
    if not re.fullmatch(r"-?[0-9]{1,20}(\.[0-9]{1,20})?", str(text)):
        raise typer.BadParameter(f"'{text}' is not a number. Write it with a decimal point, such as 2.90.")
    return Decimal(str(text))


def day_option(name: str, meaning: str) -> Any:
    return typer.Option(name, parser=_day, help=meaning, show_default=False)


def decimal_option(name: str, meaning: str) -> Any:
    return typer.Option(name, parser=_decimal, help=meaning)


def text_option(meaning: str, *names: str) -> Any:
    return typer.Option(*names, help=meaning, show_default=False)


def _upper(text: str) -> str:
    return text.strip().upper()


AsOf = Annotated[date | None, day_option("--as-of", "At the end of this day. Default: after the latest entry.")]
First = Annotated[date | None, day_option("--from", "The first accounting day.")]
Last = Annotated[date | None, day_option("--to", "The last accounting day.")]
Until = Annotated[date | None, typer.Option("--to", "--as-of", parser=_day, help="The last day.")]
Today = Annotated[date | None, day_option("--as-of", "At the end of this day. Default: today.")]
Day = Annotated[date | None, day_option("--date", "The accounting day. Default: today.")]
Isin = Annotated[str, typer.Option("--isin", help="The security.", callback=_upper, show_default=False)]
IsinArgument = Annotated[str, typer.Argument(metavar="ISIN", help="The security.", callback=_upper)]
Client = Annotated[str, text_option("The client's code.", "--client")]
ClientArgument = Annotated[str, typer.Argument(metavar="CLIENT", help="The client's code.")]
Account = Annotated[str, text_option("An account of the chart, or a heading for all below it.", "--account")]
Activity = Annotated[str, text_option("The type of activity.", "--activity")]
Nature = Annotated[str, text_option("The nature of account.", "--nature")]
Document = Annotated[str, text_option("The document or statement that orders it.", "--document")]
Reason = Annotated[str, text_option("Why, for the auditor.", "--reason")]
Reference = Annotated[str, text_option("The Exchange's, the Depository's or your own reference.", "--reference")]
Quantity = Annotated[int | None, text_option("A whole number of securities.", "--quantity")]
Price = Annotated[Decimal | None, decimal_option("--price", "Money for one security.")]
Another = Annotated[bool, typer.Option("--another", help="It is one more, and not the like one that the book has.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Make every check, and keep nothing.")]
OutputFile = Annotated[Path, typer.Option(help="The file to write.", metavar="FILE")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace the file if it exists.")]


def group(summary: str) -> typer.Typer:
    return typer.Typer(help=summary, no_args_is_help=True)
