"""Whatever a file says, or its maker saw, is used, or named in a warning, or refused."""

import io
from datetime import date, datetime
from decimal import Decimal

import pytest
import xlsxwriter
import xlwt

from imports.tables.reader import Table
from imports.tables.sheet import ReadOptions
from imports.trades import TRADES
from ledger.model.layout import Rule
from ledger.problems import Refusal, refuse_any
from tests.firm import SHARE
from tests.imports.tables.forms import ods, text, unzipped, xlsx, zipped

HEAD = ["date", "reference", "side", "isin", "client", "quantity", "price"]
ONE, TWO = ["2025-03-05", "T1", "buy", SHARE, "ONA", 10, 2.9], ["2025-03-05", "T2", "sell", SHARE, "ONA", 20, 3.1]


def read(content, *rules, **options):
    """The rows, and all that was said of them."""
    content = (
        content
        if isinstance(content, bytes)
        else (content if isinstance(content, str) else text(content, ";")).encode()
    )
    table = Table(content, "t", TRADES, ReadOptions(rules=tuple(Rule(*rule) for rule in rules), **options))
    rows = [values for values, _ in table]
    refuse_any(table.problems)
    return rows, " ".join([*map(str, table.warnings), table.understood])


def refused(*arguments, **options):
    with pytest.raises(Refusal) as caught:
        read(*arguments, **options)
    return str(caught.value)


def headed(**names):
    return [[names.get(name, name) for name in HEAD], ONE]


def with_column(heading, *cells):
    return [[*HEAD, heading], *([*row, cell] for row, cell in zip((ONE, TWO), cells, strict=False))]


def workbook(change, rows=(HEAD, ONE, TWO), **options):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True} | options) as book:
        sheet = book.add_worksheet("Trades")
        for line, row in enumerate(rows):
            sheet.write_row(line, 0, row)
        change(book, sheet)
    return out.getvalue()


@pytest.mark.parametrize(
    ("cell", "day"),
    [
        ("05.03.2025 10:15 EET", 5), ("Wed 05.03.2025", 5), ("05.03.2025, trečiadienis", 5), ("5-Mar-2025", 5),
        ("Wed Mar 05 10:15:00 EET 2025", 5), ("2025. gada 5. marts", 5), ("5. märts 2025", 5), ("March 5th, 2025", 5),
        ("2025-03-05 23:30 CET", 6), ("2025-03-05 10:30 PM UTC", 6), ("2025-03-05T00:30:00+05:00", 4),
    ],
)  # fmt: skip
def test_words_around_a_date_are_understood(cell, day):
    assert read([HEAD, [cell, *ONE[1:]]])[0][0]["date"] == date(2025, 3, day)


@pytest.mark.parametrize(
    "cell", ["Sat 05.03.2025", "05.03.2025 10:15 XYZ", "before 05.03.2025", "05.03.2025 - 07.03.2025"]
)
def test_a_date_with_words_that_do_not_fit_is_refused(cell):
    assert "column date" in refused([HEAD, [cell, *ONE[1:]]])


@pytest.mark.parametrize(
    ("names", "column", "value"),
    [
        ({"price": "Price (USD)"}, "currency", "USD"),
        ({"price": "Kaina, Eur"}, "currency", "EUR"),
        ({"price": "Price $"}, "currency", "USD"),
        ({"price": "Price (cents)"}, "price", Decimal("0.029")),
        ({"quantity": "Kiekis, tūkst. vnt."}, "quantity", 10_000),
        ({"quantity": "Quantity ('000)"}, "quantity", 10_000),
        ({"quantity": "Daudzums [gab.]"}, "quantity", 10),
        ({"price": "Price per share"}, "price", Decimal("2.9")),
    ],
)
def test_a_note_in_a_heading_is_used(names, column, value):
    assert read(headed(**names))[0][0][column] == value


def test_a_heading_may_give_the_order_of_its_dates_and_their_zone():
    assert read([["Date (MM/DD/YYYY)", *HEAD[1:]], ["03/05/2025", *ONE[1:]]])[0][0]["date"] == date(2025, 3, 5)
    assert read([["Date (UTC)", *HEAD[1:]], ["2025-03-05 23:00", *ONE[1:]]])[0][0]["date"] == date(2025, 3, 6)


@pytest.mark.parametrize(
    ("zone", "moment"), [("EET", datetime(2025, 7, 1, 23, 30)), ("EEST", datetime(2025, 1, 15, 0, 30))]
)
def test_a_heading_that_names_baltic_time_moves_no_day_in_either_season(zone, moment):
    rows = [[f"Date ({zone})", *HEAD[1:]], [moment, *ONE[1:]]]
    assert [read(content)[0][0]["date"] for content in (rows, xlsx(rows))] == [moment.date()] * 2


def test_a_scale_in_a_heading_keeps_the_cells_currency():
    (row,), _ = read([[*HEAD[:-1], "Price (cents)"], [*ONE[:-1], "290 USD"]])
    assert (row["price"], row.get("currency")) == (Decimal("2.90"), "USD")
    assert "is money" in refused([[*HEAD[:-2], "Quantity ('000)", "price"], [*ONE[:-2], "5 EUR", 2]])
    labelled = xlsx([[*HEAD[:-2], "Quantity ('000)", "price"], [*ONE[:-2], (5, '0 "tūkst."'), 2]])
    assert read(labelled)[0][0]["quantity"] == 5000


def test_units_may_have_a_row_of_their_own():
    rows, _ = read([HEAD, ["", "", "", "", "", "vnt.", "(USD)"], ONE])
    assert [(row["quantity"], row["currency"]) for row in rows] == [(10, "USD")]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (headed(price="Price (GBp)"), "not understood"),
        (headed(quantity="Quantity (lots)"), "not understood"),
        (headed(quantity="Quantity (EUR)"), "is a count"),
        (headed(quantity="Quantity %"), "percentages"),
        (headed(date="Date (settlement)"), "not understood"),
        ([[*HEAD[:-1], "Price (USD)", "currency"], [*ONE, "EUR"]], "in USD, and the row in EUR"),
        ([[*HEAD[:-1], "Price (USD)"], [*ONE[:-1], "2,90 €"]], "in EUR, and the row in USD"),
        ([["All prices in USD"], HEAD, ONE], "--set currency=USD"),
        ([["Viskas tūkst."], HEAD, ONE], "gives a scale"),
        (with_column("Trade date", "2025-03-03"), "Two columns could be the date"),
        (with_column("Units", 11), "--column quantity=Units"),
        (with_column("Settles on day", "2025-03-12"), '--column "settlement_date=Settles on day"'),
        (with_column("Trade ccy", "SEK"), "If it is the currency"),
        (with_column("Status", "Executed", "Cancelled"), "--skip Status=Cancelled"),
        (with_column("Būsena", "A", "X"), "may not be meant"),
        (with_column("Storno", "", "Y"), "--skip Storno=Y"),
    ],
)
def test_what_would_change_a_figure_a_date_or_a_currency_is_refused(rows, cause):
    assert cause in refused(rows)


@pytest.mark.parametrize(
    ("rows", "rule"),
    [
        (headed(quantity="Quantity (lots)"), ("column", "quantity", "Quantity (lots)")),
        (with_column("Units", 11), ("column", "quantity", "quantity")),
        (with_column("quantity", 11), ("column", "quantity", "#6")),
        (with_column("Trade ccy", "SEK"), ("ignore", "Trade ccy")),
        (with_column("Status", "Executed", "Cancelled"), ("skip", "status", "CANCELLED")),
        (with_column("Status", "A", "X"), ("only", "Status", "A")),
        ([["All prices in USD"], HEAD, ONE], ("set", "currency", "", "USD")),
    ],
)
def test_each_refusal_has_a_way_out(rows, rule):
    assert [(row["reference"], row["quantity"]) for row in read(rows, rule)[0]] == [("T1", 10)]


def test_a_new_status_is_asked_about_even_when_another_is_skipped():
    rows = with_column("Status", "Held", "Cancelled")
    assert "--keep Status=Held" in refused(rows, ("skip", "Status", "Cancelled"))
    assert len(read(rows, ("skip", "Status", "Cancelled"), ("keep", "Status", "Held"))[0]) == 1


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        (with_column("Customer", "Ona"), "not from 'Customer'"),
        (with_column("Broker", "X"), "Columns not used: Broker"),
        ([["", *HEAD], ["X", *ONE]], "no heading were not used: #1"),
        ([[*HEAD, "note"], ONE], "more headings than cells in 1 row (line 2)"),
        ([ONE, HEAD, ONE], "Line 1 is above the headings"),
    ],
)
def test_what_is_not_used_is_named(rows, warning):
    assert warning in read(rows)[1]


def test_two_columns_that_agree_are_no_doubt():
    assert read(with_column("Trade date", "2025-03-05"))[0][0]["date"] == date(2025, 3, 5)


@pytest.mark.parametrize(
    "rows",
    [
        [f"2025-03-05,T1,buy,{SHARE},ONA,10,2.90", f"2025-03-05,T2,buy,{SHARE},ONA,10,2,90"],
        [f"2025-03-05,T1,buy,{SHARE},ONA,10,2.90,", f"2025-03-05,T2,buy,{SHARE},ONA,10,2,90,"],
        [f"2025-03-05,T1,buy,{SHARE},ONA,10,2.90", f"2025-03-05,T2,buy,{SHARE},ONA,1,200,2.90"],
        [f"2025-03-05,T1,buy,{SHARE},ONA,10,3,", f"2025-03-05,T2,buy,{SHARE},ONA,10,2,90"],
    ],
)
def test_a_number_that_its_comma_has_split_is_refused(rows):
    content = "\n".join([",".join([*HEAD, "note"]), *rows, ""])
    assert "line 3" in refused(content)
    assert len(read(content, decimal_mark="point")[0]) == 2


@pytest.mark.parametrize("mark", ["###", "########", "********", "#SPILL!", "#REIKŠMĖ!", "#NV", "Err:502"])
@pytest.mark.parametrize("place", [0, 1, 4, 5])
def test_a_mark_of_overflow_or_error_is_refused_in_any_column(mark, place):
    assert f"column {HEAD[place]}" in refused([HEAD, [*ONE[:place], mark, *ONE[place + 1 :]]])


@pytest.mark.parametrize("save", [lambda rows: text(rows, ";"), xlsx])
def test_totals_signatures_and_repeated_headings_get_one_warning(save):
    total = ["Iš viso:", "", "", "", "", 30, ""]
    rows, said = read(
        save([["Report"], HEAD, ONE, ["Page 2 of 2"], ["Report"], HEAD, TWO, total, ["Parengė: O. Šimkutė"]])
    )
    assert (len(rows), said.count("Passed over")) == (2, 1)
    assert all(words in said for words in ("a total on line 8", "headings again on line 6", "O. Šimkutė"))


@pytest.mark.parametrize(
    ("label", "total"), [("Total", 30), ("Kopā", -10), ("Total sales", 20), ("", 30), ("Kokku", 2)]
)
def test_a_total_may_be_gross_net_of_one_side_or_a_count(label, total):
    assert len(read([HEAD, ONE, TWO, [label, "", "", "", "", total, ""]])[0]) == 2


@pytest.mark.parametrize(
    "rows",
    [
        [HEAD, ONE, TWO, ["Total", "", "", "", "", 45, ""]],
        [HEAD, ONE, ["Subtotal", "", "", "", "", 11, ""], TWO],
        [*with_column("Turnover", 29, 62), ["Total", "", "", "", "", "", "", 150]],
    ],
)
def test_a_total_that_the_rows_do_not_make_is_refused_once(rows):
    assert refused(rows).count("the rows above it come to") == 1
    assert len(read(rows, ("skip", "date", "Total"), ("skip", "date", "Subtotal"))[0]) == 2


def test_words_between_the_rows_are_not_passed_over():
    assert "'Cancelled trades' stands between" in refused([HEAD, ONE, ["Cancelled trades"], TWO])


def test_a_last_row_that_is_merely_incomplete_is_no_signature():
    assert "The price is missing" in refused([HEAD, ONE, [*TWO[:-1], ""]])
    assert "The isin is missing" in refused([HEAD, ONE, TWO[:3]])


def test_it_says_what_it_understood():
    said = read(xlsx([["Kuupäev", *HEAD[1:]], ["05.03.2025", *ONE[1:-1], "2,90"]]))[1]
    assert all(words in said for words in ("sheet 'First'", "date from 'Kuupäev'", "day first", "decimal comma"))


def test_a_merged_cell_holds_for_its_rows_but_a_merged_quantity_is_refused():
    content = workbook(lambda _, sheet: sheet.merge_range("H2:H3", "block"), [[*HEAD, "market"], ONE, TWO])
    assert [row["market"] for row in read(content)[0]] == ["block", "block"]
    assert "line 3, column quantity" in refused(workbook(lambda _, sheet: sheet.merge_range("F2:F3", 30)))


def binary(change):
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Trades", cell_overwrite_ok=True)
    for line, row in enumerate((HEAD, ONE, TWO)):
        for place, cell in enumerate(row):
            sheet.write(line, place, cell)
    change(sheet)
    book.save(out)
    return out.getvalue()


def open_document(old, new):
    parts = unzipped(ods([HEAD, ONE, TWO]))
    before, _, after = parts["content.xml"].rpartition(old)
    return zipped(parts | {"content.xml": before + new + after})


def html(*rows, last=""):
    lines = ["".join(f"<td>{cell}</td>" for cell in row) for row in rows]
    return (
        "<html><body><table>" + "".join(f"<tr {last * (line is lines[-1])}>{line}</tr>" for line in lines) + "</table>"
    )


@pytest.mark.parametrize(
    "content",
    [
        workbook(lambda _, sheet: sheet.set_row(2, options={"hidden": True})),
        workbook(lambda book, sheet: sheet.write_row(2, 0, TWO, book.add_format({"font_strikeout": True}))),
        binary(lambda sheet: setattr(sheet.row(2), "hidden", True)),
        binary(lambda sheet: sheet.write(2, 1, "T2", xlwt.easyxf("font: struck_out on"))),
        open_document(b"<table:table-row>", b'<table:table-row table:visibility="filter">'),
        html(HEAD, ONE, TWO, last='style="display:none"'),
    ],
    ids=["hidden", "struck out", "hidden in XLS", "struck out in XLS", "filtered in ODS", "hidden in HTML"],
)
def test_a_row_that_its_maker_did_not_see_is_a_question(content):
    assert "--hidden-rows" in refused(content)
    assert [len(read(content, hidden_rows=choice)[0]) for choice in ("read", "skip")] == [2, 1]


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (lambda _, sheet: sheet.set_column("G:G", options={"hidden": True}), "Hidden columns were read: price"),
        (lambda _, sheet: sheet.write_comment("G2", "Wrong"), "Comments"),
        (lambda book, _: book.add_worksheet("Notes").write(0, 0, "See me"), "and not Notes"),
        (lambda book, _: ((old := book.add_worksheet("Old")).write_row(0, 0, HEAD), old.hide()), "Old (hidden)"),
    ],
)
def test_what_else_a_workbook_has_is_named(change, warning):
    assert warning in read(workbook(change))[1]


def test_a_second_sheet_with_one_odd_heading_is_not_dropped():
    content = xlsx([HEAD, ONE], Sales=[[*HEAD[:-1], "sale price"], TWO])
    assert "Sales has no column price" in refused(content)
    assert read(content, ("column", "price", "sale price"), sheet="Sales")[0][0]["reference"] == "T2"


def test_a_1904_workbook_counts_its_serial_dates_from_1904():
    def dated(book, sheet):
        sheet.write(1, 0, 44259)
        sheet.write_datetime(2, 0, datetime(2025, 3, 5), book.add_format({"num_format": "yyyy-mm-dd"}))

    assert [row["date"] for row in read(workbook(dated, date_1904=True))[0]] == [date(2025, 3, 5)] * 2


def test_a_currency_that_only_a_format_shows_is_used():
    rows, _ = read(xlsx([HEAD, [*ONE[:-1], (2.905, "[$$-409]#,##0.00")], [*TWO[:-1], (2.905, "#,##0.00 [$€-427]")]]))
    assert [(row["price"], row["currency"]) for row in rows] == [(Decimal("2.905"), "USD"), (Decimal("2.905"), "EUR")]


def test_a_formula_that_was_never_computed_is_not_zero():
    assert "line 3, column price" in refused(workbook(lambda _, sheet: sheet.write_formula("G3", "=1+2")))


def test_a_file_with_no_headings_keeps_its_first_row():
    numbered = [("column", name, f"#{place}") for place, name in enumerate(HEAD, 1)]
    assert [row["reference"] for row in read([ONE, TWO], *numbered)[0]] == ["T1", "T2"]
    assert "--column quantity=#6" in refused([ONE, TWO]).replace('"', "")


def test_a_titles_scale_is_used_if_it_names_its_column():
    mapped = ("column", "price", "Px")
    assert read([["Prices in cents"], *headed(price="Px")], mapped)[0][0]["price"] == Decimal("0.029")
    assert "--ignore titles" in refused([["In thousands"], *headed(price="Px")], mapped)
    assert read([["In thousands"], *headed()], ("ignore", "titles"))[0][0]["quantity"] == 10


@pytest.mark.parametrize("heading", ["USD price", "PriceUSD", "Avg px USD net"])
def test_a_currency_anywhere_in_a_mapped_heading_is_used(heading):
    assert read(headed(price=heading), ("column", "price", heading))[0][0]["currency"] == "USD"


@pytest.mark.parametrize(
    ("pattern", "currency"),
    [
        ("0.00\\ [$zł-415]", "PLN"),
        ("[$INR] 0.00", "INR"),
        ('0.00 "kr"', None),
        ("[$$-1009]0.00", None),
        ('0.00"%"', None),
        ('0 "ct"', None),
    ],
)
def test_the_unit_in_a_cells_format_is_used_or_refused(pattern, currency):
    content = workbook(lambda book, sheet: sheet.write(1, 6, 2.9, book.add_format({"num_format": pattern})))
    assert read(content)[0][0]["currency"] == currency if currency else "price" in refused(content)


@pytest.mark.parametrize(
    ("heading", "cells", "remedy"),
    [
        ("Žyma", ("Gerai", "Atšauktas"), "--skip Žyma=Atšauktas"),
        ("Status", ("CXL", "CXL"), "--skip Status=CXL"),
        ("Filled", (10, 4), "--column quantity=Filled"),
        ("Val.", ("USD", "USD"), "--column currency=Val."),
        ("Currency", ("GBp", "GBp"), "pence"),
    ],
)
def test_a_column_is_judged_by_its_cells_too(heading, cells, remedy):
    assert remedy in refused(with_column(heading, *cells))


def test_codes_that_differ_in_a_sign_are_translated_apart():
    rows = [HEAD, [*ONE[:4], "1-23", *ONE[5:]], [*TWO[:4], "12-3", *TWO[5:]]]
    found = read(rows, ("word", "client", "1-23", "ONA"), ("word", "client", "12-3", "BEN"))[0]
    assert [row["client"] for row in found] == ["ONA", "BEN"]


def test_digits_are_never_glued_together():
    assert "cannot be joined" in refused(with_column("More", 200), ("column", "quantity", "quantity+More"))
    assert read(with_column("Fill", 1), ("column", "reference", "reference+Fill"))[0][0]["reference"] == "T1 1"
    for cell in ("100<sup>1</sup>", "100<br>200"):
        rows = ("".join(f"<td>{one}</td>" for one in row) for row in (HEAD, [*ONE[:5], cell, 2]))
        assert "not a number" in refused(f"<table><tr>{'</tr><tr>'.join(rows)}</tr></table>")


@pytest.mark.parametrize(
    "written", ["05.03.25", "05-MAR-25", "20250305-10:15:00", "20250305101500", "2025-03-04 17:30 EST"]
)
def test_more_ways_to_write_the_fifth_of_march(written):
    rows, said = read([HEAD, [written, *ONE[1:]]], date_order="dmy")
    assert rows[0]["date"] == date(2025, 3, 5)
    assert ("Baltic time" in said) == ("EST" in written)


@pytest.mark.parametrize("written", ["(10)", "10-"])
def test_an_accountants_minus_is_a_sale(written):
    rows = [[name for name in HEAD if name != "side"], [*ONE[:2], *ONE[3:5], written, 2]]
    assert read(rows, signed="yes")[0][0]["side"] == "sell"
