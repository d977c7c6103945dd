"""Dated details of securities and clients, personal accounts, and moving in from an old system."""

import pytest
from dbfread import DBF

from tests.firm import OPENING, SHARE, S, T

BALANCES = f"date,isin,client,quantity,document\n{OPENING},{SHARE},ONA,100,ST-0\n{OPENING},{SHARE},BEN,20250305,ST-0\n"


def terms(firm, day):
    (row,) = firm.table("holdings", "--client", "ONA", "--as-of", day)
    return row["security"], row["nominal"]


def exported(firm):
    firm.ok("export", "vpjud", "--from", OPENING, "--to", S, "--output", path := firm.folder / "VPJUD.DBF")
    return path


def close(*more, day=S):
    return ("accounts", "close", "ONA", "--date", day, *more)


def test_84_a_name_and_a_nominal_value_hold_from_their_day(firm):
    firm.hold("ONA", 1)
    firm.ok("securities", "change", SHARE, "--name", "Nauja", "--date", T)
    firm.ok("securities", "change", SHARE, "--nominal", "0.3", "--date", S)
    assert [terms(firm, day) for day in (OPENING, T, S)] == [("Apranga", "0.29"), ("Nauja", "0.29"), ("Nauja", "0.3")]


def test_84_a_back_dated_name_outlasts_a_later_change_of_nominal_value(firm):
    firm.hold("ONA", 1)
    firm.ok("securities", "change", SHARE, "--nominal", "0.3", "--date", S)
    firm.ok("securities", "change", SHARE, "--name", "Trečia", "--date", "2025-03-06")
    firm.ok("securities", "change", SHARE, "--name", "Nauja", "--date", T)
    assert [terms(firm, day) for day in (T, S, "2025-03-06")] == [
        ("Nauja", "0.29"),
        ("Nauja", "0.3"),
        ("Trečia", "0.3"),
    ]
    firm.ok("verify")


def test_reports_and_vpjud_give_the_investor_group_of_the_day(firm):
    firm.hold("ONA", 1)
    firm.hold("ONA", 2, date=S)
    firm.ok("clients", "change", "ONA", "--investor-group", 21, "--date", S)
    assert [firm.table("holders", SHARE, "--as-of", day)[0]["investor_group"] for day in (T, S)] == ["11", "21"]
    assert [int(record["K_SAVIGK"]) for record in DBF(exported(firm))] == [11, 21]


def test_a_closed_day_keeps_its_details(firm):
    firm.hold("ONA", 1)
    firm.ok("day", "close", "--date", T)
    assert "closed" in firm.refused("clients", "change", "ONA", "--investor-group", 21, "--date", T)
    assert "closed" in firm.refused("securities", "change", SHARE, "--name", "Nauja", "--date", T)


def test_ownership_is_fixed_once_a_client_has_operations(firm):
    firm.ok("clients", "change", "ONA", "--ownership", "joint")
    firm.hold("ONA", 1)
    assert "already has operations" in firm.refused("clients", "change", "ONA", "--ownership", "sole")


def test_10_a_running_number_serves_only_while_open_and_is_never_used_again(firm):
    def receive(day):
        return firm.try_post("fop-in", date=day, isin=SHARE, client="ONA", quantity=1, running_number=2, document="ST")

    firm.ok("accounts", "open", "ONA", "--date", T)
    assert receive(OPENING).code == 1
    assert "which one" in firm.refused(*close())
    firm.ok(*close("--running-number", 2))
    assert receive("2025-03-06").code == 1
    # A back-dated receipt would leave a balance in a closed account.
    assert receive(T).code == 1
    firm.ok("accounts", "open", "ONA", "--date", S)
    assert [row["running_number"] for row in firm.table("accounts", "list") if row["client"] == "ONA"] == [
        "1",
        "2",
        "3",
    ]


@pytest.mark.parametrize(
    ("operation", "columns", "cause"),
    [
        ("opening", {"isin": SHARE, "quantity": 1, "document": "ST-0"}, f"balance in {SHARE}"),
        ("cash-deposit", {"amount": 1}, "balance in EUR"),
        ("otc-buy", {"isin": SHARE, "quantity": 1, "reference": "T-7"}, "open operations: T-7"),
    ],
)
def test_an_account_in_use_cannot_close(firm, operation, columns, cause):
    firm.post(operation, date=T, client="ONA", **columns)
    assert cause in firm.refused(*close())


def test_an_emptied_account_closes_from_its_last_entry(firm):
    firm.hold("ONA", 1)
    firm.post("transfer", date=S, isin=SHARE, client="ONA", counterparty="BEN", quantity=1, reference="G-1")
    assert f"until {S}" in firm.refused(*close(day=T))
    firm.ok(*close())
    assert "closed" in firm.refused("reverse", "G-1", "--reason", "A mistake")


def test_opening_balances_book_once_even_from_an_edited_copy(firm):
    firm.ok("import", "balances", firm.file("a.csv", BALANCES))
    firm.ok("import", "balances", firm.file("b.csv", f"{BALANCES}{OPENING},{SHARE},WED,3,ST-0\n"))
    firm.refused("import", "balances", firm.file("c.csv", BALANCES.replace(",100,", ",101,")))
    assert firm.balances() == {"11:ONA": 100, "11:BEN": 20250305, "116:WED": 3, "21": -20250408}


def test_a_balance_given_twice_is_refused(firm):
    twice = firm.file("a.csv", f"{BALANCES}{OPENING},{SHARE},ONA,100,ST-0\n")
    assert "Line 2 already" in firm.refused("import", "balances", twice)


def test_an_old_vpjud_is_shown_and_compared(firm, new_firm):
    old = new_firm()
    for book in (firm, old):
        book.ok("import", "balances", book.file("a.csv", BALANCES))
    old.hold("ONA", 7, date=T)
    firm.hold("ONA", 8, date=T)
    path = exported(old)
    assert [row["KIEKIS"] for row in firm.table("vpjud", "show", path)] == ["100", "20250305", "7"]
    firm.ok("vpjud", "compare", path, "--to", OPENING)
    firm.refused("vpjud", "compare", path)
    assert {(row["difference"], row["file"], row["book"]) for row in firm.table("vpjud", "compare", path)} == {
        ("only in the file", "7", ""), ("only in the book", "", "8"),
        ("LIKUTIS_DP", "20250412", "20250413"), ("EMISIJA", "20250412", "20250413"),
    }  # fmt: skip


@pytest.mark.parametrize("command", ["show", "compare"])
@pytest.mark.parametrize(
    ("old", "new", "cause"), [(b"        100", b"***********", "KIEKIS"), (b"        100", b"", "records")]
)
def test_a_damaged_vpjud_is_refused(firm, command, old, new, cause):
    firm.hold("ONA", 100)
    damaged = firm.file("OLD.DBF", exported(firm).read_bytes().replace(old, new, 1))
    assert cause in firm.refused("vpjud", command, damaged)
