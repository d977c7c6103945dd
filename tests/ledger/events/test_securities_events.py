"""Each kind of stock event over all holders, in both roles (§67, §71, §80-84)."""

import pytest

from tests.firm import BOND, NOTE, OPENING, OTHER_SHARE, SHARE, S, T
from tests.ledger.events.calls import event


def hold(firm, isin=SHARE, **quantities):
    for client, quantity in quantities.items():
        firm.hold(client, quantity, isin)


@pytest.fixture
def register(issuer):
    """An issue of 1,000: ONA has 100, BEN 50, and other account managers keep 850."""
    hold(issuer, ONA=100, BEN=50)
    issuer.post("issue-increase-elsewhere", date=OPENING, isin=SHARE, quantity=850, document="ST-0")
    return issuer


@pytest.mark.parametrize(
    ("kind", "ratio", "ona", "ben"),
    [("bonus", "1:5", 120, 60), ("increase", "2:1", 300, 150), ("split", "3:2", 150, 75),
     ("reverse-split", "1:10", 10, 5), ("reduction", "4:5", 80, 40)],
)  # fmt: skip
def test_every_holder_changes_by_the_ratio_in_both_roles(firm, register, kind, ratio, ona, ben):
    hold(firm, ONA=100, BEN=50)
    for book in (firm, register):
        book.ok(*event(kind, "--ratio", ratio))
        book.ok("verify")
        assert book.table("operations") == []
    assert firm.balances() == {"11:ONA": ona, "11:BEN": ben, "21": -ona - ben}
    assert register.balances() == {"111:ONA": ona, "111:BEN": ben, "25": ben * 17, "20": -ben * 20}


def test_an_intermediary_passes_a_bonus_issue_through_242(firm):
    hold(firm, ONA=100, PAIR=20, WED=10)
    firm.ok(*event("bonus", "--ratio", "1:10"))
    assert firm.entries("--from", S) == ["21 / 242 13", "242 / 11:ONA 10", "242 / 115:PAIR 2", "242 / 116:WED 1"]


def test_80_assimilation_closes_one_issue_and_adds_to_the_other(register):
    register.ok(*event("assimilation", "--into", OTHER_SHARE, "--ratio", "2:1"))
    closed, supplemented = (set(register.entries("--from", S, "--isin", isin)) for isin in (SHARE, OTHER_SHARE))
    assert closed == {"111:ONA / 20 100", "111:BEN / 20 50", "25 / 20 850"}
    assert supplemented == {"20 / 111:ONA 200", "20 / 111:BEN 100", "20 / 25 1700"}


def test_assimilation_at_an_intermediary_adds_to_what_is_held(firm):
    hold(firm, ONA=100)
    hold(firm, OTHER_SHARE, ONA=7, BEN=3)
    firm.ok(*event("assimilation", "--into", OTHER_SHARE))
    assert firm.balances("--isin", SHARE) == {}
    assert firm.balances("--isin", OTHER_SHARE) == {"11:ONA": 107, "11:BEN": 3, "21": -110}


def test_81_a_new_issue_leaves_the_old_one_as_it_is(register):
    register.ok(*event("increase", "--ratio", "1:10", "--into", OTHER_SHARE))
    assert set(register.entries("--from", S)) == {"20 / 111:ONA 10", "20 / 111:BEN 5", "20 / 25 85"}
    assert register.balances("--isin", SHARE)["20"] == -1000


@pytest.mark.parametrize(
    ("kind", "entries"),
    [
        ("annulment", {"111:ONA / 20 100", "111:BEN / 20 50", "25 / 20 850"}),
        ("redemption", {"111:ONA / 20 100", "111:BEN / 20 50", "25 / 20 850"}),
        ("status-leave", {"111:ONA / 20 100", "111:BEN / 20 50"}),
        ("status-move-out", {"111:ONA / 25 100", "111:BEN / 25 50"}),
    ],
)
def test_82_83_holders_leave_the_register(register, kind, entries):
    register.ok(*event(kind))
    assert set(register.entries("--from", S)) == entries


@pytest.mark.parametrize(
    ("isin", "entries"), [(NOTE, ["2412 / 21 30", "11:ONA / 2412 30"]), (BOND, ["11:ONA / 21 30"])], ids=["67", "71"]
)
def test_a_redemption_pays_the_nominal_value(firm, isin, entries):
    hold(firm, isin, ONA=30)
    firm.ok(*event("redemption", isin=isin))
    assert firm.entries("--from", S) == entries
    assert [(row["client"], row["free"]) for row in firm.table("cash", "balances")] == [("ONA", "3000.00")]


@pytest.mark.parametrize("role", ["intermediary", "issuer"])
@pytest.mark.parametrize(
    ("terms", "times"),
    [(("split", "--ratio", "3:1"), 3), (("bonus", "--ratio", "1:1"), 2), (("reverse-split", "--ratio", "1:2"), 0.5),
     (("assimilation", "--into", OTHER_SHARE), 1)],
)  # fmt: skip
def test_pledged_and_seized_holdings_stay_so(new_firm, role, terms, times):
    firm = new_firm(role)
    firm.hold("ONA", 100)
    firm.hold("ONA", 40, account="121", pledgee="BANK")
    firm.hold("ONA", 20, account="122")
    firm.hold("ONA", 10, account="13", pledgee="BEN")
    firm.ok(*event(*terms))
    held = {row["account"]: int(row["credit"]) for row in firm.table("balances", "--client", "ONA")}
    current = "111" if role == "issuer" else "11"
    assert held == {current: 100 * times, "121": 40 * times, "122": 20 * times, "13": 10 * times}
    assert {row["pledgee"]: int(row["quantity"]) for row in firm.table("pledges")} == {
        "BANK": 40 * times,
        "BEN": 10 * times,
    }


def test_only_holders_at_the_end_of_the_record_date_take_part(firm):
    firm.hold("ONA", 100, date=T)
    firm.post("transfer", date="2025-03-04", isin=SHARE, client="ONA", counterparty="BEN", quantity=100)
    firm.ok(*event("bonus", "--ratio", "1:10"))
    assert firm.balances() == {"11:ONA": 10, "11:BEN": 100, "21": -110}


def test_84_a_split_changes_the_nominal_value_from_its_day(firm):
    hold(firm, ONA=100)
    firm.ok(*event("split", "--ratio", "29:1", "--nominal", "0.01"))
    nominals = [
        row["nominal"]
        for day in (T, S)
        for row in firm.table("securities", "list", "--as-of", day)
        if row["isin"] == SHARE
    ]
    assert nominals == ["0.29", "0.01"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (event("split"), "needs its ratio"),
        (event("split", "--ratio", "1:2"), "does not make a split"),
        (event("bonus", "--ratio", "1:0"), "not a ratio"),
        (event("bonus", "--ratio", "1:2", "--price", "1"), "takes no price"),
        (event("assimilation", "--into", SHARE), "into itself"),
        (event("status-leave"), "issuer's book"),
        (event("annulment", isin=BOND), "Nobody holds"),
        (event("annulment", "--date", OPENING), "before the record date"),
        (event("bonus", "--ratio", "999999999999:1"), "11 digits"),
        (event("split", "--ratio", "2:1", "--nominal", "-1"), "nominal"),
    ],
)
def test_wrong_terms_are_refused_with_nothing_booked(firm, words, cause):
    hold(firm, ONA=100)
    assert cause in firm.refused(*words)
    assert firm.entries("--from", T) == []
