"""The general accounts against the Depository's holdings (§19, §20), and the personal accounts against them."""

import pytest

from tests.firm import BOND, OTHER_SHARE, SHARE, S, T
from tests.statements import NEXT_DAY, Move, deal, mt535, mt536, mt537, take

REGISTER = "1234-03-01"


def reconciled(firm, day=S, names=("isin", "activity", "book", "depository", "difference")):
    rows = firm.table("reconcile", "--as-of", day)
    return firm.run("reconcile", "--as-of", day).code, [" ".join(row[name] or "-" for name in names) for row in rows]


def test_each_general_account_agrees_on_its_own(firm):
    firm.hold("ONA", 100)
    firm.hold("BEN", 20)
    firm.hold("OWN", 7)
    take(firm, mt535({SHARE: 120}))
    assert reconciled(firm) == (1, [f"{SHARE} 01 7 - -", f"{SHARE} 02 120 120 0"])
    take(firm, mt535({SHARE: 7}, account="1234-01-01"))
    assert reconciled(firm) == (0, [f"{SHARE} 01 7 7 0", f"{SHARE} 02 120 120 0"])


def test_the_difference_is_the_book_less_the_depository_and_an_omitted_holding_is_zero(firm):
    firm.hold("ONA", 100)
    firm.hold("ONA", 5, OTHER_SHARE)
    take(firm, mt535({SHARE: -10, BOND: 3}))
    assert reconciled(firm) == (1, [f"{SHARE} 02 100 -10 110", f"{OTHER_SHARE} 02 5 0 5", f"{BOND} 02 0 3 -3"])


def test_an_empty_statement_says_that_nothing_is_held(firm):
    firm.hold("ONA", 100)
    take(firm, mt535({}))
    assert reconciled(firm) == (1, [f"{SHARE} 02 100 0 100"])


def test_the_latest_standing_statement_up_to_the_day_counts(firm):
    firm.hold("ONA", 100)
    take(firm, mt535({SHARE: 90}, number="H1"), mt535({SHARE: 100}, number="H2"), mt535({SHARE: 80}, NEXT_DAY))
    assert [reconciled(firm, day, ["depository"]) for day in (T, S, NEXT_DAY)] == [
        (1, ["-"]),
        (0, ["100"]),
        (1, ["80"]),
    ]
    take(firm, mt535({}, number="H3", cancels="H2"))
    assert reconciled(firm, S, ["depository"]) == (1, ["90"])


def test_an_older_statement_confirms_only_what_has_not_moved(firm):
    firm.hold("ONA", 100)
    take(firm, mt535({SHARE: 100}))
    assert f"the one of {S}" in firm.ok("reconcile", "--as-of", NEXT_DAY).err
    take(firm, mt536(Move(5, day=NEXT_DAY), day=NEXT_DAY))
    assert reconciled(firm, NEXT_DAY, ["status"]) == (1, ["moved since the statement"])
    assert reconciled(firm, S)[0] == 0


@pytest.fixture
def register(issuer):
    """An issue of 1,000, of which 700 are kept by intermediaries."""
    issuer.post("issue-register", date=T, isin=SHARE, client="ONA", quantity=300, document="D")
    issuer.post("issue-increase-elsewhere", date=T, isin=SHARE, quantity=700, document="D")
    return issuer


def test_an_issuer_holds_20_less_25_and_sees_both(register):
    names = ["account_20", "account_25", "book", "depository", "difference"]
    assert reconciled(register, S, names) == (1, ["1000 700 300 - -"])
    take(register, mt535({SHARE: 300}, account=REGISTER))
    register.post("status-move-out", date=NEXT_DAY, isin=SHARE, client="ONA", quantity=50, document="D")
    assert reconciled(register, S, names) == (0, ["1000 700 300 300 0"])
    assert reconciled(register, NEXT_DAY, names) == (1, ["1000 750 250 300 -50"])


def test_an_issue_that_is_kept_wholly_elsewhere_is_still_shown(issuer):
    issuer.post("issue-increase-elsewhere", date=T, isin=SHARE, quantity=700, document="D")
    take(issuer, mt535({}, account=REGISTER))
    assert reconciled(issuer, S, ["account_20", "account_25", "book", "depository"]) == (0, ["700 700 0 0"])


def test_an_intermediary_has_no_columns_for_20_and_25(firm):
    firm.hold("ONA", 1)
    assert "account_20" not in firm.table("reconcile")[0]


def in_flight(firm, day):
    [row] = firm.table("breaks", "in-flight", "--as-of", day)
    return *(int(row[name]) for name in ("personal", "general", "difference", "unexplained")), row["in_flight"]


def test_open_and_suspended_deals_move_neither_side(firm):
    firm.hold("ONA", 100)
    deal(firm, "T-1", -40)
    take(firm, mt537(Move(-40, "T-1")))
    assert in_flight(firm, T) == in_flight(firm, S) == (100, 100, 0, 0, "")


def test_a_receipt_in_243_explains_the_difference_until_it_is_assigned(firm):
    take(firm, mt536(Move(100, "X-9")))
    for day, quantity in ((NEXT_DAY, 30), ("2025-03-07", 70)):
        firm.post("unidentified-receipt", "assign", reference="X-9", date=day, client="ONA", quantity=quantity)
    assert in_flight(firm, S) == (0, 100, -100, 0, "unidentified-receipt X-9 (-100)")
    assert in_flight(firm, NEXT_DAY) == (30, 100, -70, 0, "unidentified-receipt X-9 (-70)")
    assert in_flight(firm, "2025-03-07") == (100, 100, 0, 0, "")


def test_73_a_transfer_between_general_accounts_is_in_flight_on_both(firm):
    firm.hold("ONA", 100)
    firm.post("cross-transfer", date=T, reference="X-1", isin=SHARE, client="ONA", counterparty="OWN", quantity=40)
    rows = firm.table("breaks", "in-flight", "--as-of", T)
    assert [(row["activity"], row["difference"], row["unexplained"], row["in_flight"]) for row in rows] == [
        ("01", "40", "0", "cross-transfer X-1 (+40)"),
        ("02", "-40", "0", "cross-transfer X-1 (-40)"),
    ]


def test_an_issuers_personal_accounts_tie_with_20_less_25(register):
    assert in_flight(register, S) == (300, 300, 0, 0, "")


def test_two_depositories_each_answer_for_their_own_part_of_a_general_account(firm):
    tallinn = "EE3100004466"
    firm.ok("import", "securities", firm.file("ee.csv", f"isin,name\n{tallinn},Tallink\n"))
    firm.hold("ONA", 100)
    firm.hold("ONA", 40, tallinn)
    firm.post("fop-in", reference="F", isin=tallinn, client="BEN", quantity=5, date=S, document="Paper")
    link = ("accounts", "link", "--activity", "02", "--nature", "01", "--isins")
    firm.ok(*link, "ee", "TALLINN")
    assert "already reports" in firm.refused(*link, "EE31", "OTHER")
    assert "not among the ISINs" in firm.refused("import", "statement", firm.file("x.fin", mt535({tallinn: 45})))
    take(firm, mt535({SHARE: 100}) + mt536())
    assert firm.table("breaks", "list") == []
    assert [row["status"] for row in firm.table("reconcile", "--as-of", S)] == ["no statement", "agrees"]
    take(firm, mt535({tallinn: 45}, account="TALLINN"))
    firm.ok("reconcile", "--as-of", S)
    take(firm, mt535({}, day="2025-03-06", account="TALLINN"))
    assert [(row["isin"], row["difference"]) for row in firm.table("breaks", "list")] == [(tallinn, "45")]
