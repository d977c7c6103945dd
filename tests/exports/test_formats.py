"""Every output format, read back by another program. Text stays text."""

import csv
import json
from datetime import date
from decimal import Decimal

import pytest
from dbfread import DBF
from lxml import html
from python_calamine import CalamineWorkbook

from tests.firm import NOTE, OPENING, SHARE, T

NAMES = ["=1+1", "@SUM(A1)", "-5", "[/x]", "<b>&amp;", "<r>A & B</r>", '"Ąžuolas", UAB', "007", "a_x0041_b", "Иван"]
REPORTS = [
    ("journal",), ("balances",), ("trial-balance",), ("register", "--account", "21", "--isin", SHARE), ("holdings",),
    ("holders", SHARE), ("clients", "statement", "ONA"), ("operations",), ("pledges",), ("cash", "balances"),
    ("cash", "accounts"), ("cash", "journal"), ("notice", "distribution", "--to", T), ("clients", "list"),
    ("securities", "list"), ("accounts", "list"), ("exceptions",),
]  # fmt: skip


@pytest.fixture(scope="module")
def busy(new_firm):
    firm = new_firm()
    for number, name in enumerate(NAMES):
        firm.ok("clients", "add", f"X{number}", f"--name={name}", "--investor-group", 1)
    firm.hold("ONA", 99_999_999_999)
    firm.post("pledge", date=T, isin=SHARE, client="ONA", counterparty="BANK", quantity=5)
    firm.post("cash-deposit", date=OPENING, client="ONA", amount="1234567.89")
    firm.post("savings-buy", date=T, isin=NOTE, client="BEN", quantity=3, price="100.125")
    return firm


def read_back(path):
    if path.suffix == ".csv":
        return list(csv.reader(path.read_text("utf-8-sig").splitlines()))[1:]
    if path.suffix == ".json":
        return [list(row.values()) for row in json.loads(path.read_bytes())]
    if path.suffix == ".xlsx":
        return CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()[1:]
    if path.suffix == ".html":
        return [[cell.text for cell in row] for row in html.fromstring(path.read_bytes()).xpath("//tbody/tr")]
    return [list(row.values()) for row in DBF(path, "cp1257" if path.read_bytes()[29] == 0xCC else "utf-8")]


def agrees(cell, text):
    if isinstance(cell, int | float):
        return Decimal(str(cell)) == Decimal(text)
    return (cell.isoformat() if isinstance(cell, date) else cell or "") in (text, f"'{text}")


@pytest.mark.parametrize("words", REPORTS, ids=lambda words: " ".join(words[:2]))
def test_every_file_holds_what_stdout_shows(busy, words, tmp_path):
    expected = [list(row.values()) for row in busy.table(*words)]
    assert expected
    for suffix in ("csv", "json", "xlsx", "dbf"):
        busy.ok(*words, "--output", path := tmp_path / f"report.{suffix}")
        for row, texts in zip(read_back(path), expected, strict=True):
            assert all(agrees(*pair) for pair in zip(row, texts, strict=True)), (suffix, row, texts)


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx", "dbf", "html"])
def test_text_is_never_a_formula_or_markup(busy, suffix, tmp_path):
    busy.ok("clients", "list", "--output", path := tmp_path / f"clients.{suffix}")
    guarded = [f"'{name}" if suffix == "csv" and name[0] in "=@-" else name for name in NAMES]
    assert [row[1] for row in read_back(path) if row[0].startswith("X")] == guarded


def test_a_table_shows_text_as_it_is_and_figures_whole(busy):
    assert all(name in busy.ok("clients", "list").out for name in NAMES)
    assert "99,999,999,999" in busy.ok("balances").out


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx", "dbf", "html"])
def test_an_empty_report_is_a_valid_file_and_is_not_overwritten_unasked(busy, suffix, tmp_path):
    words = ("pledges", "--output", path := tmp_path / f"pledges.{suffix}")
    busy.ok(*words, "--as-of", OPENING)
    assert "--overwrite" in busy.refused(*words)
    assert read_back(path) == []
    busy.ok(*words, "--overwrite")
    assert len(read_back(path)) == 1
