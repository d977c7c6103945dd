"""A file's kind is told from its content, or not at all."""

import io
from pathlib import Path

import pytest
import xlsxwriter

from imports.catalogue import IMPORTERS
from imports.importing import informed
from imports.kinds import kind_of
from imports.tables.sheet import ReadOptions
from ledger.problems import Refusal
from settlement.estonia.tables import ORDERS
from tests.bank import camt
from tests.firm import SHARE, S
from tests.statements import Move, mt535, mt536
from tests.statements_xml import semt002

SHAPES = [*(importer.shape for importer in IMPORTERS.values()), ORDERS]
HEADINGS = {
    "date,reference,side,isin,client,quantity,price": "trades",
    "date,reference,side,isin,client,quantity,amount,document,order": "trades",
    "Data;Nuoroda;Kryptis;ISIN;Klientas;Kiekis;Kaina": "trades",
    "date,operation,client,amount": "operations",
    "date,operation,step,reference,isin,client,quantity,price,document": "operations",
    "date,isin,client,quantity,document": "balances",
    "isin,name,kind,nominal": "securities",
    "client,name,investor_group,iban": "clients",
    "since,percent,minimum,client": "tariffs",
    "since,income,tax_class,percent": "tax-rates",
    "date,isin,price": "prices",
    "date,isin,name,price_percent": "prices",
    "list,code,name": "codes",
    "date,isin,quantity": "statement",
    "date,isin,name,likutis": "statement",
    "date,isin,quantity,kryptis,reference,amount": "statement",
    "date,amount,details,likutis": "bank",
    "date,debit,credit,name": "bank",
}
UNTOLD = {
    "date,isin,client,quantity": "kind balances, but has no column document",
    "date,reference,isin,client,quantity,price": "kind trades, but has no column side",
    "date,isin,quantity,price": "more than one kind: prices or statement",
    "date,operation,reference,side,isin,client,quantity,price": "more than one kind",
    "date,client,amount": "kind operations, but has no column operation",
    "date,isin,client,price": "most like",
    "order,colour": "no table with headings that the book knows",
    "Dear colleagues": "no table with headings that the book knows",
}


def told(content, options=None):
    content = content if isinstance(content, bytes) else content.encode()
    return kind_of(content, Path("clients.csv"), SHAPES, options or ReadOptions())


def workbook(**sheets):
    with xlsxwriter.Workbook(out := io.BytesIO()) as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for number, line in enumerate(text.splitlines()):
                sheet.write_row(number, 0, line.split(","))
    return out.getvalue()


def test_every_kind_of_the_catalogue_is_among_these():
    assert set(HEADINGS.values()) == {*IMPORTERS, "statement", "bank"}


@pytest.mark.parametrize("headings", HEADINGS)
def test_a_table_is_told_by_its_headings(headings):
    assert told(f"A title\n\n{headings}\n") == told(f"{headings}\n".encode("utf-16")) == HEADINGS[headings]
    assert told(workbook(one=headings.replace(";", ","), notes="Sent at five")) == HEADINGS[headings]


@pytest.mark.parametrize("headings", UNTOLD)
def test_a_table_that_is_not_plainly_one_kind_is_refused_with_a_remedy(headings):
    with pytest.raises(Refusal, match=f"{UNTOLD[headings]}.*--remember"):
        told(f"{headings}\n")


def test_messages_are_told_by_their_standard():
    assert [told(text) for text in (mt535({SHARE: 1}), mt536(Move(1)), semt002({SHARE: 1}))] == ["statement"] * 3
    assert [told(camt(S, 0, version=version)) for version in (2, 8)] == ["bank"] * 2
    assert told("order,client\nopen-account,ONA\n") == "estonian-orders"


def test_two_kinds_in_one_file_are_refused():
    both = f"<Batch>{camt(S, 0)}{semt002({SHARE: 1}).partition('?>')[2] or semt002({SHARE: 1})}</Batch>"
    with pytest.raises(Refusal, match="both the bank's messages and the Depository's"):
        told(both)
    with pytest.raises(Refusal, match="more than one kind: securities or clients"):
        told(workbook(one="client,name,investor_group", two="isin,name"))


def test_a_remembered_layout_settles_its_own_headings_and_no_others(firm):
    valued = f"date,isin,quantity,price\n{S},{SHARE},7,2\n"
    firm.ok("import", "prices", firm.file("valued.csv", valued), "--remember", "exchange")
    theirs = f"When,Paper,Last\n{S},{SHARE},2\n"
    columns = ("--column", "date=When", "--column", "isin=Paper", "--column", "price=Last")
    firm.ok("import", "prices", firm.file("theirs.csv", theirs), *columns, "--remember", "vendor")
    with firm.book.read() as transaction:
        options = informed(transaction, ReadOptions(), "")
    assert told(valued, options) == told(theirs, options) == "prices"
    assert told("date,reference,side,isin,client,quantity,price\n", options) == "trades"
