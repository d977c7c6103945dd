"""A deal that an event has replaced had settled by the record date, and its statement comes late."""

import shlex

import pytest

from tests.firm import SHARE, S, T
from tests.ledger.events.test_adjusting import PAID, RECORD, breaks, event, held, money
from tests.ledger.events.test_open_deals import claims, open_deals, trade
from tests.statements import NEXT_DAY, Move, mt536, take


def follow(firm, *moves, day=S):
    take(firm, mt536(*moves, day=day), options=["--keep-breaks"])
    for row in firm.table("breaks", "list"):
        firm.ok("breaks", "match", row["id"], *shlex.split(row["match"]))


@pytest.fixture
def split(firm):
    firm.hold("ONA", 1000)
    trade(firm, "buy", "ONA", "BUY")
    event(firm, "split", "--ratio", "2:1")
    return firm


@pytest.mark.parametrize("netted", [False, True])
@pytest.mark.parametrize("closed", [False, True])
def test_a_deal_that_had_settled_before_the_split_which_replaced_it_settles_in_the_old_securities(firm, netted, closed):
    firm.hold("ONA", 1000)
    trade(firm, "sell", "ONA", "SALE")
    trade(firm, "buy", "BEN", "BUY", 40)
    event(firm, "split", "--ratio", "2:1")
    if closed:
        firm.ok("day", "close", "--date", PAID)
    moves = [Move(-60, netted=True)] if netted else [Move(-100, "SALE"), Move(40, "BUY")]
    take(firm, mt536(*moves), options=["--keep-breaks"])
    for row in firm.table("breaks", "list"):
        assert "as before CA" in row["cause"]
        firm.ok("breaks", "match", row["id"], *shlex.split(row["match"]))
    assert held(firm) == {"11:ONA": 1800, "11:BEN": 80}
    assert (money(firm), open_deals(firm), claims(firm), breaks(firm)) == (
        {"ONA": "200.00", "BEN": "-80.00"},
        [],
        [],
        [],
    )
    firm.ok("verify")


def test_a_late_sale_that_a_reverse_split_has_left_too_few_for_says_what_to_do(firm):
    firm.hold("ONA", 150)
    trade(firm, "sell", "ONA", "SALE")
    event(firm, "reverse-split", "--ratio", "1:10")
    take(firm, mt536(Move(-100, "SALE")), options=["--keep-breaks"])
    assert [row["match"] for row in firm.table("breaks", "list")] == [""]
    assert "Reverse CA, match this" in firm.refused("breaks", "match", "M1", "SALE#2")
    firm.ok("reverse", "CA", "--reason", "A statement was late")
    firm.ok("breaks", "match", "M1", "SALE")
    event(firm, "reverse-split", "--ratio", "1:10")
    assert (held(firm), money(firm), breaks(firm)) == ({"11:ONA": 5}, {"ONA": "200.00"}, [])


def test_a_part_in_the_old_securities_does_not_leave_its_rest_in_them(firm):
    firm.hold("ONA", 1000)
    trade(firm, "sell", "ONA", "SALE")
    event(firm, "split", "--ratio", "2:1")
    take(firm, mt536(Move(-30, "SALE")), options=["--keep-breaks"])
    assert "Reverse CA" in firm.refused("breaks", "match", "M1", "SALE")
    assert open_deals(firm) == [("SALE", SHARE, "200", "200.00")]


def test_a_sale_after_the_split_may_rest_on_a_purchase_whose_statement_is_late(firm):
    firm.hold("ONA", 100)
    trade(firm, "buy", "ONA", "BUY")
    event(firm, "split", "--ratio", "3:1")
    firm.post("central-sell", date=PAID, reference="SALE", client="ONA", isin=SHARE, quantity=550)
    take(firm, mt536(Move(100, "BUY")), options=["--keep-breaks"])
    assert "differences in CA were booked" in firm.ok("breaks", "match", "M1", "BUY#2").err
    assert (held(firm)["11:ONA"], breaks(firm)) == (600, [])


def test_reversing_the_event_afterwards_leaves_the_deal_once(split):
    follow(split, Move(100, "BUY"))
    assert "BUY#3 has since taken its settle step" in split.refused("reverse", "CA", "--reason", "Wrong")
    split.ok("reverse", "BUY#3", "--reason", "Wrong")
    split.ok("reverse", "BUY#3", "--reason", "Wrong")
    split.ok("reverse", "CA", "--reason", "Wrong")
    split.ok("breaks", "match", "M1", "BUY")
    assert (held(split), money(split), open_deals(split)) == ({"11:ONA": 1100}, {"ONA": "-200.00"}, [])
    split.ok("verify")


def test_money_that_was_corrected_after_the_event_stays_corrected(split):
    split.ok("correct", "BUY#2", "--amount", "250", "--commission", "10", "--reason", "Contract note")
    follow(split, Move(100, "BUY"))
    assert (held(split), money(split), open_deals(split)) == ({"11:ONA": 2200}, {"ONA": "-260.00"}, [])


def test_if_the_depository_takes_it_back_the_event_replaces_it_again(split):
    follow(split, Move(100, "BUY"))
    follow(split, Move(100, "BUY", day=NEXT_DAY, reversal=True), day=NEXT_DAY)
    split.ok("events", "adjust", "CA")
    assert (held(split)["11:ONA"], open_deals(split), breaks(split)) == (2000, [("BUY", SHARE, "200", "200.00")], [])
    split.ok("verify")


@pytest.mark.parametrize(("record", "day"), [(RECORD, PAID), (S, S)])
def test_the_line_of_one_fill_never_settles_what_replaced_another(firm, record, day):
    firm.hold("ONA", 1000)
    rows = f"{T},BUY,buy,{SHARE},ONA,100,2\n{T},BUY,buy,{SHARE},ONA,200,1\n"
    firm.ok("import", "trades", firm.file("fills.csv", "date,reference,side,isin,client,quantity,price\n" + rows))
    event(firm, "split", "--ratio", "2:1", record=record, day=day)
    take(firm, mt536(Move(200, "BUY")), options=["--keep-breaks"])
    assert "as before CA" in firm.refused("breaks", "match", "M1")
    firm.ok("breaks", "match", "M1", "BUY#4")
    assert (held(firm)["11:ONA"], open_deals(firm)) == (2400, [("BUY", SHARE, "200", "200.00")])


def test_a_late_sale_may_rest_on_a_late_purchase(firm):
    firm.hold("ONA", 1000)
    trade(firm, "buy", "ONA", "BUY")
    trade(firm, "sell", "ONA", "SALE", 1100)
    event(firm, "split", "--ratio", "2:1")
    follow(firm, Move(-1100, "SALE"), Move(100, "BUY"))
    assert (held(firm), money(firm), breaks(firm)) == ({}, {"ONA": "2000.00"}, [])


def test_a_deal_that_the_event_only_ended_names_the_way_round(firm):
    firm.hold("ONA", 1000)
    trade(firm, "buy", "ONA", "BUY", 5)
    event(firm, "reverse-split", "--ratio", "1:10")
    take(firm, mt536(Move(5, "BUY")), options=["--keep-breaks"])
    assert ["Reverse CA" in row["cause"] for row in firm.table("breaks", "list")] == [True]
    assert "Reverse CA, match this" in firm.refused("breaks", "match", "M1", "BUY")
