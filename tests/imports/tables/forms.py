"""One small table, the formats that it can be saved in, and the reader's view of it."""

import io
import struct
import zipfile
from datetime import date
from decimal import Decimal
from html import escape

import pytest
import xlsxwriter

from imports.tables.reader import Table
from imports.tables.shape import Shape
from imports.tables.sheet import ReadOptions
from ledger.problems import Refusal, refuse_any

SHAPE = Shape(
    {
        "date": "date",
        "client": "code",
        "name": "text",
        "activity": "two-digits",
        "quantity": "whole",
        "price": "decimal",
    },
    ("date", "client"),
)
ROWS = [
    list(SHAPE.kinds),
    [date(2025, 3, 4), "007", "Eglė Šimkutė", "02", 1200, Decimal("2.9")],
    [date(2025, 3, 25), "C-2", "UAB Ąžuolų būstas; Įmonė, filialas", "01", 5, Decimal("1234.56")],
]
EXPECTED = [dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]


def read(content, **options):
    table = Table(content if isinstance(content, bytes) else content.encode(), "t", SHAPE, ReadOptions(**options))
    rows = [values for values, _ in table]
    refuse_any(table.problems)
    return rows


def refused(content, **options):
    with pytest.raises(Refusal) as caught:
        read(content, **options)
    return " ".join(f"{problem.cause} {problem.remedy}" for problem in caught.value.problems)


def text(rows=ROWS, delimiter=",", end="\n"):
    return "".join(
        delimiter.join(f'"{cell}"' if delimiter in str(cell) else str(cell) for cell in row) + end for row in rows
    )


def xlsx(rows=ROWS, **more_sheets):
    """A cell given as a pair is a value and its number format."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as workbook:
        for name, grid in ({"First": rows} | more_sheets).items():
            sheet = workbook.add_worksheet(name)
            for line, row in enumerate(grid):
                for place, cell in enumerate(row):
                    value, pattern = cell if isinstance(cell, tuple) else (cell, "")
                    sheet.write(line, place, value, workbook.add_format({"num_format": pattern}) if pattern else None)
    return out.getvalue()


def zipped(parts):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return out.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def ods(rows=ROWS):
    """A cell given as a pair is a number and the text that it shows."""

    def cell(value):
        value, shown = value if isinstance(value, tuple) else (value, value)
        kind = f'"date" office:date-value="{value}"' if isinstance(value, date) else f'"float" office:value="{value}"'
        kind = '"string"' if isinstance(value, str) else kind
        return f"<table:table-cell office:value-type={kind}><text:p>{escape(str(shown))}</text:p></table:table-cell>"

    prefix = "urn:oasis:names:tc:opendocument:xmlns"
    spaces = " ".join(f'xmlns:{name}="{prefix}:{name}:1.0"' for name in ("office", "table", "text"))
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    return zipped({
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": f'<manifest:manifest xmlns:manifest="{prefix}:manifest:1.0"/>',
        "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="First">{body}</table:table></office:spreadsheet></office:body>'
        "</office:document-content>",
    })  # fmt: skip


def dbase(rows=ROWS, encoding="cp1257", driver=0, deleted=()):
    fields = list(zip(rows[0], "DCCCNN", (8, 8, 50, 2, 11, 12), strict=True))
    sizes = (len(rows) - 1, 33 + 32 * len(fields), 1 + sum(length for *_, length in fields))
    parts = [struct.pack("<4BIHH17xB2x", 3, 125, 3, 5, *sizes, driver)]
    parts += [struct.pack("<11sc4xB15x", name.upper().encode(), kind.encode(), size) for name, kind, size in fields]
    parts.append(b"\r")
    for number, row in enumerate(rows[1:], 1):
        parts.append(b"*" if number in deleted else b" ")
        for cell, (_, kind, size) in zip(row, fields, strict=True):
            raw = (str(cell).replace("-", "") if kind == "D" else str(cell)).encode(encoding)
            parts.append(raw.rjust(size) if kind == "N" else raw.ljust(size))
    return b"".join(parts) + b"\x1a"
