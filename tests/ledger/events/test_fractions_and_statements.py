"""Fractions, the remainder in 242, and the tie with the Depository's statement."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.firm import OTHER_SHARE, SHARE, S, T
from tests.ledger.events.calls import event

BONUS = event("bonus", "--ratio", "1:3")


@pytest.fixture
def fives(firm):
    for client in ("ONA", "BEN", "WED"):
        firm.hold(client, 5)
    return firm


def statement(firm, direction, quantity):
    text = f"account,date,isin,direction,quantity,reference\n1234-02-01,{S},{SHARE},{direction},{quantity},CA-1\n"
    return ("import", "statement", firm.file("statement.csv", text))


def test_a_preview_shows_each_share_and_the_remainder_and_keeps_nothing(fives):
    rows = fives.table(*BONUS, "--preview")
    assert [(row["account"], row["client"], row["held"], row["change"]) for row in rows] == [
        ("11", "BEN", "5", "1"), ("11", "ONA", "5", "1"), ("116", "WED", "5", "1"), ("242", "", "", "2"),
    ]  # fmt: skip
    assert fives.entries("--from", T) == []
    assert fives.table(*BONUS) == rows


@pytest.mark.parametrize(("words", "each", "total"), [(BONUS, 6, 20), (event("reverse-split", "--ratio", "1:3"), 1, 5)])
def test_the_remainder_stays_open_in_242_until_it_is_assigned(fives, words, each, total):
    fives.ok(*words)
    assert fives.balances() == {"11:ONA": each, "11:BEN": each, "116:WED": each, "242": 2, "21": -total}
    (left,) = fives.table("operations")
    fives.post(left["operation"], "assign", date=S, reference=left["reference"], client="BANK", quantity=2)
    assert fives.balances("--client", "BANK") == {"11:BANK": 2}
    assert fives.table("operations") == []


@pytest.mark.parametrize("words", [BONUS, event("reverse-split", "--ratio", "1:3")])
def test_the_remainder_can_go_back_to_the_depository(fives, words):
    fives.ok(*words)
    (left,) = fives.table("operations")
    fives.post(left["operation"], "return", date=S, reference=left["reference"], document="ST-10")
    assert "242" not in fives.balances()
    assert fives.table("operations") == []


def test_an_owner_is_rounded_once_and_the_current_account_takes_the_difference(firm):
    firm.hold("ONA", 5, account="121", pledgee="BANK")
    firm.hold("ONA", 5, account="122")
    firm.ok(*BONUS)
    assert firm.balances() == {"11:ONA": 1, "121:ONA": 6, "122:ONA": 6, "21": -13}


def test_each_general_account_has_its_own_total(fives):
    fives.hold("OWN", 10)
    assert "01-01=100" in fives.refused(*BONUS, "--total", "8")
    fives.ok(*BONUS, "--total", "01-01=4", "--total", "02-01=3")
    general = {row["activity"]: row["debit"] for row in fives.table("balances", "--account", "21")}
    assert general == {"01": "14", "02": "18"}


@pytest.mark.parametrize("total", [2, 6])
def test_a_total_that_rounding_cannot_explain_is_refused(fives, total):
    assert "does not tie" in fives.refused(*BONUS, "--total", total)


@pytest.mark.parametrize("statement_first", [True, False])
@pytest.mark.parametrize(
    ("words", "direction", "moved", "left"),
    [(BONUS, "receive", 5, 20), (event("reverse-split", "--ratio", "1:3"), "deliver", 10, 5),
     (event("annulment"), "deliver", 15, 0)],
)  # fmt: skip
def test_the_statement_and_the_event_move_21_once(fives, statement_first, words, direction, moved, left):
    calls = [(*statement(fives, direction, moved), "--keep-breaks"), words]
    for call in calls if statement_first else reversed(calls):
        fives.run(*call)
    balances = fives.balances()
    assert (balances.get("21", 0), balances.get("243"), balances.get("11:ONA", 0)) == (-left, None, left // 3)
    assert fives.table("breaks", "list") == []
    fives.ok("verify")


def test_a_waiting_receipt_gives_the_total(fives):
    fives.ok(*statement(fives, "receive", 4))
    fives.ok(*BONUS)
    assert fives.balances() == {"11:ONA": 6, "11:BEN": 6, "116:WED": 6, "242": 1, "21": -19}


def test_a_receipt_booked_on_the_record_date_is_not_itself_entitled(fives):
    fives.ok(*statement(fives, "receive", 5))
    fives.ok(*BONUS, "--record-date", S)
    assert fives.balances() == {"11:ONA": 6, "11:BEN": 6, "116:WED": 6, "242": 2, "21": -20}


def test_a_deal_of_which_less_than_one_security_remains_is_ended(fives):
    fives.post("central-sell", date="2025-02-28", reference="T-88", isin=SHARE, client="ONA", quantity=4, price=1)
    assert "nothing is left to deliver: T-88" in fives.ok(*event("reverse-split", "--ratio", "1:5")).err
    assert fives.table("operations") == []


@settings(max_examples=25)
@given(
    role=st.sampled_from(["intermediary", "issuer"]),
    owners=st.lists(st.tuples(st.integers(0, 30), st.integers(0, 9), st.integers(1, 9)), min_size=1, max_size=3),
    ratio=st.lists(st.integers(1, 12), min_size=2, max_size=2, unique=True),
    assimilated=st.booleans(),
)
def test_any_ratio_rounds_each_owner_down_and_loses_nothing(new_firm, role, owners, ratio, assimilated):
    firm, (new, old), held = new_firm(role), ratio, dict(zip(("ONA", "BEN", "WED"), owners, strict=False))
    rows = [
        f"{T},{SHARE},{client},{quantity},ST-0,{account}\n"
        for client, quantities in held.items()
        for quantity, account in zip(quantities, (",", "121,BANK", "122,"), strict=True)
        if quantity
    ]
    firm.ok(
        "import", "balances", firm.file("b.csv", "date,isin,client,quantity,document,account,pledgee\n" + "".join(rows))
    )
    kind = ("assimilation", "--into", OTHER_SHARE) if assimilated else ("split" if new > old else "reverse-split",)
    firm.ok(*event(*kind, "--ratio", f"{new}:{old}"))
    balances = firm.balances()
    due = {client: sum(quantities) * new // old for client, quantities in held.items()}
    assert {client: sum(size for name, size in balances.items() if name.endswith(client)) for client in held} == due
    assert balances.get("242", 0) == sum(map(sum, owners)) * new // old - sum(due.values())


def test_the_same_event_with_another_total_or_another_sum_is_refused(firm):
    firm.hold("ONA", 10)
    for kind, terms, first, second in (
        ("bonus", ("--ratio", "1:3", "--document", "ST", "--total"), 3, 4),
        ("dividend", ("--price", "0.333", "--paid"), "3.33", "3.34"),
    ):
        words = ("event", kind, SHARE, "--record-date", T, "--date", S, *terms)
        firm.ok(*words, first)
        assert "already booked" in firm.refused(*words, second)
