"""Money between clients, between currencies, and held for a creditor."""

import pytest

from tests.bank import cash_accounts, money
from tests.firm import SHARE, S, T


@pytest.fixture
def funded(firm):
    firm.hold("ONA", 1000)
    for client in ("BEN", "OWN"):
        firm.post("cash-deposit", client=client, amount=500, date=T)
    return firm


def blocked(firm):
    return [(row["client"], row["amount"], row["creditor"]) for row in firm.table("cash", "blocks")]


def test_a_transfer_with_a_price_is_paid_for(funded):
    funded.post("transfer", client="ONA", counterparty="BEN", isin=SHARE, quantity=100, price=2, date=S, reference="G")
    assert money(funded) == {"BEN": "300.00", "ONA": "200.00", "OWN": "500.00"}
    assert len(funded.table("cash", "journal", "--from", S)) == 1
    funded.ok("reverse", "G", "--reason", "No")
    assert money(funded) == {"BEN": "500.00", "OWN": "500.00"}


def test_the_firm_owes_the_clients_account_what_it_buys_from_a_client(funded):
    funded.post("cross-transfer", client="ONA", counterparty="OWN", isin=SHARE, quantity=100, price=2, date=S)
    assert cash_accounts(funded)["clients due"] == "-200.00"
    funded.post("top-up", amount=200, date=S)
    assert cash_accounts(funded) == {
        "clients bank": "-700.00",
        "clients free": "700.00",
        "firm bank": "-300.00",
        "firm free": "300.00",
    }


def test_currencies_are_exchanged_at_the_stated_rate(funded):
    terms = {"client": "BEN", "to_currency": "usd", "rate": "1.08345", "date": S}
    assert "only 500.00" in funded.try_post("cash-exchange", amount=501, **terms).err
    funded.post("cash-exchange", amount=100, **terms)
    assert [(row["currency"], row["free"]) for row in funded.table("cash", "balances", "--client", "BEN")] == [
        ("EUR", "400.00"),
        ("USD", "108.35"),
    ]
    funded.ok("verify")


def test_blocked_money_is_the_clients_but_not_free(funded):
    assert "who ordered it" in funded.try_post("cash-block", client="BEN", amount=300, date=S).err
    funded.post("cash-block", client="BEN", amount=300, creditor="Bailiff A", date=S)
    assert (money(funded)["BEN"], money(funded, column="total")["BEN"]) == ("200.00", "500.00")
    assert funded.try_post("cash-withdrawal", client="BEN", amount=201, date=S).code == 1
    funded.post("cash-surrender", client="BEN", amount=100, date=S)
    funded.post("cash-block", client="BEN", amount=50, creditor="Court B", date=S)
    assert "Bailiff A and Court B" in funded.try_post("cash-release", client="BEN", amount=1, date=S).err
    assert "only 50.00" in funded.try_post("cash-release", client="BEN", amount=60, creditor="Court B", date=S).err
    assert blocked(funded) == [("BEN", "200.00", "Bailiff A"), ("BEN", "50.00", "Court B")]


@pytest.mark.parametrize(
    ("binding", "sale", "whose", "creditor"),
    [
        ("seize", "seized-sell", {"creditor": "Bailiff A"}, "Bailiff A"),
        ("seize", "seized-sell", {}, "seizure"),
        ("pledge", "pledged-sell", {"pledgee": "BANK"}, "BANK"),
    ],
)
def test_the_proceeds_of_a_forced_sale_are_blocked_for_the_creditor(funded, binding, sale, whose, creditor):
    funded.post(binding, client="ONA", isin=SHARE, quantity=1000, date=T, **whose)
    funded.post(sale, client="ONA", isin=SHARE, quantity=400, price=2, commission=8, date=T, reference="F")
    for step in ("prepare", "settle"):
        funded.post(sale, step, reference="F", date=S, document="S1")
    assert (money(funded)["ONA"], blocked(funded)) == ("0.00", [("ONA", "792.00", creditor)])
