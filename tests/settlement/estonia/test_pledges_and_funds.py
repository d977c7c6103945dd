"""Parts 4-7: pledges, fund units, subscriptions and the voting freeze."""

from decimal import Decimal

import pytest

from tests.settlement.estonia.register import COMPANY, FUND, LATVIAN, SHARE, day, fop, terms

PLEDGE = f"A pledge reference=P folio=A1 requesting_folio=B2 isin={SHARE} quantity=70"
LISTING = f"DEPO list-security isin={FUND} kind=fund-unit bank_account=221"


def test_4_1_and_4_2_the_pledgors_operator_registers_and_the_pledgees_deletes(tallinn):
    assert "§2.2.1" in tallinn.refused(PLEDGE.replace("A ", "B ", 1))
    tallinn.do(PLEDGE)
    assert "§4.1.1" in tallinn.refused(PLEDGE.replace("=P", "=Q"))
    assert "§4.2.1" in tallinn.refused("A free order_reference=P")
    assert "§4.3.1" in tallinn.refused("A move-account folio_out=A1 broker_in=B")
    assert "§2.4.2" in tallinn.refused("B close-account folio=B2")
    tallinn.do("B free order_reference=P")
    assert (tallinn.held(), tallinn.rows("freezes", "kind")) == ({"A1": 100}, [])


def test_4_1_2_the_articles_may_forbid_a_pledge(tallinn):
    tallinn.do(f"DEPO list-security isin={SHARE} kind=share pledge_prohibited=yes")
    assert "§4.1.2" in tallinn.refused(PLEDGE)


def test_4_1_5_a_pledgee_without_an_account_is_only_recorded(tallinn):
    tallinn.do(f"A open-account reference=A9 account_category=pledgee {COMPANY}", PLEDGE.replace("B2", "A9"))
    assert "holds no securities" in tallinn.refused(f"A {fop('A1', 'A9', 1)}")
    tallinn.do("A free order_reference=P")


def test_4_3_1_pledged_securities_move_with_the_pledgees_consent_and_stay_pledged(tallinn):
    tallinn.do(PLEDGE)
    assert "§4.3.1" in tallinn.refused(f"A {fop('A1', 'B1', 31)}")
    assert "§4.3.1" in tallinn.refused(f"A {fop('A1', 'B1', 31)} pledge=P")
    assert "§4.3.1" in tallinn.refused("A consent order_reference=P")
    tallinn.do("B consent order_reference=P quantity=50", f"A {fop('A1', 'B1', 31)} pledge=P reference=F")
    assert "§4.3.1" in tallinn.refused(f"A {fop('A1', 'B1', 20)} pledge=P")
    tallinn.do("B accept order_reference=F", f"A {terms('both', 'A', quantity=19)} reference=N")
    tallinn.do(
        "A allocate order_reference=N side=sell folio=A1 quantity=19 pledge=P",
        "A allocate order_reference=N side=buy folio=A2 quantity=19",
    )
    assert tallinn.at(0).held() == {"A1": (50, 20), "A2": (19, 19), "B1": (31, 31)}
    tallinn.at(1, "09:00").do("B free order_reference=P")
    assert tallinn.held() == {"A1": 50, "A2": 19, "B1": 31}


@pytest.mark.parametrize(
    ("fate", "deals"),
    [("return", [(8, "98.40", "1.60"), (0, "11.00", "11.00")]),
     ("fund", [(8, "100.00", "1.60"), (0, "11.00", "11.00")]),
     ("carry", [(8, "100.00", "1.60"), (1, "11.00", "0.30")])],
)  # fmt: skip
def test_5_2_a_contribution_buys_whole_units_and_the_remainder_follows_the_funds_conditions(tallinn, fate, deals):
    tallinn.do(f"{LISTING} remainder={fate}", f"DEPO fund-price isin={FUND} price=12.30 redemption_price=12")
    tallinn.do("B contribute bank_account=221 folio=B1 amount=100", "B contribute bank_account=221 folio=B1 amount=11")
    assert tallinn.at(0).rows("funds", "quantity", "amount", "remainder") == [
        (size, *map(Decimal, sums)) for size, *sums in deals
    ]
    assert tallinn.held(FUND)["B1"] == sum(size for size, _, _ in deals)


def test_5_2_2_a_payment_is_an_application_only_with_both_numbers(tallinn):
    tallinn.do(LISTING)
    assert "§5.2.2.1" in tallinn.refused("B contribute bank_account=222 folio=B1 amount=100")
    assert "§5.2.2.2" in tallinn.refused("B contribute bank_account=221 folio=99000000000 amount=100")


def test_5_3_units_are_frozen_until_the_price_of_their_day_is_paid(tallinn):
    assert "§5.1.2" in tallinn.refused(f"A redeem isin={FUND} folio=A1 quantity=30")
    tallinn.do(f"{LISTING} price_days=1", f"DEPO fund-price isin={FUND} price=99 redemption_price=99")
    tallinn.do(f"A redeem isin={FUND} folio=A1 quantity=30")
    assert tallinn.at(0).held(FUND) == {"A1": (100, 30)}
    tallinn.at(1, "09:00").do(f"DEPO fund-price isin={FUND} price=11 redemption_price=10.5555 price_date={day(0)}")
    assert (tallinn.at(1).held(FUND), tallinn.rows("funds", "amount")) == ({"A1": 70}, [(Decimal("316.67"),)])


def test_6_subscriptions_within_the_circular_make_the_list(tallinn):
    circular = f"DEPO circular reference=C isin={SHARE} last_day={day(4)} price=2 minimum=10 maximum=50"
    assert "§6.1" in tallinn.refused(f"{circular} first_day={day(2)}")
    tallinn.do(f"{circular} first_day={day(3)}")
    order = "subscribe order_reference=C folio"
    assert "§6.3" in tallinn.refused(f"A {order}=A1 quantity=10")
    tallinn.at(3, "09:00").do(
        f"A {order}=A1 quantity=45", f"B {order}=B1 quantity=10 reference=S", f"B {order}=B2 quantity=20"
    )
    assert "minimum" in tallinn.refused(f"A {order}=A2 quantity=9")
    assert "maximum" in tallinn.refused(f"A {order}=A1 quantity=10")
    tallinn.do("B withdraw order_reference=S")
    assert "§6.3" in tallinn.at(5, "09:00").refused(f"A {order}=A2 quantity=10")
    assert tallinn.rows("subscribers", "name", "quantity", "amount") == [("A1", 45, 90), ("B2", 20, 40)]


def test_7_1_a_voting_freeze_lists_the_voter_until_latvia_lifts_it(tallinn):
    freeze = f"A voting-freeze reference=V folio=A1 isin={LATVIAN} quantity=80"
    assert "§7.1.1" in tallinn.refused(freeze)
    tallinn.do(f"DEPO list-security isin={LATVIAN} kind=share foreign_issuer=yes", freeze)
    assert tallinn.rows("voters", "name", "quantity") == [("A1", 80)]
    assert "§7.1.2" in tallinn.refused(f"A {fop('A1', 'B1', 21, LATVIAN)}")
    assert "§7.1.4" in tallinn.refused("A free order_reference=V")
    tallinn.do("LCD free order_reference=V")
    assert (tallinn.rows("voters", "name"), tallinn.held(LATVIAN)) == ([], {"A1": 100})


def test_4_3_1_consent_ends_with_its_pledge(tallinn):
    tallinn.do(f"A pledge reference=P folio=A1 requesting_folio=B1 isin={SHARE} quantity=60")
    tallinn.do("B consent order_reference=P", "B free order_reference=P")
    assert "§4.3.1" in tallinn.refused(f"A {fop('A1', 'A2')} pledge=P")


def test_5_2_5_money_is_returned_if_the_issue_would_outgrow_eleven_digits(tallinn):
    tallinn.do(LISTING, f"DEPO fund-price isin={FUND} price=0.01 redemption_price=0.01")
    tallinn.do("B contribute reference=C bank_account=221 folio=B1 amount=999999999.00")
    assert (tallinn.at(0).state("C"), tallinn.held(FUND)) == ("terminated §5.2.5", {"A1": 100})
