"""Each report of one small week, as of its different days."""

import csv
from datetime import date

import pytest
from lxml import html

from ledger.reports.checklist import checklist, coming_settlements
from tests.firm import NOTE, OPENING, OTHER_SHARE, SHARE, S, T

PLEDGED = "2025-03-04"
WEEK = f"""date,operation,step,reference,isin,client,counterparty,quantity,price,amount,document
{OPENING},opening,,O-1,{SHARE},ONA,,1000,,,ST-0
{OPENING},opening,,O-2,{SHARE},BEN,,200,,,ST-0
{OPENING},cash-deposit,,D-1,,ONA,,,,50,
{T},central-sell,,T-1,{SHARE},ONA,,600,2.50,,
{PLEDGED},pledge,,P-1,{SHARE},ONA,BANK,100,,,
{PLEDGED},seize,,A-1,{SHARE},BEN,,50,,,
{S},central-sell,prepare,T-1,,,,,,,
{S},central-sell,settle,T-1,,,,,,,ST-1
2025-03-06,pledge-release,,P-2,{SHARE},ONA,BANK,100,,,
"""


@pytest.fixture(scope="module")
def week(new_firm):
    firm = new_firm()
    firm.ok("import", "operations", firm.file("week.csv", WEEK))
    return firm


def shown(firm, names, *words):
    firm.ok(*words)
    return [" ".join(row[name] for name in names.split()) for row in firm.table(*words)]


def test_the_trial_balance_has_opening_balances_turnovers_and_closing_balances(week):
    rows = {row["account"]: row for row in week.table("trial-balance", "--from", T, "--to", S)}
    names = [part + side for part in ("opening_", "", "closing_") for side in ("debit", "credit")]
    figures = {account: [int(row[name]) for name in names] for account, row in rows.items()}
    assert figures["11"] == [0, 1200, 750, 0, 0, 450]
    assert figures["21"] == [1200, 0, 0, 600, 600, 0]
    assert figures["234"] == [0, 0, 600, 600, 0, 0]


@pytest.mark.parametrize("more", [(), ("--running-number", 1), ("--running-number", 0)])
def test_a_register_runs_on_from_the_balance_before_its_period(week, more):
    words = ("register", "--account", "11", "--client", "ONA", "--isin", SHARE, "--from", PLEDGED, *more)
    assert shown(week, "date balance", *words) == [f"{PLEDGED} 900", f"{S} 300", "2025-03-06 400"]


@pytest.mark.parametrize(
    ("day", "rows"),
    [
        ("2025-02-27", []),
        (OPENING, ["BEN 200 0 0 0 200", "ONA 1000 0 0 0 1000"]),
        (T, ["BEN 200 0 0 0 200", "ONA 1000 600 0 0 400"]),
        (PLEDGED, ["BEN 200 0 0 50 150", "ONA 1000 600 100 0 300"]),
        (S, ["BEN 200 0 0 50 150", "ONA 400 0 100 0 300"]),
    ],
)
def test_holders_show_what_was_reserved_pledged_seized_and_free(week, day, rows):
    assert shown(week, "client held reserved pledged seized free", "holders", SHARE, "--as-of", day) == rows


@pytest.mark.parametrize(("day", "rows"), [(OPENING, []), (T, ["T-1 600"]), (PLEDGED, ["T-1 600"]), (S, [])])
def test_an_operation_is_open_until_the_day_it_settles(week, day, rows):
    assert shown(week, "reference quantity", "operations", "--as-of", day) == rows


@pytest.mark.parametrize(("day", "rows"), [(T, []), (S, ["121 ONA AB Įkaito bankas 100"]), ("2025-03-06", [])])
def test_pledges_name_the_owner_and_the_pledgee(week, day, rows):
    assert shown(week, "account client pledgee_name quantity", "pledges", "--as-of", day) == rows


def test_a_statement_shows_changes_of_ownership_and_of_money(week):
    assert shown(week, "asset line change balance", "clients", "statement", "ONA", "--from", T, "--to", S) == [
        f"{SHARE} opening  1000", f"{SHARE} settle -600 400", f"{SHARE} closing  400",
        "EUR opening  50.00", "EUR settle 1500.00 1550.00", "EUR closing  1550.00",
    ]  # fmt: skip


def test_a_printed_statement_has_every_section_and_no_other_client(week, tmp_path):
    week.ok("clients", "statement", "ONA", "--to", PLEDGED, "--output", tmp_path / "ona.html")
    page = html.fromstring((tmp_path / "ona.html").read_bytes())
    assert "Ona Šimkutė" in page.findtext(".//h1")
    securities, cash, unsettled, _ = (table.xpath(".//td/text()") for table in page.iter("table"))
    assert securities[:7] == [SHARE, "Apranga", "1,000", "600", "100", "0", "300"]
    assert cash == ["EUR", "50.00", "0.00", "0.00", "50.00", "1,500.00", "0.00"]
    assert unsettled[0] == "T-1"
    assert "BEN" not in page.text_content()


def test_63_2_the_notice_of_distribution_sums_standing_orders_by_investor_group(firm):
    for reference, client, quantity in (("N-1", "ONA", 3), ("N-2", "ONA", 4), ("N-3", "BEN", 5), ("N-4", "BEN", 9)):
        firm.post("savings-buy", date=T, reference=reference, isin=NOTE, client=client, quantity=quantity, price=101)
    firm.ok("reverse", "N-4", "--reason", "Typed twice")
    firm.ok("clients", "change", "ONA", "--investor-group", 21, "--date", S)
    names, words = "investor_group orders quantity nominal_total amount", ("notice", "distribution", "--to")
    assert shown(firm, names, *words, T) == ["11 2 7 700 707.00", "12 1 5 500 505.00"]
    assert shown(firm, names, *words, S) == []


def test_63_2_the_notice_of_distribution_has_the_corrected_amount(firm):
    firm.post("savings-buy", date=T, reference="N-1", isin=NOTE, client="ONA", quantity=3, price=110)
    firm.ok("correct", "N-1", "--price", 101, "--reason", "Digits swapped")
    assert shown(firm, "quantity amount", "notice", "distribution", "--to", T) == ["3 303.00"]


def test_65_2_the_notice_of_early_redemption_lists_the_requests(firm):
    firm.hold("ONA", 10, NOTE)
    firm.post("savings-early-redemption", date=T, isin=NOTE, client="ONA", quantity=4)
    words = ("notice", "redemption", "--from", OPENING, "--to", S)
    assert shown(firm, "date general_account quantity nominal_total", *words) == [f"{T} 1234-02-01 4 400"]


def test_a_list_of_holders_shows_a_seizure_whose_order_names_an_earlier_issue(firm, tmp_path):
    firm.hold("ONA", 100)
    firm.post("seize", date=T, client="ONA", isin=SHARE, quantity=30, creditor="Bailiff")
    firm.ok("event", "assimilation", SHARE, "--into", OTHER_SHARE, "--record-date", T, "--date", S, "--document", "ST")
    firm.ok("securities", "holders", OTHER_SHARE, "--record-date", S, "--output", tmp_path / "list.csv")
    (row,) = csv.DictReader((tmp_path / "list.csv").read_text("utf-8-sig").splitlines())
    assert (row["held"], row["seized"], row["restrictions"]) == ("100", "30", "seized")


def test_the_money_still_to_settle_is_what_the_settled_parts_have_left(firm):
    firm.post("block-buy", date=T, reference="T-1", isin=SHARE, client="ONA", quantity=6, amount="10.00")
    firm.post("block-buy", "prepare", date=S, reference="T-1")
    days = (S, "2025-03-06")
    for day in days:
        firm.post("block-buy", "settle", date=day, reference="T-1", quantity=1, document=f"ST-{day}")
    with firm.book.read() as transaction:
        rows = [row for day in (T, *days) for row in coming_settlements(transaction, date.fromisoformat(day))]
    # A sixth of 10.00 settles as 1.67.
    assert [str(row["pay"]) for row in rows] == ["10.00", "8.33", "6.66"]


def test_an_export_of_an_earlier_period_does_not_tick_off_the_closed_day(firm):
    def progress():
        with firm.book.read() as transaction:
            return [row for row in checklist(transaction, date.fromisoformat(S)) if "Export" in row.values()]

    firm.hold("ONA", 10)
    firm.ok("day", "close", "--date", S)
    before = progress()
    firm.ok("export", "vpjud", "--from", OPENING, "--to", T, "--output", "old.dbf")
    assert progress() == before
    firm.ok("export", "vpjud", "--from", OPENING, "--to", S, "--output", "new.dbf")
    assert "VPJUD.DBF is written" in progress()[0].values()
