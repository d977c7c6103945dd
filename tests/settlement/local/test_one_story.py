"""The forecast is the engine, and whatever the engine does the book hears."""

import re
from decimal import Decimal
from random import Random

import pytest

from tests.bank import money
from tests.firm import BOND, CLIENTS, SECURITIES, SHARE, Firm, S, T

TALLINN, FUND = "EE3100004466", "EE3600999900"


@pytest.fixture
def local(tmp_path):
    firm = Firm(tmp_path)
    firm.ok("init", "--participant", "1234", "--name", "UAB", "--role", "intermediary", "--depository", "local")
    more = f"{TALLINN},Gamma,share,1\n{FUND},Fund,fund-unit,1\nEE9000000017,Voucher,voucher,1\n"
    firm.ok("import", "securities", firm.file("securities.csv", SECURITIES + more))
    firm.ok("import", "clients", firm.file("clients.csv", CLIENTS.format(own="01")))
    firm.post("cash-deposit", date=T, client="ONA", amount=1500)
    return firm


def trade(firm, name, reference, quantity, client="ONA", **more):
    firm.post(
        name, **{"date": T, "isin": SHARE, "price": 100} | more, reference=reference, client=client, quantity=quantity
    )


def order(firm, kind, /, **fields):
    return firm.run("estonia", "order", kind, *(f"{name}={value}" for name, value in fields.items()))


def fines(firm, reference):
    return [row["amount"] for row in firm.table("settle", "report", "penalties") if row["trade"] == reference]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_forecast_and_the_run_agree(local, seed):
    random = Random(seed)
    for isin in (SHARE, TALLINN):
        local.hold("ONA", 10_000, isin)
    for number in range(6):
        name, isin = (
            random.choice(["central-buy", "central-sell", "block-buy", "block-sell"]),
            random.choice([SHARE, SHARE, TALLINN]),
        )
        is_short = name == "central-sell" and random.random() < 0.4
        trade(
            local,
            name,
            f"T{number}",
            random.randint(1, 900),
            **{"client": "BEN", "short_reason": "Made"} if is_short else {},
            isin=isin,
        )
        fate = random.choice(
            [
                (),
                ("fail",),
                ("fail", "--until", "2025-03-07"),
                ("fail", "--fund"),
                ("withhold",),
                ("postpone", "--to", "2025-03-06"),
            ]
        )
        if fate:
            local.run("settle", fate[0], f"T{number}", *fate[1:])
    before, foreseen = local.path.read_bytes(), local.table("settle", "forecast")
    assert (len(foreseen), local.path.read_bytes()) == (6, before)
    local.ok("settle", "run", "--through", "2025-03-25")
    for row in foreseen:
        last = local.table("steps", row["reference"])[-1]
        day = row["date"] if row["outlook"] == "settles" else row["outlook"].partition("late, ")[2]
        assert (last["date"] if last["step"] in ("settle", "cure") else "") == day, row
        assert Decimal(row["penalty"] or 0) == sum(map(Decimal, fines(local, row["reference"]))), row


def test_penalties_take_each_days_closing_price_and_are_charged_on_once(local):
    """The example of ECSDA's CSDR Penalties Framework, 7.1.1."""
    local.ok("settings", "penalty-other", "0.25")
    local.ok("import", "prices", local.file("prices.csv", f"date,isin,price\n{S},{SHARE},25\n2025-03-06,{SHARE},27\n"))
    trade(local, "central-sell", "SHORT", 5000, price=20, short_reason="Made")
    local.ok("settle", "run", "--through", "2025-03-07")
    assert fines(local, "SHORT") == ["3.13", "3.38", "2.50"]
    for _ in range(2):
        local.ok("settle", "charge", "SHORT", "--date", "2025-03-10")
        assert money(local) == {"ONA": "1490.99"}


def test_a_price_is_either_money_or_a_debts_percentage(local):
    rows = f"date,isin,price,price_percent\n{S},{BOND},,98.5\n"
    assert "no debt" in local.refused("import", "prices", local.file("bad.csv", f"{rows}{S},{SHARE},,50\n"))
    assert "priced in EUR" in local.refused(
        "import", "prices", local.file("usd.csv", f"date,isin,price,currency\n{S},{SHARE},5,USD\n")
    )
    local.ok("import", "prices", local.file("prices.csv", rows))
    assert [(row["price"], row["price_percent"]) for row in local.table("securities", "prices")] == [("", "98.5")]


def test_the_fund_helps_only_the_trade_that_is_named(local):
    trade(local, "central-buy", "WITH", 100, price=2)
    trade(local, "central-buy", "WITHOUT", 100, "BEN", price=3)
    local.ok("settle", "fail", "WITH", "--fund")
    local.ok("settle", "fail", "WITHOUT")
    local.ok("settle", "run", "--through", "2025-03-20")
    assert [row["client"] for row in local.table("holdings")] == ["ONA"]


def test_a_sale_that_the_fund_delivers_for_the_firm_ends_and_keeps_its_penalties(local):
    trade(local, "central-buy", "BUY", 100, "BEN")
    trade(local, "central-sell", "SALE", 100, short_reason="Made")
    local.ok("settle", "fail", "BUY", "--fund", "--until", "2025-03-06")
    local.ok("settle", "fail", "SALE", "--fund", "--until", S)
    local.ok("settle", "run", "--through", "2025-03-21")
    assert (local.table("operations"), local.table("settle", "movements"), fines(local, "SALE")) == (
        [],
        [],
        ["0.50"] * 9,
    )


def test_a_long_statement_is_written_in_pages_with_its_amounts(local):
    rows = "".join(f"{T},B{size},buy,{SHARE},ONA,{size},2\n" for size in range(1, 61))
    local.ok("import", "trades", local.file("trades.csv", f"date,reference,side,isin,client,quantity,price\n{rows}"))
    local.ok("settle", "run", "--through", S, "--folder", "made")
    text = next((local.folder / "made").glob("*STTRAN*")).read_bytes().decode()
    assert max(map(len, re.findall(r"\{4:(.*?)-\}", text, re.DOTALL))) <= 10_000 < len(text)
    assert (text.count(":19A::PSTA//EUR"), local.balances()["11:ONA"]) == (60, 1830)


def test_the_register_follows_a_split_and_knows_a_voucher(local):
    local.hold("ONA", 1000, TALLINN)
    local.hold("ONA", 100, "EE9000000017")
    order(local, "pledge", reference="P1", folio="ONA", requesting_folio="BANK", isin=TALLINN, quantity=600)
    local.ok("settle", "run", "--through", T)
    local.ok("event", "split", TALLINN, "--record-date", T, "--date", "2025-03-04", "--ratio", "2:1", "--document", "S")
    assert (order(local, "free", order_reference="P1").code, local.table("pledges")) == (0, [])
    abroad = {
        "folio_in": "99000003717",
        "broker_in": "DEPO",
        "bargain_type": "foreign-register",
        "bargain_ref_in": 123456,
    }
    assert (
        "3.7.2"
        in order(
            local,
            "fop",
            reference="L1",
            isin="EE9000000017",
            quantity=30,
            folio_out="ONA",
            bargain_ref_out="A",
            **abroad,
        ).err
    )


def test_an_estonian_trade_settles_by_the_estonian_calendar(local):
    trade(local, "central-buy", "T1", 1, isin=TALLINN, date="2025-06-19")
    assert local.table("operations")[0]["settlement_date"] == "2025-06-25"


def test_money_for_fund_units_is_blocked_until_their_price_comes(local):
    account = "EE489900000000000001"
    order(local, "list-security", isin=FUND, kind="fund-unit", bank_account=account)
    order(local, "contribute", reference="K1", bank_account=account, folio="ONA", amount=1000)
    assert (money(local), money(local, column="blocked")) == ({"ONA": "500.00"}, {"ONA": "1000.00"})
    order(local, "fund-price", isin=FUND, price=300, redemption_price=290)
    local.ok("settle", "run", "--through", T)
    assert (money(local, column="total"), money(local), local.balances()["11:ONA"]) == (
        {"ONA": "600.00"},
        {"ONA": "600.00"},
        3,
    )


def test_a_subscription_is_allotted_in_part_and_the_rest_comes_back(local):
    assert (
        order(
            local, "circular", reference="C", isin=TALLINN, first_day="2025-03-17", last_day="2025-03-17", price=10
        ).code
        == 0
    )
    local.ok("settle", "run", "--through", "2025-03-14")
    order(local, "subscribe", reference="W", order_reference="C", folio="ONA", quantity=100)
    assert (money(local), order(local, "allot", order_reference="W", quantity=60).code) == ({"ONA": "500.00"}, 1)
    local.ok("settle", "run", "--through", "2025-03-17")
    assert [order(local, "allot", order_reference="W", quantity=60).code for _ in range(2)] == [0, 1]
    assert (money(local), money(local, column="total"), local.balances()["11:ONA"]) == (
        {"ONA": "900.00"},
        {"ONA": "900.00"},
        60,
    )
    local.ok("verify")


def test_an_offer_is_reserved_and_a_short_client_does_not_block_the_others(firm):
    terms = ("--kind", "bill", "--date", "2025-03-17", "--maturity", "2025-09-17", "--amount", "500000", "--redemption")
    firm.ok("auction", "add", "R", "--isin", "LT0000610016", *terms)
    for client, size in (("ONA", 100), ("BEN", 90)):
        firm.hold(client, size, "LT0000610016")
        firm.ok("auction", "bid", "R", "--client", client, "--nominal", "10000", "--yield", "2")
    assert "has offered 100" in firm.try_post("fop-out", date=S, client="ONA", isin="LT0000610016", quantity=1).err
    rows = "".join(f"B{at},10000,2,X{at},10000,98.999010,9899.90\n" for at in (1, 2))
    notice = firm.file("notice.csv", f"order,nominal,yield,transaction,executed,price,turnover\n{rows}")
    assert "BEN has only 90" in firm.ok("auction", "results", "R", notice).err
    firm.post("otc-sell", "cancel", reference="X1", date="2025-03-20")
    (row,) = firm.table("auction", "calendar")
    names = ("in_schedule_by", "in_calendar_by", "redemption_date", "terminated", "distributed")
    assert [row[name] for name in names] == ["2025-03-03", "2025-03-14", "", "10000", "10000"]


def test_a_real_books_forecast_does_not_forget_when_days_are_closed(firm):
    firm.hold("ONA", 100)
    firm.post("cash-deposit", date=T, client="WED", amount=100)
    firm.post("cash-block", date=T, client="WED", amount=100, creditor="Bailiff")
    trade(firm, "central-sell", "SHORT", 1000, "BEN", price=10, short_reason="Made")
    trade(firm, "central-sell", "LATE", 10)
    trade(firm, "block-sell", "ENDED", 10)
    trade(firm, "central-buy", "POOR", 1, "WED")
    firm.ok("day", "close", "--date", "2025-03-07")
    rows = {row["reference"]: row for row in firm.table("settle", "forecast")}
    assert [row["outlook"] for row in rows.values()] == ["fails", "late, 2025-03-10", "fails", "fails unless funded"]
    assert (rows["SHORT"]["penalty"], rows["LATE"]["reason"]) == ("5.50", "no statement has settled it")
