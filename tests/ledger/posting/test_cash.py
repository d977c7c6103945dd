"""The cash book: free, reserved and in-settlement money, with clients' apart from the firm's."""

import pytest

from tests.firm import BOND, OPENING, SHARE, S, T

DEAL = {"reference": "T-1", "isin": SHARE, "client": "ONA", "quantity": 100}


@pytest.fixture
def funded(firm):
    firm.post("cash-deposit", date=OPENING, client="ONA", amount="1000.00")
    return firm


def money(firm, *filters):
    """ONA's free, reserved, in-settlement and expected money."""
    (row,) = firm.table("cash", "balances", "--client", "ONA", *filters)
    return " ".join(row[name] for name in ("free", "reserved", "in_settlement", "expected"))


def accounts(firm):
    return {(row["whose"], row["account"]): (row["debit"], row["credit"]) for row in firm.table("cash", "accounts")}


@pytest.mark.parametrize(
    ("operation", "states"),
    [
        ("central-buy", ["710.00 290.00 0.00 0.00", "710.00 0.00 290.00 0.00", "710.00 0.00 0.00 0.00"]),
        ("central-sell", ["1000.00 0.00 0.00 290.00", "1000.00 0.00 0.00 290.00", "1290.00 0.00 0.00 0.00"]),
    ],
)
def test_43_45_money_follows_a_deal_day_by_day(funded, operation, states):
    funded.hold("ONA", 100)
    funded.post(operation, date=T, price="2.90", **DEAL)
    funded.post(operation, "prepare", date="2025-03-04", reference="T-1")
    funded.post(operation, "settle", date=S, reference="T-1", document="ST-1")
    assert [money(funded, "--as-of", day) for day in (T, "2025-03-04", S)] == states
    total = states[-1].split()[0]
    assert accounts(funded) == {("clients", "bank"): (total, "0.00"), ("clients", "free"): ("0.00", total)}


def test_a_cancelled_purchase_frees_its_money(funded):
    funded.post("central-buy", date=T, price="2.90", **DEAL)
    funded.post("central-buy", "cancel", date=T, reference="T-1")
    assert money(funded) == "1000.00 0.00 0.00 0.00"


def test_an_amount_is_rounded_half_up(funded):
    funded.post("central-buy", date=T, price="0.00125", **DEAL)
    assert money(funded) == "999.87 0.13 0.00 0.00"


@pytest.mark.parametrize("operation", ["cash-withdrawal", "fee"])
@pytest.mark.parametrize("day", [OPENING, S], ids=["back-dated", "later"])
def test_reserved_money_cannot_be_taken(funded, operation, day):
    funded.post("central-buy", date=T, price="2.90", **DEAL)
    assert "710.00" in funded.refused("post", operation, "--date", day, "--client", "ONA", "--amount", "710.01")
    funded.post(operation, date=day, client="ONA", amount="710.00")
    assert money(funded) == "0.00 290.00 0.00 0.00"


def test_a_shortfall_on_a_trade_is_a_warning_and_an_exception(funded):
    assert "200.00" in funded.post("central-buy", date=T, price="12", **DEAL).err
    assert [row["client"] for row in funded.table("exceptions")] == ["ONA"]


def test_a_fee_moves_from_the_clients_bank_account_to_the_firms(funded):
    funded.post("cash-deposit", date=T, client="OWN", amount="40")
    funded.post("fee", date=T, client="ONA", amount="12.50")
    assert accounts(funded) == {
        ("clients", "bank"): ("987.50", "0.00"), ("clients", "free"): ("0.00", "987.50"),
        ("firm", "bank"): ("52.50", "0.00"), ("firm", "free"): ("0.00", "40.00"), ("firm", "fees"): ("0.00", "12.50"),
    }  # fmt: skip


def test_currencies_are_kept_apart(funded):
    funded.post("cash-deposit", date=T, client="ONA", amount="5", currency="USD")
    assert funded.try_post("cash-withdrawal", date=T, client="ONA", amount="6", currency="USD").code == 1
    assert {row["currency"]: row["free"] for row in funded.table("cash", "balances")} == {
        "EUR": "1000.00",
        "USD": "5.00",
    }


@pytest.mark.parametrize(("step", "free"), [("settle", "10.00"), ("fail", "1000.00")])
def test_a_subscription_is_paid_or_refunded(funded, step, free):
    funded.post("auction-buy", date=T, reference="A-1", isin=BOND, client="ONA", quantity=10, price=99)
    funded.post("auction-buy", step, date=S, reference="A-1", document="ST-1")
    assert money(funded) == f"{free} 0.00 0.00 0.00"


@pytest.mark.parametrize("amount", ["0", "-5", "1.005"])
def test_an_impossible_amount_is_refused(firm, amount):
    assert firm.try_post("cash-deposit", date=T, client="ONA", amount=amount).code in (1, 2)
    assert firm.table("cash", "journal") == []
