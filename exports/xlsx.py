"""A report as an Excel workbook."""

from decimal import Decimal
from pathlib import Path

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from ledger.problems import refusal
from ledger.queries.report import Report

_MOST_ROWS = 1_048_575


def write_xlsx(report: Report, path: Path) -> int:
    """Each cell is written as its own type, so text is never a formula, a link or a number."""
    count = 0
    try:
        with xlsxwriter.Workbook(str(path), {"constant_memory": True}) as workbook:
            sheet, bold = workbook.add_worksheet("Report"), workbook.add_format({"bold": True})
            patterns = {"date": "yyyy-mm-dd", "quantity": "#,##0", "decimal": "#,##0.00##########", "number": "0"}
            formats = {kind: workbook.add_format({"num_format": pattern}) for kind, pattern in patterns.items()}
            sheet.freeze_panes(1, 0)
            for place, column in enumerate(report.columns):
                sheet.set_column(place, place, max(len(column.name) + 2, 30 if "name" in column.name else 14))
                sheet.write_string(0, place, column.name, bold)
            for count, row in enumerate(report, 1):
                if count > _MOST_ROWS:
                    raise refusal(
                        f"A sheet holds at most {_MOST_ROWS:,} rows.", "Narrow the report, or write CSV.", "output"
                    )
                for place, column in enumerate(report.columns):
                    value = row[column.name]
                    if value is None or value == "":
                        continue
                    if column.kind == "date":
                        sheet.write_datetime(count, place, value, formats["date"])
                    elif column.is_figure and len(Decimal(value).normalize().as_tuple().digits) <= 15:
                        sheet.write_number(count, place, value, formats[column.kind])
                    else:
                        # A spreadsheet would round a longer figure without a word.
                        sheet.write_string(count, place, str(value))
    except FileCreateError as error:
        raise OSError(str(error)) from error
    return count
