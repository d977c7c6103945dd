"""Saving a report in the format that the file's name asks for."""

from pathlib import Path

from exports.html import write_html
from exports.text import write_csv, write_json
from ledger.problems import listed, refusal
from ledger.queries.report import Report
from ledger.storage.files import placed_when_complete

SUFFIXES = (".csv", ".json", ".xlsx", ".dbf", ".html")


def save_report(report: Report, target: Path, overwrite: bool = False) -> int:
    """Returns the number of rows."""
    suffix = target.suffix.lower()
    if suffix not in SUFFIXES:
        raise refusal(
            f"The name {target.name} does not say which format.", f"End it in {listed(SUFFIXES, 'or')}.", "output"
        )
    with placed_when_complete(target, overwrite) as scratch:
        if suffix == ".xlsx":
            from exports.xlsx import write_xlsx

            return write_xlsx(report, scratch)
        if suffix == ".dbf":
            from exports.dbase import write_dbase

            return write_dbase(report, scratch)
        with scratch.open("w", encoding="utf-8", newline="") as file:
            if suffix == ".csv":
                return write_csv(report, file, for_spreadsheet=True)
            return write_json(report, file) if suffix == ".json" else write_html(report, file)
