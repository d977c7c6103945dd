"""HTML and XML saved as .xls, and DBF tables as dBase, Clipper and FoxPro write them."""

import struct
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal

import dbf
import pytest
from hypothesis import given, settings

from imports.tables.reader import Table
from imports.tables.sheet import ReadOptions
from ledger.problems import Refusal
from tests.imports.tables.forms import EXPECTED, ROWS, SHAPE, dbase, read, refused
from tests.imports.tables.test_limits import EDITS, mutated


def tr(row, cell="td"):
    return f"<tr>{''.join(f'<{cell}> {value}</{cell}>' for value in row)}</tr>\n"


def html(head="", between=""):
    rows = f"{tr(ROWS[0], 'th')}{tr(ROWS[1])}{between}{tr(ROWS[2])}"
    return f"<html>{head}<body><h1>Trades</h1><table>{rows}</table></body></html>"


def excel_xml():
    def cell(value):
        kind = "DateTime" if isinstance(value, date) else "String" if isinstance(value, str) else "Number"
        return f'<Cell><Data ss:Type="{kind}">{value}{"T00:00:00.000" * (kind == "DateTime")}</Data></Cell>'

    rows = "".join(f"<Row>{''.join(map(cell, row))}</Row>" for row in ROWS)
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        '<?xml version="1.0"?>\n<?mso-application progid="Excel.Sheet"?>\n'
        f'<Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'<Worksheet ss:Name="A"><Table>{rows}</Table></Worksheet></Workbook>'
    )


def records(form):
    rows = "".join(form(dict(zip(ROWS[0], row, strict=True))) for row in ROWS[1:])
    return f'<?xml version="1.0" encoding="UTF-8"?><export>{rows}</export>'


MARKUP = {
    "HTML": html(),
    "a bare table": f"<table border=1>{''.join(map(tr, ROWS))}</table>",
    "HTML in Windows-1257": html('<meta charset="windows-1257">').encode("cp1257"),
    "HTML in UTF-16": html().encode("utf-16"),
    "a table for each page": html(between=f"</table><table>{tr(ROWS[0])}"),
    "a table inside a table": f"<html><table><tr><td>{html()}</td></tr></table></html>",
    "the number behind a rounded one": html().replace("<td> 1234.56", '<td x:num="1234.56">1 234,6'),
    "a web archive": f'MIME-Version: 1.0\nContent-Type: text/html; charset="utf-8"\n\n{html()}',
    "Excel's XML": excel_xml(),
    "records of elements": records(lambda row: f"<row>{''.join(f'<{k}>{v}</{k}>' for k, v in row.items())}</row>"),
    "records of attributes": records(lambda row: "<row {}/>".format(" ".join(f'{k}="{v}"' for k, v in row.items()))),
}


@pytest.mark.parametrize("form", MARKUP)
def test_markup_gives_the_same_rows(form):
    assert read(MARKUP[form]) == EXPECTED


def test_a_cell_that_spans_rows_holds_for_each_and_shifts_nothing():
    page = (
        f"<table>{tr(['date', 'client', 'quantity'])}<tr><td rowspan=2>2025-03-04<td>A<td>1</tr>{tr(['B', 2])}</table>"
    )
    assert [tuple(row.values()) for row in read(page)] == [(date(2025, 3, 4), "A", 1), (date(2025, 3, 4), "B", 2)]


def test_a_cell_left_out_of_excels_xml_shifts_nothing():
    content = excel_xml().replace('<Cell><Data ss:Type="String">02</Data></Cell><Cell>', '<Cell ss:Index="5">')
    assert read(content)[0] == EXPECTED[0] | {"activity": ""}


@pytest.mark.parametrize(
    ("content", "cause"),
    [(html()[:-60], "truncated"), (excel_xml()[:-30], "truncated"), ("<html><p>Sign in</p></html>", "has no table")],
)
def test_markup_that_is_no_whole_table_is_refused(content, cause):
    assert cause in refused(content)


@pytest.mark.parametrize("form", ["HTML", "Excel's XML", "records of elements", "a web archive"])
@settings(max_examples=150)
@given(edits=EDITS)
def test_mutated_markup_is_read_or_refused(form, edits):
    with suppress(Refusal):
        read(mutated(MARKUP[form].encode(), edits))


def reheaded(content, after_fields, version=3):
    (length,) = struct.unpack_from("<H", content, 8)
    head = (
        bytes([version]) + content[1:8] + struct.pack("<H", length - 1 + len(after_fields)) + content[10 : length - 1]
    )
    return head + after_fields + content[length:]


@pytest.mark.parametrize(
    "content",
    [
        dbase()[:-1],
        dbase() + b"\x1a" * 500,
        dbase()[:-1] + bytes(500),
        dbase() + b" left over from a packed table" * 20,
        reheaded(dbase(), b"\r\0"),
        reheaded(dbase(), b"\0"),
        reheaded(dbase(), b"\r" + bytes(263), 0x30),
        dbase().replace(b"007     ", b"007\0old!"),
    ],
    ids=["no end mark", "end marks", "zero bytes", "old data", "Clipper", "no header end", "FoxPro", "a C string"],
)
def test_dbf_padding_and_header_ends(content):
    assert read(content) == EXPECTED


def test_records_beyond_the_headers_count_are_not_dropped():
    content = dbase()
    assert "holds 2" in refused(content[:4] + struct.pack("<I", 1) + content[8:])


@pytest.mark.parametrize("empty", [b" " * 8, b"0" * 8, bytes(8), b"  /  /  ", b"  .  .  "])
def test_an_empty_dbf_date_is_missing_and_not_damaged(empty):
    assert refused(dbase().replace(b"20250304", empty)).startswith("The date is missing")


@pytest.mark.parametrize("cell", [b"20250304", b"007     ", b"       1200"])
def test_an_overflow_is_refused_in_any_dbf_type(cell):
    assert "did not fit" in refused(dbase().replace(cell, b"*" * len(cell)))


def written(path, kind, fields, row):
    with dbf.Table(str(path), fields, dbf_type=kind, codepage="utf8") as table:
        table.append(row)
    return [values for values, _ in Table.open(path, SHAPE, ReadOptions())]


def test_foxpros_types_and_its_memo_file(tmp_path):
    fields = "date T; client C(5) null; quantity I; price Y; name M; activity C(2) null"
    row = (datetime(2025, 3, 4, 9, 30), "007", 1200, Decimal("2.9"), "Eglė Šimkutė", "02")
    assert written(tmp_path / "fox.dbf", "vfp", fields, row) == EXPECTED[:1]
    assert "memo file" in refused((tmp_path / "fox.dbf").read_bytes())


def test_clippers_long_text():
    fields = [(b"DATE", b"D", 8, 0), (b"NAME", b"C", 44, 1), (b"CLIENT", b"C", 3, 0)]
    head = b"".join(struct.pack("<11sc4xBB14x", *field) for field in fields) + b"\r\0"
    content = (
        struct.pack("<4BIHH20x", 3, 125, 3, 5, 1, 32 + len(head), 312)
        + head
        + b" 20250304"
        + b"Ona".ljust(300)
        + b"007"
    )
    assert read(content) == [{"date": date(2025, 3, 4), "name": "Ona", "client": "007"}]
