"""A trade's money: percent prices, interest, commission, and putting them right."""

from datetime import date

import pytest
import QuantLib as ql

from tests.bank import cash_accounts, money
from tests.firm import SHARE, S, T
from tests.statements import NEXT_DAY, Move, confirmation, deal, take
from tests.tui.clerk import at_the_desk

GAMMA = "LT0000610040"


def bond(firm, terms=""):
    head, row = (
        "isin,name,kind,nominal,coupon,frequency,maturity,day_count",
        f"{GAMMA},Gamma,bond,1000,{terms or ',,,'}",
    )
    return firm.ok("import", "securities", firm.file("bond.csv", f"{head}\n{row}\n"))


def trades(firm, columns, *rows, isin=GAMMA):
    lines = "".join(f"{T},{isin},{row}\n" for row in rows)
    return "import", "trades", firm.file("t.csv", f"date,isin,reference,side,client,quantity,{columns}\n{lines}")


def figures(firm, *names, filters=()):
    return [tuple(row[name] for name in names) for row in firm.table("operations", "--all", *filters) if row["isin"]]


def test_the_published_confirmation_of_a_bond_trade(either_firm):
    firm = either_firm
    bond(firm)
    firm.ok(*trades(firm, "price_percent,accrued,commission", "B1,buy,ONA,4000,101.001283,7000,100"))
    assert figures(firm, "amount", "price") == [("4047051.32", "1010.01283")]
    assert money(firm, column="reserved") == {"ONA": "4047151.32"}
    take(firm, confirmation(Move(4000, "B1", GAMMA)))
    assert cash_accounts(firm) == {
        "clients bank": "4047051.32", "clients free": "-4047151.32", "clients due": "100.00",
        "firm due": "-100.00", "firm fees": "100.00",
    }  # fmt: skip
    firm.ok("verify")


@pytest.mark.parametrize("count", ["ACT/ACT", "30E/360"])
@pytest.mark.parametrize(
    ("maturity", "frequency"), [("2028-08-31", 2), ("2027-11-15", 1), ("2026-03-05", 4), ("2029-01-30", 4)]
)
def test_interest_is_what_quantlib_gives(firm, count, maturity, frequency):
    bond(firm, f"5.25,{frequency},{maturity},{count}")
    firm.ok(*trades(firm, "Price (%)", "B1,buy,ONA,70,98.5"))
    end, calendar = ql.Date.from_date(date.fromisoformat(maturity)), ql.NullCalendar()
    dates = ql.Schedule(
        end - ql.Period(10, ql.Years),
        end,
        ql.Period(frequency),
        calendar,
        ql.Unadjusted,
        ql.Unadjusted,
        ql.DateGeneration.Backward,
        False,
    )
    days = ql.Thirty360(ql.Thirty360.European) if count == "30E/360" else ql.ActualActual(ql.ActualActual.ISMA, dates)
    expected = ql.FixedRateBond(0, 100, dates, [0.0525], days).accruedAmount(ql.Date(5, 3, 2025)) * 700
    assert figures(firm, "amount") == [(f"{68950 + expected:.2f}",)]
    firm.ok("verify")


@pytest.mark.parametrize(
    ("columns", "row", "word"),
    [
        ("price,amount", "98.50,9973.29", "price_percent"),
        ("price,price_percent", "98.50,98.50", "985"),
        ("price_percent,accrued,amount", "98.50,123.29,9983.29", "9,973.29"),
        ("price_percent,amount,commission,accrued", "98.50,9850.10,0.10,0", "without commission"),
        ("price_percent,accrued", "98.50,9000", "too much interest"),
        ("price,amount", ",", "missing"),
    ],
)
def test_figures_that_contradict_each_other_are_refused(firm, columns, row, word):
    bond(firm)
    assert word in firm.refused(*trades(firm, columns, f"B1,buy,ONA,10,{row}"))


def test_an_amount_gives_the_interest_and_may_differ_by_a_rounded_price(firm):
    bond(firm)
    firm.ok(*trades(firm, "price_percent,amount", "B1,buy,ONA,10,98.5,9973.29"))
    firm.ok(*trades(firm, "price,amount", "S1,buy,ONA,1000,2.91,-2913.40", "S2,buy,ONA,3,,10", isin=SHARE))
    assert figures(firm, "amount", "accrued") == [("9973.29", "123.29"), ("2913.40", ""), ("10.00", "")]
    assert "no price in percent" in firm.refused(*trades(firm, "price_percent", "S3,buy,ONA,1,98", isin=SHARE))


def test_a_price_like_a_percentage_is_an_exception_until_it_is_corrected(firm):
    bond(firm, "3.65,1,2027-02-23,")
    assert "percentage" in firm.ok(*trades(firm, "price", "B1,buy,ONA,10,98.50")).err
    assert "price like a percentage" in [row["kind"] for row in firm.table("exceptions")]
    firm.ok("correct", "B1", "--price-percent", "98.5", "--reason", "In percent")
    assert figures(firm, "amount") == [("9860.00",)]  # Ten days at 0.10 a day, on each of ten.
    assert {row["kind"] for row in firm.table("exceptions")} == {"correction", "cash shortfall"}


def test_a_tariff_fills_in_what_the_file_lacks_and_fills_share_a_minimum(firm):
    firm.ok(
        "import",
        "tariffs",
        firm.file(
            "tariffs.csv", "client,since,percent,minimum\n,2025-01-01,0.3,3\nBEN,2025-01-01,0.1,\nONA,2025-04-01,9,9\n"
        ),
    )
    rows = [
        "A,buy,ONA,100,2,",
        "A,buy,ONA,300,2,",
        "A,buy,ONA,600,2,",
        "B,buy,BEN,1000,2,",
        "C,buy,ONA,5,2,0",
        "D,buy,OWN,5,2,",
    ]
    command = trades(firm, "price,commission", *rows, isin=SHARE)
    firm.ok(*command)
    assert [one for (one,) in figures(firm, "commission")] == ["3.00", "", "3.00", "2.00", "", ""]
    firm.ok("tariffs", "set", "--percent", "1", "--date", "2025-01-01")
    assert "Nothing changed" in firm.ok(*command).err
    firm.ok("verify")


@pytest.mark.parametrize("ending", [["cancel"], ["prepare", "cancel"], ["prepare", "suspend", "terminate"]])
@pytest.mark.parametrize("side", [1, -1])
def test_a_deal_that_does_not_settle_earns_nothing(firm, ending, side):
    firm.hold("ONA", 100)
    deal(firm, "T1", 100 * side, market="block", price=2, commission=5)
    for step in ending:
        firm.post(f"block-{'buy' if side > 0 else 'sell'}", step, reference="T1", date=S)
    assert cash_accounts(firm) == {}


def test_a_settled_sale_is_corrected_after_its_day_has_closed(either_firm):
    firm = either_firm
    firm.hold("ONA", 100)
    wrong = trades(firm, "price,commission", "T1,sell,ONA,100,2,5", isin=SHARE)
    firm.ok(*wrong)
    take(firm, confirmation(Move(-100, "T1")))
    firm.ok("day", "close", "--date", S)
    entries, right = (
        firm.entries(),
        ("import", "trades", firm.file("r.csv", wrong[2].read_text().replace(",2,5", ",2.5,4"))),
    )
    assert "tierbook correct" in firm.refused(*right)
    assert NEXT_DAY in firm.ok("correct", "T1", "--price", "2.5", "--commission", "4", "--reason", "Contract note").err
    assert (money(firm, "--as-of", S), money(firm), firm.entries()) == ({"ONA": "195.00"}, {"ONA": "246.00"}, entries)
    assert figures(firm, "amount", filters=("--as-of", S))[-1] == ("200.00",)
    assert all("Nothing changed" in firm.ok(*command).err for command in (wrong, right))
    firm.ok("reverse", "T1", "--reason", "It was right")
    assert (money(firm), firm.entries()) == ({"ONA": "195.00"}, entries)
    firm.ok("verify")


def test_what_follows_a_correction_uses_the_new_money(firm):
    deal(firm, "T1", 100, price=2, commission=5)
    firm.post("central-buy", "prepare", reference="T1", date=S)
    firm.ok("correct", "T1", "--price", "3", "--reason", "Slip")
    take(firm, confirmation(Move(100, "T1")))
    firm.ok("correct", "T1", "--commission", "1", "--reason", "Agreed")
    assert money(firm, column="total") == {"ONA": "-301.00"}
    take(firm, confirmation(Move(100, "T1", reversal=True), "C2"))
    assert cash_accounts(firm) == {"clients free": "-301.00", "clients paying": "301.00"}
    firm.ok("reverse", "T1", "--whole", "--reason", "Never was")
    assert cash_accounts(firm) == {}
    firm.ok("verify")


def test_a_correction_waits_for_a_second_person(firm):
    deal(firm, "T1", 100, price=2)
    firm.ok("settings", "four-eyes", "on")
    assert "waits" in firm.ok("correct", "T1", "--price", "3", "--reason", "Slip").err
    assert money(firm, column="reserved") == {"ONA": "200.00"}


def test_the_desk_books_in_percent_and_corrects(firm):
    bond(firm)

    async def task(clerk):
        await clerk.press("b", "enter")
        await clerk.fill("B1", "ONA", "Gamma", "10")
        await clerk.set("accrued", "123.29")
        await clerk.set("price_percent", "98.5")
        await clerk.press("enter", "enter", "2", "c")
        assert "Correct the money" in clerk.text, clerk.text
        await clerk.fill("99", "15", "Contract note")
        assert "amount 9,973.29 to 10,023.29" in clerk.text, clerk.text
        await clerk.press("enter")

    at_the_desk(firm.path, task)
    assert money(firm, column="reserved") == {"ONA": "10038.29"}
