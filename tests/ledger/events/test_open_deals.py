"""Deals that are open over a record date: claims, and replacing them."""

import pytest

from tests.firm import BOND, OTHER_SHARE, SHARE, S, T
from tests.ledger.events.test_adjusting import PAID, RECORD, breaks, event, held, money
from tests.statements import Move, mt536, take


def trade(firm, side, client, reference, quantity=100, isin=SHARE, price="2"):
    terms = {"client": client, "isin": isin, "quantity": quantity, "price": price, "settlement_date": S}
    firm.post(f"central-{side}", date=T, reference=reference, **terms)


def claims(firm):
    return [
        (row["reference"], row["quantity"] or row["amount"], row["status"]) for row in firm.table("events", "claims")
    ]


def open_deals(firm, *day):
    return [(row["reference"], row["isin"], row["remaining"], row["amount"]) for row in firm.table("operations", *day)]


def test_the_late_seller_owes_the_dividend_and_the_late_buyer_is_owed_it(firm):
    firm.hold("ONA", 1000)
    trade(firm, "sell", "ONA", "SALE")
    trade(firm, "buy", "BEN", "BUY", 40)
    assert "ONA is due -50.00" in event(firm, "dividend", "--price", "0.5").err
    assert claims(firm) == [("SALE", "-50.00", "open"), ("BUY", "20.00", "open")]
    for _ in range(2):
        firm.ok("events", "claim", "CA", "SALE", "--date", "2025-03-14")
        assert money(firm)["ONA"] == "450.00"
    assert claims(firm)[0] == ("SALE", "-50.00", "paid")
    assert "Reverse CA/SALE first" in firm.refused("reverse", "CA", "--reason", "Wrong")
    firm.ok("reverse", "CA/SALE", "--reason", "Not paid")
    assert claims(firm)[0] == ("SALE", "-50.00", "open")
    firm.ok("verify")


def test_a_claim_on_a_bonus_issue_is_in_securities(firm):
    firm.hold("ONA", 1000)
    trade(firm, "buy", "BEN", "BUY", 45)
    event(firm, "bonus", "--ratio", "1:10")
    firm.ok("events", "claim", "CA", "BUY", "--date", "2025-03-14", "--document", "ST-3")
    assert held(firm)["11:BEN"] == 4
    firm.ok("verify")


def test_a_split_replaces_a_deal_under_its_reference_and_for_the_same_money(firm):
    firm.hold("ONA", 1000)
    trade(firm, "sell", "ONA", "SALE")
    event(firm, "split", "--ratio", "3:1")
    assert open_deals(firm) == [("SALE", SHARE, "300", "200.00")]
    assert open_deals(firm, "--as-of", "2025-03-11") == open_deals(firm, "--all", "--as-of", "2025-03-11")[1:]
    assert open_deals(firm, "--as-of", "2025-03-11") == [("SALE", SHARE, "100", "200.00")]
    assert "tierbook reverse CA" in firm.refused("reverse", "SALE", "--reason", "Wrong")
    for step in ("prepare", "settle"):
        firm.post("central-sell", step, date=PAID, reference="SALE", document="ST-3")
    assert (held(firm), money(firm)) == ({"11:ONA": 2700}, {"ONA": "200.00"})
    firm.ok("verify")


def test_reversing_the_event_gives_the_old_deal_back(firm):
    firm.hold("ONA", 1000)
    trade(firm, "buy", "BEN", "BUY")
    event(firm, "assimilation", "--into", OTHER_SHARE, "--ratio", "1:2")
    assert open_deals(firm) == [("BUY", OTHER_SHARE, "50", "200.00")]
    firm.ok("reverse", "CA", "--reason", "Wrong")
    assert open_deals(firm) == [("BUY", SHARE, "100", "200.00")]
    firm.ok("verify")


def test_a_redemption_ends_a_deal_and_leaves_the_difference_as_a_claim(firm):
    firm.hold("ONA", 10, BOND)
    trade(firm, "sell", "ONA", "SALE", 4, BOND, "99")
    event(firm, "redemption", isin=BOND)
    assert (open_deals(firm), claims(firm)) == ([], [("SALE", "-4.00", "open")])
    firm.ok("events", "claim", "CA", "SALE", "--date", PAID)
    assert money(firm) == {"ONA": "996.00"}


def settle(firm, side, reference, day):
    for step in ("prepare", "settle"):
        said = firm.post(f"central-{side}", step, date=day, reference=reference, document="ST-3").err
    return said


def test_a_paid_claim_whose_deal_had_settled_in_time_is_a_break(firm):
    firm.hold("ONA", 1000)
    trade(firm, "sell", "ONA", "SALE")
    event(firm, "dividend", "--price", "1")
    firm.ok("events", "claim", "CA", "SALE", "--date", PAID)
    assert "tierbook reverse CA/SALE" in settle(firm, "sell", "SALE", "2025-03-07")
    firm.ok("events", "adjust", "CA")
    assert breaks(firm) == [("claim", "-100.00")]
    assert "CA/SALE" in firm.refused("verify")
    firm.ok("reverse", "CA/SALE", "--reason", "It had settled")
    assert (money(firm), breaks(firm)) == ({"ONA": "1100.00"}, [])


@pytest.mark.parametrize("day", [RECORD, PAID])
def test_a_deal_that_a_split_replaces_keeps_its_claim_to_the_dividend(firm, day):
    firm.hold("ONA", 1000)
    trade(firm, "buy", "BEN", "BUY")
    event(firm, "split", "--ratio", "2:1", reference="SPLIT", day=day)
    event(firm, "dividend", "--price", "1")
    assert claims(firm) == [("BUY#1", "100.00", "open")]


@pytest.mark.parametrize(
    ("side", "client", "terms", "shares", "cash"),
    [
        ("sell", "ONA", ("split", "--ratio", "2:1"), {"11:ONA": 1800}, {"ONA": "200.00"}),
        ("buy", "BEN", ("reverse-split", "--ratio", "1:10"), {"11:ONA": 100, "11:BEN": 10}, {"BEN": "-200.00"}),
        ("buy", "BEN", ("redemption", "--price", "12"), {}, {"ONA": "12000.00", "BEN": "1000.00"}),
    ],
)
def test_what_settles_in_old_securities_after_the_record_date_has_a_claim(firm, side, client, terms, shares, cash):
    firm.hold("ONA", 1000)
    trade(firm, side, client, "DEAL")
    settle(firm, side, "DEAL", "2025-03-11")
    assert "have claims: DEAL" in event(firm, *terms).err
    firm.ok("events", "claim", "CA", "DEAL", "--date", PAID, "--document", "ST-4")
    assert (held(firm), money(firm)) == (shares, cash)
    firm.ok("verify")


def test_a_net_that_settled_in_time_and_was_booked_late_has_no_claim(firm):
    firm.hold("ONA", 1000)
    trade(firm, "sell", "ONA", "SALE")
    trade(firm, "buy", "BEN", "BUY", 140)
    firm.ok("day", "close", "--date", RECORD)
    take(firm, mt536(Move(40, netted=True)), options=["--keep-breaks"])
    firm.ok("breaks", "match", "M1", "SALE", "BUY")
    event(firm, "dividend", "--price", "1")
    assert ([row["cash"] for row in firm.table("events", "shares", "CA")], claims(firm)) == (["140.00", "900.00"], [])


def like_claims(firm, *clients):
    """Each client bought 45 over a bonus issue of one for ten, and so is owed 4."""
    firm.hold("ONA", 1000)
    rows = "".join(f"{T},BUY,buy,{SHARE},{client},45,2.{place}\n" for place, client in enumerate(clients))
    firm.ok("import", "trades", firm.file("fills.csv", "date,reference,side,isin,client,quantity,price\n" + rows))
    event(firm, "bonus", "--ratio", "1:10")


def claims_receipts(firm, *numbers):
    rows = "".join(f"2025-03-14,{SHARE},4,receive,CA/BUY,N{number}\n" for number in numbers)
    table = firm.file("claims.csv", "date,isin,quantity,direction,reference,depository_reference\n" + rows)
    firm.ok("import", "statement", table, "--supplement")


def test_like_claims_each_take_one_of_their_like_receipts_out_of_243(firm):
    like_claims(firm, "BEN", "BEN", "BEN")
    claims_receipts(firm, 1, 2, 3)
    assert firm.balances()["243"] == 12
    firm.ok("events", "claim", "CA", "BUY", "--date", "2025-03-14", "--document", "ST-3")
    assert (held(firm)["11:BEN"], firm.balances().get("243"), firm.table("breaks", "list")) == (12, None, [])
    firm.ok("verify")


def test_a_receipt_confirms_any_of_one_clients_like_claims(firm):
    like_claims(firm, "BEN", "BEN")
    firm.ok("events", "claim", "CA", "BUY", "--date", "2025-03-14", "--document", "ST-3")
    claims_receipts(firm, 1)
    assert (held(firm)["11:BEN"], firm.balances().get("243")) == (8, None)


def test_the_list_names_the_claims_that_a_receipt_may_be(firm):
    like_claims(firm, "BEN", "WED")
    firm.ok("events", "claim", "CA", "BUY", "--date", "2025-03-14", "--document", "ST-3")
    claims_receipts(firm, 1)
    (row,) = [row for row in firm.table("breaks", "list") if row["kind"] == "in 243"]
    assert row["cause"] == "equals deal CA/BUY.1 or CA/BUY.2"
    firm.ok("breaks", "match", row["id"], "CA/BUY.2")
    assert "243" not in firm.balances()


def test_a_sale_that_stood_over_the_record_date_counts_though_it_is_reported_after_its_reversal(firm):
    firm.hold("ONA", 1000)
    trade(firm, "sell", "ONA", "SALE")
    event(firm, "dividend", "--price", "0.5")
    take(firm, mt536(Move(-100, "SALE", day="2025-03-11", reversal=True), day="2025-03-11"), options=["--keep-breaks"])
    take(firm, mt536(Move(-100, "SALE", day="2025-03-13"), day="2025-03-13"))
    assert "cancel out" in take(firm, mt536(Move(-100, "SALE", day=RECORD), day=RECORD))
    assert (breaks(firm), claims(firm)) == ([("event", "50.00")], [])
    firm.ok("events", "adjust", "CA")
    assert money(firm) == {"ONA": "650.00"}
    firm.ok("verify")


def test_a_purchase_that_lay_in_243_over_the_record_date_is_its_buyers_though_it_was_taken_back(firm):
    firm.hold("ONA", 1000)
    take(firm, mt536(Move(100, "BUY", day=RECORD), day=RECORD))
    take(firm, mt536(Move(100, "BUY", day="2025-03-11", reversal=True), day="2025-03-11"))
    trade(firm, "buy", "BEN", "BUY")
    event(firm, "bonus", "--ratio", "1:10")
    assert (held(firm).get("11:BEN"), held(firm).get("242"), claims(firm)) == (10, None, [])
    firm.ok("verify")


def test_a_split_follows_a_transfer_that_could_be_put_right_only_after_it(firm):
    firm.hold("ONA", 1000)
    gift = {"client": "ONA", "isin": SHARE, "quantity": 100, "reference": "GIFT"}
    firm.post("transfer", date="2025-03-11", counterparty="WED", **gift)
    event(firm, "split", "--ratio", "2:1")
    firm.ok("day", "close", "--date", PAID)
    firm.ok("reverse", "GIFT", "--reason", "Not theirs", "--date", "2025-03-13")
    firm.post("transfer", date="2025-03-13", counterparty="BEN", **gift)
    firm.ok("events", "adjust", "CA", "--date", "2025-03-13")
    assert held(firm) == {"11:ONA": 1800, "11:BEN": 200}
