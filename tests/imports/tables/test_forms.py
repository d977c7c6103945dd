"""A table gives the same rows however it was saved, or a refusal that names the option that settles it."""

from datetime import date
from decimal import Decimal

import pytest

from imports.auctions import read_orders
from imports.tables.sheet import ReadOptions
from tests.imports.tables.forms import EXPECTED, ROWS, dbase, ods, read, refused, text, xlsx

TITLED = [["Sandoriai, 2025 m. kovas"], [""], ROWS[0], ROWS[1], [""] * 6, ROWS[2], [""]]
LITHUANIAN = [["Sandorio data", "KLIENTO KODAS", "Vardas, pavardė", "Veikla", "Kiekis, vnt.", "Kaina (EUR)"], *ROWS[1:]]
ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1257", "cp775")
FORMS = {
    **{encoding: text().encode(encoding) for encoding in ENCODINGS},
    **{f"delimiter {mark!r}": text(delimiter=mark) for mark in ";\t|"},
    **{f"line end {end!r}": text(end=end) for end in ("\r\n", "\r", "\r\r\n")},
    **{f"titled {save.__name__}": save(TITLED) for save in (text, xlsx, ods)},
    **{f"Lithuanian {save.__name__}": save(LITHUANIAN) for save in (text, xlsx, ods)},
    **{f"dbf {encoding}": dbase(encoding=encoding) for encoding in ("cp1257", "cp775", "utf-8")},
    "dbf with a deleted record": dbase([*ROWS, ROWS[1]], deleted={3}),
    "Excel's separator line": "sep=;\n" + text(delimiter=";"),
    "no last line break": text().rstrip(),
    "extra columns in another order": text([[*reversed(row), "x"] for row in ROWS]),
    "headings repeated on each page": text([ROWS[0], ROWS[1], ROWS[0], ROWS[2]]),
    "an extract on another sheet": xlsx(ROWS[:2], All=ROWS, Notes=[["Nothing here"]]),
    "zeros shown by an xlsx format": xlsx([ROWS[0], [ROWS[1][0], (7, "000"), ROWS[1][2], 2, *ROWS[1][4:]], ROWS[2]]),
    "zeros shown by an ods format": ods([ROWS[0], [ROWS[1][0], (7, "007"), ROWS[1][2], 2, *ROWS[1][4:]], ROWS[2]]),
}


def column(name, *cells):
    return text(
        [
            {"date": 0, "client": 0, name: 0},
            *(({"date": "2025-03-04", "client": "A"} | {name: cell}).values() for cell in cells),
        ],
        ";",
    )


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_rows(form):
    assert read(FORMS[form]) == EXPECTED


@pytest.mark.parametrize(
    "cell", ["1200.5", "1200,5", "1 200,50", "1\xa0200,5", "1,200.50", "1.200,50", "1'200.5", "+1200.5", "1200,50 €"]
)
def test_a_number_may_be_spelt_in_any_local_way(cell):
    assert read(column("price", cell))[0]["price"] == Decimal("1200.5")


@pytest.mark.parametrize("cell", ["12 00", "1,2,3", "1.20,5", "NaN", "1e999", "12 EUR 5", "(5", "--5", "½", "."])
def test_what_is_not_a_number_is_refused(cell):
    assert "not a number" in refused(column("price", cell))


@pytest.mark.parametrize(
    "cell",
    ["2025-03-04", "2025.03.04", "2025/3/4", "20250304", "04.03.2025", "45720", "45720.5", "2025-03-04 09:30",
     "2025-03-03T23:30:00Z", "2025 m. kovo 4 d.", "4 Mar 2025", "March 4, 2025"],
)  # fmt: skip
def test_a_date_may_be_spelt_in_any_local_way(cell):
    assert read(column("date", cell))[0]["date"] == date(2025, 3, 4)


@pytest.mark.parametrize("cell", ["2025-02-30", "04.03.25", "March 2025", "2025", "yesterday", "2025-13-01"])
def test_what_is_not_a_whole_date_is_refused(cell):
    assert "not a date" in refused(column("date", cell))


@pytest.mark.parametrize(
    ("name", "cell", "option", "readings"),
    [
        ("price", "1,200", "decimal_mark", {"comma": Decimal("1.2"), "point": 1200}),
        ("price", "1.200", "decimal_mark", {"comma": 1200, "point": Decimal("1.2")}),
        ("quantity", "1,000", "decimal_mark", {"comma": 1, "point": 1000}),
        ("date", "03/04/2025", "date_order", {"dmy": date(2025, 4, 3), "mdy": date(2025, 3, 4)}),
    ],
)
def test_a_doubt_is_refused_with_the_option_that_settles_it(name, cell, option, readings):
    assert f"--{option.replace('_', '-')}" in refused(column(name, cell))
    assert {choice: read(column(name, cell), **{option: choice})[0][name] for choice in readings} == readings


@pytest.mark.parametrize(
    ("name", "cells", "first"),
    [
        ("price", ("1,200", "0,5"), Decimal("1.2")),
        ("price", ("1,200", "2,000.50"), 1200),
        ("date", ("03/04/2025", "25/04/2025"), date(2025, 4, 3)),
        ("date", ("03/04/2025", "04/25/2025"), date(2025, 3, 4)),
    ],
)
def test_other_cells_settle_a_doubt(name, cells, first):
    assert read(column(name, *cells))[0][name] == first


def test_dates_in_both_orders_settle_nothing():
    assert "--date-order" in refused(column("date", "03/04/2025", "25/04/2025", "04/25/2025"))


def test_a_foreign_code_page_must_be_named():
    content = column("name", "Иван Петров").encode("cp1251")
    assert "--encoding" in refused(content)
    assert read(content, encoding="cp1251")[0]["name"] == "Иван Петров"


def test_rival_sheets_must_be_named():
    content = xlsx(ROWS[:2], Second=[ROWS[0], ROWS[2]])
    assert "--sheet" in refused(content)
    assert read(content, sheet="Second") == EXPECTED[1:]
    assert "no sheet 'Third'" in refused(content, sheet="Third")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (column("client", "3.90123E+10"), "turned this code"),
        (xlsx([ROWS[0][:2], [45720, date(2025, 1, 2)]]), "turned this code"),
        (column("name", "#N/A"), "spreadsheet error"),
        (ods([ROWS[0], [*ROWS[1][:5], (0, "#DIV/0!")]]), "spreadsheet error"),
        (column("quantity", "1.23E+07"), "drops digits"),
        (column("quantity", "2,5"), "not a whole number"),
        (column("quantitty", "2"), "misspelt"),
        ("date,client,price\n2025-03-04,A,2,90\n", "quotation marks"),
        ("date,client,price,Price\n2025-03-04,A,1,2\n", "Two columns"),
        ("date,name\n2025-03-04,A\n", "no column client"),
        ('date,client\n2025-03-04,"A\n', "quotation"),
        (text()[:-20], "quotation"),
        (text()[:60], "truncated"),
        (dbase()[:-30], "truncated"),
        (xlsx()[:-30], "cut short"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a table"),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_damage_is_refused_by_name(content, cause):
    assert cause in refused(content)


def test_every_bad_row_is_listed_with_its_line_and_column(firm):
    rows = ["Klientai", "client;name;investor_group", "A;Good;1", "B;;1", "", "C;Bad;x", "D;Bad;100", "E;Good;2"]
    message = firm.refused("import", "clients", firm.file("c.csv", "\n".join(rows)))
    for place in ("line 4, column name", "line 6, column investor_group", "line 7, column investor_group"):
        assert f"c.csv, {place}" in message
    assert "Good" not in firm.ok("clients", "list").out


@pytest.mark.parametrize("save", [xlsx, ods])
def test_a_percentage_is_read_as_the_sheet_shows_it(save, tmp_path):
    shown = "0.00%" if save is xlsx else "2,05 %"
    (path := tmp_path / "orders").write_bytes(
        save([["order", "participant", "time", "yield", "nominal"], [1, "A", "09:00", (0.02051, shown), 1000]])
    )
    assert [order.rate for order in read_orders(path, ReadOptions())[0]] == [Decimal("2.051")]
