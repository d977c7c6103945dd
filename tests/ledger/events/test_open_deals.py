"""Deals that are open over a record date: claims, and replacing them."""

from tests.firm import BOND, OTHER_SHARE, SHARE, S, T
from tests.ledger.events.test_adjusting import PAID, event, held, money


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
    assert "ONA owes 50.00" in event(firm, "dividend", "--price", "0.5").err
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
