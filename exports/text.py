"""A report as text: an aligned table for people, and CSV or JSON for programs."""

import csv
import json
import pickle
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import islice
from tempfile import TemporaryFile
from typing import TextIO

from rich.cells import cell_len

from ledger.queries.report import Report

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def plain(value: object) -> str:
    """A value as programs read it. Decimals never take an exponent."""
    if isinstance(value, Decimal):
        return format(value, "f")
    if value is None or isinstance(value, date | str | int):
        return "" if value is None else str(value)
    raise TypeError(f"{value!r} has no form in a report")


def write_csv(report: Report, out: TextIO, for_spreadsheet: bool = False) -> int:
    """For a spreadsheet, text that it would take for a formula gets an apostrophe in front."""
    writer, count = csv.writer(out, lineterminator="\n"), 0
    writer.writerow(column.name for column in report.columns)
    for row in report:
        values = [row[column.name] for column in report.columns]
        if for_spreadsheet:
            values = [
                f"'{one}" if isinstance(one, str) and one.lstrip(" ").startswith(_FORMULA_STARTS) else one
                for one in values
            ]
        writer.writerow(map(plain, values))
        count += 1
    return count


def write_json(report: Report, out: TextIO) -> int:
    encode, count = json.JSONEncoder(ensure_ascii=False, default=plain).encode, 0
    out.write("[")
    for count, row in enumerate(report, 1):
        out.write(
            ("\n " if count == 1 else ",\n ") + encode({column.name: row[column.name] for column in report.columns})
        )
    out.write("\n]\n" if count else "]\n")
    return count


def write_table(report: Report, out: TextIO) -> int:
    """No figure is ever cut or wrapped. Rows wait on disk until the columns' widths are known."""
    shown = [column for column in report.columns if column.shown]
    widths, count = [len(column.title) for column in shown], 0
    cells: Iterator[list[str]] = ([column.text(row[column.name]) for column in shown] for row in report)

    def line(texts: list[str]) -> str:
        padded = (
            " " * (width - cell_len(text)) + text if column.is_figure else text + " " * (width - cell_len(text))
            for column, width, text in zip(shown, widths, texts, strict=True)
        )
        return "  ".join(padded).rstrip() + "\n"

    with TemporaryFile() as waiting:
        while chunk := list(islice(cells, 2000)):
            widths = [max(width, *map(cell_len, texts)) for width, *texts in zip(widths, *chunk, strict=True)]
            pickle.dump(chunk, waiting)
            count += len(chunk)
        if count:
            out.write(
                f"{report.title}\n\n{line([column.title for column in shown])}{line(['-' * width for width in widths])}"
            )
        waiting.seek(0)
        for _ in range(0, count, 2000):
            out.writelines(map(line, pickle.load(waiting)))
    return count
