"""Excel's old binary workbooks."""

from datetime import date

import xlwt

from tests.firm import SHARE, tierbook


def workbook(path, *rows):
    """A cell is a value, or a value and its number format."""
    book = xlwt.Workbook()
    sheet = book.add_sheet("Lapas")
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            value, pattern = cell if isinstance(cell, tuple) else (cell, "General")
            sheet.write(row, column, value, xlwt.easyxf(num_format_str=pattern))
    book.save(path)
    return path


def test_leading_zeros_that_a_format_shows_survive_and_dates_are_read(firm):
    firm.ok(
        "import", "clients", workbook("c.xls", ["Klientas", "name", "group", "activity"], [(7, "0000"), "Žana", 11, 2])
    )
    headings = ["date", "isin", "client", "quantity", "document"]
    firm.ok(
        "import", "balances", workbook("b.xls", headings, [(date(2025, 3, 4), "YYYY-MM-DD"), SHARE, "0007", 1200, "S"])
    )
    assert [(row["date"], row["credit_client"], row["quantity"]) for row in firm.table("journal")] == [
        ("2025-03-04", "0007", "1200")
    ]


def test_a_yield_shown_as_a_percentage_is_that_percentage():
    orders = workbook(
        "o.xls", ["order", "participant", "time", "yield", "nominal"], ["a", "A", "09:30", (0.02, "0.00%"), 100]
    )
    terms = "--kind bill --settlement 2025-01-08 --maturity 2026-01-03 --amount 100 --format json"
    assert '"average_yield": "2.000"' in tierbook("auction", "allot", orders, *terms.split()).out


def test_a_workbook_that_is_cut_short_is_refused(firm):
    workbook(firm.folder / "c.xls", ["client", "name", "investor_group"], ["X", "Žana", 11])
    cut = firm.file("cut.xls", (firm.folder / "c.xls").read_bytes()[:900])
    assert "damaged or cut short" in firm.refused("import", "clients", cut)
