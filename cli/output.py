"""Printing a report, or saving it, as --format and --output ask."""

import inspect
import json
import shutil
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from enum import StrEnum
from functools import wraps
from pathlib import Path
from tempfile import TemporaryFile
from typing import Annotated, Any, NamedTuple

import typer

from cli.options import Invocation, Overwrite, open_book
from cli.signatures import with_parameters
from cli.terminal import progress, say, warn
from ledger.problems import counted, shown
from ledger.queries.report import Report
from ledger.storage.files import placed_when_complete


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


FormatOption = Annotated[Format, typer.Option("--format", help="How to print it. CSV and JSON have every column.")]
OutputOption = Annotated[
    Path | None,
    typer.Option("--output", help="Write a .csv, .json, .xlsx, .dbf or .html file instead.", metavar="FILE"),
]


class Destination(NamedTuple):
    format: Format = Format.table
    output: Path | None = None
    overwrite: bool = False
    # Who asked, so that a file written from their book goes into its trail.
    invocation: Invocation | None = None

    @contextmanager
    def spool(self) -> Iterator[Callable[[Report], int]]:
        """Reports wait on disk until the block ends, so that a slow reader of stdout never keeps the book locked."""
        from exports import text

        writers: dict[Format, Callable[[Report, Any], int]]
        writers = {Format.table: text.write_table, Format.csv: text.write_csv, Format.json: text.write_json}
        messages: list[str] = []
        titles: list[str] = []

        def deliver(report: Report) -> int:
            if self.output:
                from exports.saving import save_report

                count = save_report(report, self.output, self.overwrite)
                messages.append(f"Wrote {counted(count, 'row')} to {self.output}.")
                titles.append(report.title)
                return count
            start = waiting.tell()
            try:
                count = writers[self.format](report, waiting)
            except BaseException:
                # A read that gave way delivers its report anew.
                waiting.truncate(waiting.seek(start))
                raise
            messages.extend([] if count else [report.empty])
            return count

        with TemporaryFile("w+", encoding="utf-8", newline="") as waiting:
            with progress("Reading"):
                yield deliver
            waiting.seek(0)
            if sys.stdout.isatty():
                sys.stdout.writelines(map(shown, waiting))
            else:
                shutil.copyfileobj(waiting, sys.stdout)
            sys.stdout.flush()
        if self.output and titles and self.invocation and self.invocation.book:
            warn(self.invocation.book.note_export(self.output, titles[0]))
        for message in messages:
            say(message)

    def show_object(self, whole: Mapping[str, object], report: Report) -> None:
        """Where JSON is one object and not a list of rows. The other formats get the report."""
        from exports.text import plain

        if self.output.suffix.lower() != ".json" if self.output else self.format != Format.json:
            self.show(report)
            return
        text = json.dumps(whole, default=plain, ensure_ascii=False, indent=1)
        if self.output:
            with placed_when_complete(self.output, self.overwrite) as scratch:
                scratch.write_text(text + "\n", "utf-8")
        else:
            print(text)

    def show(self, report: Report) -> int:
        with self.spool() as deliver:
            return deliver(report)


_DESTINATION = {
    "output_format": (FormatOption, Format.table),
    "output": (OutputOption, None),
    "overwrite": (Overwrite, False),
}
_CONTEXT = inspect.Parameter("context", inspect.Parameter.POSITIONAL_OR_KEYWORD, annotation=typer.Context)


def _command(function: Callable[..., Any], leading: int, run: Callable[..., None]) -> Callable[..., None]:
    """The function as Typer sees it: without its leading parameters, and with the options of a report."""

    @wraps(function)
    def command(
        context: typer.Context, output_format: Format, output: Path | None, overwrite: bool, **own: Any
    ) -> None:
        if output and output_format != Format.table and output.suffix.lower() != f".{output_format}":
            say("Warning: --format has no effect with --output, whose ending decides.")
        if overwrite and not output:
            say("Warning: --overwrite has no effect without --output.")
        run(context, Destination(output_format, output, overwrite, context.obj), **own)

    parameters = list(inspect.signature(function).parameters.values())[leading:]
    return with_parameters(command, [_CONTEXT, *parameters], _DESTINATION)


def with_destination(function: Callable[..., None]) -> Callable[..., None]:
    """For a command `(context, destination, …)` that shows its own report."""
    return _command(function, 2, function)


def reporting(function: Callable[..., Report]) -> Callable[..., None]:
    """For a command `(transaction, …)` that only reads the book and returns a report."""

    def run(context: typer.Context, destination: Destination, **own: Any) -> None:
        book = open_book(context)
        with destination.spool() as deliver:
            book.read_at_length(lambda transaction: deliver(function(transaction, **own)))

    return _command(function, 1, run)
