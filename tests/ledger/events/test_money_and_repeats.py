"""Dividends and coupons; booking an event twice, and taking it back."""

import pytest

from tests.firm import BOND, OPENING, OTHER_SHARE, SHARE, S, T
from tests.ledger.events.calls import event

SPLIT = event("split", "--ratio", "29:1", "--nominal", "0.01", "--reference", "CA-7")


def cash(firm):
    return {row["client"]: row["free"] for row in firm.table("cash", "balances")}


@pytest.mark.parametrize("role", ["intermediary", "issuer"])
@pytest.mark.parametrize(("kind", "isin"), [("dividend", SHARE), ("coupon", BOND)])
def test_money_is_shared_to_the_cent_by_the_largest_remainder(new_firm, role, kind, isin):
    firm = new_firm(role)
    for client, quantity in (("ONA", 7), ("BEN", 5), ("WED", 9)):
        firm.hold(client, quantity, isin)
    # 21 at 0.061 make 1.28, whose exact shares are 42.67, 30.48 and 54.86 cents.
    firm.ok(*event(kind, "--price", "0.061", isin=isin))
    assert cash(firm) == {"ONA": "0.43", "BEN": "0.30", "WED": "0.55"}
    assert firm.entries("--from", T) == []


def test_holders_at_other_account_managers_are_not_paid_here(issuer):
    issuer.hold("ONA", 10)
    issuer.post("issue-increase-elsewhere", date=OPENING, isin=SHARE, quantity=990, document="ST-0")
    issuer.ok(*event("dividend", "--price", "2"))
    assert cash(issuer) == {"ONA": "20.00"}


def test_the_money_received_may_differ_only_by_rounding(firm):
    firm.hold("ONA", 100)
    assert "make 50.00" in firm.refused(*event("dividend", "--price", "0.5", "--paid", "42.50"))
    firm.ok(*event("dividend", "--price", "0.5", "--paid", "49.99"))
    assert cash(firm) == {"ONA": "49.99"}


def test_money_for_a_pledged_holding_goes_to_the_owner_with_a_warning(firm):
    firm.hold("ONA", 10, account="121", pledgee="BANK")
    assert "pledged or seized" in firm.ok(*event("dividend", "--price", "1")).err
    assert cash(firm) == {"ONA": "10.00"}


def test_a_reduction_pays_for_each_security_taken(firm):
    firm.hold("ONA", 10)
    firm.hold("BEN", 7)
    firm.ok(*event("reduction", "--ratio", "1:2", "--price", "3"))
    assert cash(firm) == {"ONA": "15.00", "BEN": "12.00"}


def test_a_coupon_is_paid_in_the_currency_of_the_bond(firm):
    firm.ok("securities", "change", BOND, "--currency", "USD")
    firm.hold("ONA", 2, BOND)
    firm.ok(*event("coupon", "--price", "2.5", isin=BOND))
    assert [(row["currency"], row["free"]) for row in firm.table("cash", "balances")] == [("USD", "5.00")]


@pytest.mark.parametrize("role", ["intermediary", "issuer"])
@pytest.mark.parametrize(
    "words",
    [SPLIT, event("dividend", "--price", "1"), event("redemption"), event("assimilation", "--into", OTHER_SHARE),
     event("reduction", "--ratio", "1:2", "--price", "1")],
    ids=lambda words: words[1],
)  # fmt: skip
def test_an_event_books_once_is_reversed_as_one_and_can_then_be_booked_anew(new_firm, role, words):
    firm, words = new_firm(role), (*words, "--reference", "CA-7")
    firm.hold("ONA", 11)
    firm.hold("BEN", 5)
    before = firm.balances("--isin", SHARE), cash(firm)
    firm.ok(*words)
    after = firm.balances("--isin", SHARE), cash(firm)
    assert "already" in firm.ok(*words).err
    assert (firm.balances("--isin", SHARE), cash(firm)) == after != before
    firm.ok("reverse", "CA-7", "--reason", "Booked too early")
    assert (firm.balances("--isin", SHARE), cash(firm)) == before
    firm.ok(*words)
    assert (firm.balances("--isin", SHARE), cash(firm)) == after
    firm.ok("verify")


@pytest.mark.parametrize("other", [("--ratio", "58:1"), ("--nominal", "0.02")])
def test_the_same_event_with_other_terms_is_refused(firm, other):
    firm.hold("ONA", 10)
    firm.ok(*SPLIT)
    assert "already booked" in firm.refused(*SPLIT, *other)


def test_a_reduction_and_a_redemption_do_not_share_a_default_reference(firm):
    firm.hold("ONA", 10)
    firm.ok(*event("reduction", "--ratio", "1:2"))
    assert "already booked" not in firm.run(*event("redemption", "--preview")).err


def test_a_redemption_with_no_price_and_no_nominal_value_warns_that_nothing_is_paid(firm):
    firm.ok("import", "securities", firm.file("new.csv", "isin,name,kind\nLT0000999922,Bare bond,bond\n"))
    firm.hold("ONA", 10, "LT0000999922")
    assert "no money" in firm.ok(*event("redemption", isin="LT0000999922")).err
    assert firm.balances("--as-of", S) == {}


def test_a_reduction_pays_what_the_depository_took_and_fractions_pay_the_rest(firm):
    for client, size in (("ONA", 1000), ("BEN", 7), ("WED", 3)):
        firm.hold(client, size)
    firm.ok(*event("reduction", "--ratio", "9:10", "--price", "5", "--reference", "CA"))
    assert cash(firm) == {"ONA": "500.00", "BEN": "3.50", "WED": "1.50"}
    firm.ok("events", "fractions", "CA", "--price", "5", "--date", "2025-03-05")
    assert cash(firm) == {"ONA": "500.00", "BEN": "5.00", "WED": "5.00"}
