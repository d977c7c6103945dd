"""A statement given as a table."""

import io
from datetime import date

import dbf
import pytest
import xlsxwriter

from tests.firm import BOND, SHARE, S
from tests.statements import ACCOUNT, Move, deal, figures, mt536, refuse, show, take, try_show

MOVEMENTS = f"account,isin,quantity,date,direction,reference\n{ACCOUNT},{SHARE},1200,{S},receive,007\n"


def workbook(*rows):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return content.getvalue()


FORMS = {
    "CSV": MOVEMENTS,
    "tabs in UTF-16": MOVEMENTS.replace(",", "\t").encode("utf-16"),
    "typed by hand": "Išrašas\n\n" + MOVEMENTS.upper().replace(",", ";").replace(";1200", ";1 200,00"),
    "XLSX": workbook(
        ["Account", "ISIN", "Quantity", "Date", "Direction", "Reference"],
        [ACCOUNT, SHARE, 1200.0, date(2025, 3, 5), "Receive", "007"],
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_with_a_direction_lists_movements(form):
    [row] = show(FORMS[form])["movements"]
    assert (row["account"], figures([row])) == (ACCOUNT, [f"{SHARE} 1200 {S} receive 007"])


def test_a_dbf_table(tmp_path):
    with dbf.Table(str(tmp_path / "held.dbf"), "isin C(12); quantity N(11,0); date D") as table:
        table.append((SHARE, 100, date(2025, 3, 5)))
    assert figures(show((tmp_path / "held.dbf").read_bytes())["holdings"]) == [f"{SHARE} 100 {S}"]


def test_a_table_with_no_direction_lists_holdings():
    shown = show(f"isin,quantity,date\n{SHARE},100,{S}\n{BOND},-5,{S}\n")
    assert figures(shown["holdings"]) == [f"{SHARE} 100 {S}", f"{BOND} -5 {S}"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (MOVEMENTS.replace("receive", "sideways"), "'sideways' is not a direction"),
        (MOVEMENTS.replace(S, ""), "date is missing"),
        (MOVEMENTS.replace(S, "03/04/2025"), "--date-order"),
        (MOVEMENTS.replace("1200", '"1,200"'), "--decimal"),
        (MOVEMENTS.replace("direction", "remark"), "either movements or holdings"),
        ("client,name\nONA,Ona\n", "no column isin or quantity"),
        ("\n \n", "empty"),
    ],
    ids=range(7),
)
def test_what_is_unclear_is_refused_by_name(content, cause):
    result = try_show(content)
    assert (result.code, cause in result.err) == (1, True), result


def test_a_mistyped_isin_is_shown_with_a_warning():
    assert "not a valid ISIN" in show(MOVEMENTS.replace(SHARE, SHARE[:-1] + "0"))["warnings"][0]


def test_a_negative_delivery_is_not_taken_either_way(firm):
    assert "no clear direction" in refuse(firm, MOVEMENTS.replace("1200", "-5").replace("receive", "deliver"))


def test_one_table_settles_nets_and_suspends(firm):
    deal(firm, "T-1", 2, isin=BOND)
    deal(firm, "T-2", 60)
    deal(firm, "T-3", 40)
    deal(firm, "T-4", 9, "BEN")
    table = f"""isin,quantity,date,direction,reference,unit,netted,status
{BOND},200,{S},receive,T-1,face-amount,,
{SHARE},100,{S},receive,,,yes,
{SHARE},9,{S},receive,T-4,,,failed
"""
    take(firm, table)
    assert firm.balances() == {"21": -102, "11:ONA": 102, "244": -9, "234:BEN": 9}


def test_a_table_and_the_message_that_it_was_made_from_book_once(firm):
    take(firm, FORMS["XLSX"])
    take(firm, MOVEMENTS, mt536(Move(1200, "007")))
    assert firm.balances() == {"21": -1200, "243": 1200}
