"""Whatever `breaks list` proposes, `breaks match` accepts."""

import shlex

import pytest

from tests.firm import SHARE, S, T
from tests.statements import NEXT_DAY, Move, confirmation, deal, mt535, mt536, refuse, take
from tests.tui.clerk import at_the_desk

KEEP = ["--keep-breaks"]


def follow(firm):
    """Match the first break as proposed, and give what was said."""
    found = next(row for row in firm.table("breaks", "list") if row["match"])
    said = firm.ok("breaks", "match", found["id"], *shlex.split(found["match"])).err
    assert firm.table("breaks", "list") == []
    firm.ok("verify")
    return said


@pytest.mark.parametrize(("netted", "market"), [(True, "central"), (False, "central"), (False, "block")])
def test_purchases_and_sales_that_net_to_a_line(firm, netted, market):
    firm.hold("ONA", 100)
    take(firm, mt536(Move(200, "N1", netted=netted)), options=KEEP)
    deal(firm, "T 1", -100, market=market)
    for number in range(5):
        deal(firm, f"B{number}", 60, "BEN", market=market)
    follow(firm)
    assert firm.balances() == {"21": -300, "11:BEN": 300}
    if netted:
        assert firm.entries("--from", S, "--account", "21") == ["21 / 2231 200"]


def test_a_holding_that_differs_by_an_open_deal_and_the_statement_that_comes_later(firm):
    deal(firm, "T1", 100)
    take(firm, mt535({SHARE: 100}))
    follow(firm)
    take(firm, mt536(Move(100, netted=True)))
    assert (firm.balances("--as-of", S), firm.table("breaks", "list")) == ({"21": -100, "11:ONA": 100}, [])


def test_a_receipt_that_came_before_its_trade_under_the_same_reference(firm):
    take(firm, mt536(Move(100, "T1")))
    deal(firm, "T1", 100, market="block")
    firm.post("block-buy", "prepare", reference="T1", date=S)
    assert "already been received" in firm.try_post("block-buy", "settle", reference="T1", date=S, document="ST").err
    follow(firm)
    assert firm.balances() == {"21": -100, "11:ONA": 100}


def test_a_deal_dated_after_its_receipt_takes_it_over_on_its_own_day(firm):
    take(firm, mt536(Move(100)))
    deal(firm, "T1", 100, market="block", date=NEXT_DAY, settlement_date=NEXT_DAY)
    assert f"It is dated {NEXT_DAY}" in follow(firm)
    assert [firm.balances("--as-of", day) for day in (S, NEXT_DAY)] == [
        {"21": -100, "243": 100},
        {"21": -100, "11:ONA": 100},
    ]


@pytest.mark.parametrize("reversal", [False, True])
def test_a_movement_of_a_closed_day_is_kept_and_booked_on_an_open_one(firm, reversal):
    deal(firm, "T1", 100, market="block")
    if reversal:
        take(firm, confirmation(Move(100, "T1")))
    firm.ok("day", "close", "--date", S)
    closed, late = firm.entries(), confirmation(Move(100, "T1", reversal=reversal), "LATE")
    assert "--keep-breaks" in refuse(firm, late)
    take(firm, late, options=KEEP)
    assert "It is dated" in follow(firm)
    assert (firm.entries("--to", S), firm.balances().get("11:ONA")) == (closed, None if reversal else 100)


def test_an_unknown_receipt_of_a_closed_day_still_reaches_243(firm):
    firm.ok("day", "close", "--date", S)
    take(firm, mt536(Move(9)), options=KEEP)
    firm.ok("breaks", "match", "M1")
    assert firm.balances() == {"21": -9, "243": 9}


def test_a_sale_that_nothing_covers_is_not_proposed(firm):
    firm.hold("BEN", 100)
    deal(firm, "T1", -100, short_reason="It happened")
    take(firm, mt536(Move(-100, day=NEXT_DAY), day=NEXT_DAY), options=KEEP)
    assert [(row["match"], "T1" in row["cause"]) for row in firm.table("breaks", "list")] == [("", False)]


def test_a_reference_that_plays_no_part_is_not_passed_over(firm):
    take(firm, mt536(Move(100)))
    deal(firm, "T1", 100)
    deal(firm, "T2", 5)
    assert "fits without T2" in firm.refused("breaks", "match", "M1", "T1", "T2")


def test_the_desk_offers_the_proposal(firm):
    firm.hold("ONA", 100)
    take(firm, mt536(Move(200, netted=True)), options=KEEP)
    deal(firm, "T1", -100)
    deal(firm, "T2", 300, "BEN")

    async def task(clerk):
        await clerk.press("7", "m", "enter", "enter")

    at_the_desk(firm.path, task)
    assert firm.balances() == {"21": -300, "11:BEN": 300}


def test_a_line_of_a_deal_that_is_not_booked_yet_is_not_the_net_of_others_with_other_money(firm):
    firm.hold("ONA", 170)
    deal(firm, "T1", -170, price="1")
    deal(firm, "T2", 230, "BEN", price="1")
    table = f"date,isin,quantity,direction,reference,amount\n{S},{SHARE},60,receive,T3,151.20\n"
    take(firm, table, options=KEEP)
    assert [row["match"] for row in firm.table("breaks", "list")] == [""]


def test_a_net_is_not_proposed_for_one_deal_while_another_is_due_that_nothing_reports_as_failing(firm):
    firm.hold("ONA", 350)
    deal(firm, "T1", -50)
    deal(firm, "T2", -300)
    take(firm, mt536(Move(-50, netted=True)), options=KEEP)
    assert [(row["match"], "T2 did not settle" in row["cause"]) for row in firm.table("breaks", "list")] == [("", True)]
    deal(firm, "T3", 300, "BEN")
    follow(firm)
    assert firm.balances() == {"21": -300, "11:BEN": 300}


@pytest.mark.parametrize(("reserved", "match"), [(270, ""), (128, "OUT1")])
def test_a_delivery_that_has_lost_its_cover_is_not_proposed_for_what_another_reserves(firm, reserved, match):
    firm.hold("ONA", 578)
    take(firm, mt536(Move(-300, "OUT1")), options=KEEP)
    terms = {"client": "ONA", "isin": SHARE, "date": T}
    firm.post("fop-out", reference="OUT2", quantity=reserved, **terms)
    firm.post("fop-out", reference="OUT1", quantity=300, **terms)
    firm.post("seize", reference="SEIZED", quantity=150, **terms)
    assert [row["match"] for row in firm.table("breaks", "list")] == [match]
    assert (firm.run("breaks", "match", "M1", "OUT1").code == 0) == bool(match)
