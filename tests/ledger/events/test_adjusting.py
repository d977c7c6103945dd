"""An event is held against its record date's holdings, whatever is booked later."""

import sqlite3
from getpass import getuser

import pytest

from tests.firm import BOND, SHARE

RECORD, PAID = "2025-03-10", "2025-03-12"


def event(firm, kind, *terms, isin=SHARE, record=RECORD, day=PAID, reference="CA"):
    dates = ("--record-date", record, "--date", day)
    return firm.ok("event", kind, isin, *dates, "--document", "ST-2", "--reference", reference, *terms)


def held(firm, *filters):
    return {name: size for name, size in firm.balances(*filters).items() if size and name not in ("20", "21")}


def money(firm, column="free"):
    return {row["client"]: row[column] for row in firm.table("cash", "balances") if row[column] != "0.00"}


def breaks(firm):
    return [(row["kind"], row["difference"] or row["amount"]) for row in firm.table("breaks", "list")]


def give(firm, quantity, day="2025-03-07", reference="GIFT"):
    terms = {"client": "ONA", "counterparty": "BEN", "isin": SHARE, "quantity": quantity}
    return firm.post("transfer", date=day, reference=reference, **terms)


def by_client(firm, *filters):
    found = {}
    for name, size in held(firm, *filters).items():
        found[name.split(":")[-1]] = found.get(name.split(":")[-1], 0) + size
    return found


def test_a_back_dated_transfer_makes_a_break_that_one_command_books(either_firm):
    firm = either_firm
    firm.hold("ONA", 1000)
    event(firm, "split", "--ratio", "2:1")
    assert "split CA no longer fits" in give(firm, 400).err
    assert breaks(firm) == [("event", "400")]
    assert "events adjust" in firm.refused("verify")
    assert "Break V" in firm.refused("day", "close", "--date", PAID)
    firm.ok("backup", firm.folder / "copy.db")

    shown = firm.table("events", "adjust", "CA", "--preview")
    assert {row["client"]: row["change"] for row in shown} == {"ONA": "-400", "BEN": "400"}
    assert by_client(firm) == {"ONA": 1600, "BEN": 400}
    firm.ok("events", "adjust", "CA")
    assert by_client(firm, "--as-of", PAID) == {"ONA": 1200, "BEN": 800}
    assert breaks(firm) == []
    assert "fits" in firm.ok("events", "adjust", "CA").err
    firm.ok("day", "close", "--date", PAID)
    firm.ok("verify")


def test_reversing_the_cause_closes_the_break(firm):
    firm.hold("ONA", 1000)
    event(firm, "dividend", "--price", "0.5")
    give(firm, 400)
    assert breaks(firm) == [("event", "200.00")]
    firm.ok("reverse", "GIFT", "--reason", "A slip")
    assert breaks(firm) == []


def test_a_mistake_of_a_closed_day_moves_the_dividend_on_the_first_open_one(firm):
    firm.hold("ONA", 1000)
    give(firm, 400)
    event(firm, "dividend", "--price", "0.5")
    firm.ok("day", "close", "--date", PAID)
    assert "dividend CA no longer fits" in firm.ok("reverse", "GIFT", "--reason", "No", "--date", "2025-03-13").err
    assert "Break V" in firm.refused("day", "close", "--date", "2025-03-13")
    assert "dated 2025-03-13" in firm.ok("events", "adjust", "CA").err
    assert money(firm) == {"ONA": "500.00"}
    assert [row["free"] for row in firm.table("cash", "balances", "--as-of", PAID)] == ["200.00", "300.00"]
    firm.ok("day", "close", "--date", "2025-03-13")


def test_an_event_falls_with_its_differences(either_firm):
    firm = either_firm
    firm.hold("ONA", 1000)
    event(firm, "split", "--ratio", "3:1", "--nominal", "0.1")
    give(firm, 400)
    firm.ok("events", "adjust", "CA")
    firm.ok("reverse", "CA", "--reason", "It was 2:1")
    assert by_client(firm) == {"ONA": 600, "BEN": 400}
    assert firm.table("securities", "list")[0]["nominal"] == "0.29"
    event(firm, "split", "--ratio", "2:1")
    assert by_client(firm) == {"ONA": 1200, "BEN": 800}
    assert [row["status"] for row in firm.table("events", "list")] == ["reversed", "booked"]
    firm.ok("verify")


def test_two_events_of_one_record_date_rest_on_the_same_holdings(firm):
    firm.hold("ONA", 1000)
    event(firm, "bonus", "--ratio", "1:1", day=RECORD)
    event(firm, "dividend", "--price", "1", reference="DIV")
    assert (held(firm), money(firm)) == ({"11:ONA": 2000}, {"ONA": "1000.00"})


def test_a_difference_in_one_event_shows_in_the_next(firm):
    firm.hold("ONA", 1000)
    event(firm, "split", "--ratio", "2:1")
    event(firm, "dividend", "--price", "1", record="2025-03-17", day="2025-03-18", reference="DIV")
    give(firm, 100)
    assert "dividend DIV no longer fits" in firm.ok("events", "adjust", "CA").err
    firm.ok("events", "adjust", "DIV")
    assert money(firm) == {"ONA": "1800.00", "BEN": "200.00"}
    firm.ok("verify")


@pytest.mark.parametrize(
    ("kind", "terms", "shares", "cash"),
    [
        ("dividend", ("--price", "2"), {"11:ONA": 100, "11:BEN": 30}, {"ONA": "200.00", "BEN": "60.00"}),
        ("split", ("--ratio", "3:1"), {"11:ONA": 300, "11:BEN": 90}, {}),
    ],
)
def test_the_share_of_what_waits_in_243_follows_it_to_its_owner(firm, kind, terms, shares, cash):
    firm.hold("ONA", 100)
    firm.post("unidentified-receipt", date="2025-03-05", isin=SHARE, quantity=30, document="ST-1", reference="U")
    event(firm, kind, *terms)
    said = firm.post("unidentified-receipt", "assign", date="2025-03-14", reference="U", client="BEN").err
    assert "went with them" in said
    assert (held(firm), money(firm), breaks(firm)) == (shares, cash, [])
    firm.ok("verify")


def test_what_is_pledged_after_the_record_date_is_split_as_pledged(firm):
    firm.hold("ONA", 1000)
    firm.post("pledge", date="2025-03-11", client="ONA", pledgee="BANK", isin=SHARE, quantity=600)
    event(firm, "split", "--ratio", "2:1")
    assert held(firm) == {"11:ONA": 800, "121:ONA": 1200}


def test_the_proceeds_of_a_pledged_bond_are_blocked_for_its_pledgee(firm):
    firm.hold("ONA", 10, BOND)
    firm.post("pledge", date="2025-03-05", client="ONA", pledgee="BANK", isin=BOND, quantity=4)
    event(firm, "redemption", isin=BOND)
    assert (held(firm), money(firm), money(firm, "blocked")) == ({}, {"ONA": "600.00"}, {"ONA": "400.00"})
    assert firm.table("cash", "blocks")[0]["creditor"] == "BANK"


def test_fractions_are_paid_once_and_their_buyer_gets_the_whole_ones(firm):
    firm.hold("ONA", 5)
    firm.hold("BEN", 7)
    event(firm, "bonus", "--ratio", "1:4")
    assert held(firm) == {"11:ONA": 6, "11:BEN": 8, "242": 1}
    firm.post("cash-deposit", date=PAID, client="PAIR", amount="10")
    for _ in range(2):
        firm.ok("events", "fractions", "CA", "--price", "8", "--buyer", "PAIR", "--date", PAID)
        assert by_client(firm) == {"ONA": 6, "BEN": 8, "PAIR": 1}
        assert money(firm) == {"ONA": "2.00", "BEN": "6.00", "PAIR": "2.00"}
    firm.ok("verify")


def test_differences_wait_for_a_second_person(firm):
    firm.hold("ONA", 1000)
    event(firm, "split", "--ratio", "2:1")
    give(firm, 400)
    firm.ok("users", "add", getuser(), "--role", "supervisor")
    firm.ok("users", "add", "vera", "--role", "supervisor")
    firm.ok("settings", "four-eyes", "on")
    firm.run("events", "adjust", "CA")
    assert len(firm.table("approvals", "list")) == 1
    assert by_client(firm) == {"ONA": 1600, "BEN": 400}


@pytest.mark.parametrize(
    ("table", "edit"), [("stock_event", "SET ratio = '3:1'"), ("entitlement", "SET change = change + 1")]
)
def test_verify_notices_an_edited_event(firm, table, edit):
    firm.hold("ONA", 1000)
    event(firm, "split", "--ratio", "2:1")
    with sqlite3.connect(firm.path) as connection:
        triggers = connection.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'").fetchall()
        for name, _ in triggers:
            connection.execute(f"DROP TRIGGER {name}")
        connection.execute(f"UPDATE {table} {edit}")
        for _, sql in triggers:
            connection.execute(sql)
    assert "fails verification" in firm.refused("verify")


def test_a_split_that_is_rebooked_after_a_closed_day_counts_from_its_first_day(firm):
    firm.hold("ONA", 1000)
    event(firm, "split", "--ratio", "3:1", day="2025-03-11")
    event(firm, "dividend", "--price", "1", record=PAID, reference="DIV")
    firm.ok("day", "close", "--date", "2025-03-13")
    firm.ok("reverse", "CA", "--reason", "It was 2:1", "--date", "2025-03-14")
    event(firm, "split", "--ratio", "2:1", day="2025-03-14")
    firm.ok("events", "adjust", "DIV")
    assert (money(firm), breaks(firm)) == ({"ONA": "2000.00"}, [])


def test_a_redemption_takes_what_an_earlier_split_gave_whenever_it_was_booked(firm):
    firm.hold("ONA", 1000)
    event(firm, "split", "--ratio", "2:1", day="2025-03-20")
    event(firm, "redemption", "--price", "1", record="2025-03-14", day="2025-03-21", reference="RED")
    assert (held(firm), money(firm)) == ({}, {"ONA": "2000.00"})


def test_the_buyer_of_fractions_gives_them_back_when_there_are_none(firm):
    firm.hold("ONA", 665)
    firm.hold("BEN", 335)
    event(firm, "bonus", "--ratio", "1:10")
    firm.ok("events", "fractions", "CA", "--price", "8", "--buyer", "PAIR", "--date", PAID)
    give(firm, 5)
    firm.ok("events", "adjust", "CA")
    assert (held(firm), money(firm)) == ({"11:ONA": 726, "11:BEN": 374}, {})
    firm.ok("verify")


def test_the_proceeds_of_a_seized_pledge_are_blocked_for_both_creditors(firm):
    firm.hold("ONA", 10, BOND)
    terms = {"date": "2025-03-05", "client": "ONA", "isin": BOND, "quantity": 10}
    firm.post("pledge", pledgee="BANK", **terms)
    firm.post("seize", creditor="Bailiff", **terms)
    event(firm, "redemption", isin=BOND)
    assert [(row["creditor"], row["amount"]) for row in firm.table("cash", "blocks")] == [
        ("Bailiff and BANK", "1000.00")
    ]


def pledge(firm, operation, day, quantity, reference):
    firm.post(operation, date=day, reference=reference, client="ONA", isin=SHARE, quantity=quantity, pledgee="BANK")


def test_a_late_pledge_keeps_its_bonus_though_what_was_pledged_has_been_released(firm):
    firm.hold("ONA", 1000)
    event(firm, "bonus", "--ratio", "1:1")
    pledge(firm, "pledge", RECORD, 180, "P")
    pledge(firm, "pledge-release", "2025-03-13", 180, "P")
    firm.ok("events", "adjust", "CA")
    assert (held(firm), breaks(firm)) == ({"11:ONA": 1820, "121:ONA": 180}, [])
    firm.ok("verify")


def test_differences_that_end_in_one_account_close_the_break(firm):
    firm.hold("ONA", 1000)
    pledge(firm, "pledge", RECORD, 100, "P")
    event(firm, "bonus", "--ratio", "1:1")
    pledge(firm, "pledge", RECORD, 80, "Q")
    pledge(firm, "pledge-release", "2025-03-13", 280, "P")
    firm.ok("events", "adjust", "CA")
    assert (held(firm), breaks(firm)) == ({"11:ONA": 2000}, [])
    firm.ok("day", "close", "--date", "2025-03-13")
    firm.ok("verify")


def test_a_late_pledge_gets_nothing_if_it_was_released_and_all_has_been_given_away(firm):
    firm.hold("ONA", 1000)
    event(firm, "split", "--ratio", "2:1")
    pledge(firm, "pledge", RECORD, 400, "P")
    pledge(firm, "pledge-release", "2025-03-13", 400, "P")
    give(firm, 2000, "2025-03-14")
    assert "has been released" in firm.ok("events", "adjust", "CA").err
    assert (held(firm), breaks(firm)) == ({"11:BEN": 2000}, [])


def test_a_reduction_takes_a_released_pledges_loss_from_what_its_owner_gets_back(firm):
    firm.hold("ONA", 1000)
    event(firm, "reduction", "--ratio", "1:2")
    pledge(firm, "pledge", RECORD, 400, "P")
    pledge(firm, "pledge-release", "2025-03-13", 400, "P")
    firm.ok("events", "adjust", "CA")
    assert (held(firm), breaks(firm)) == ({"11:ONA": 500}, [])
