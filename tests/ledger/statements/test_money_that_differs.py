"""What settled for other money than the book has, crossed with parts, fills, creditors and four eyes."""

from getpass import getuser

from tests.bank import cash_accounts, money
from tests.firm import SHARE, S, T
from tests.statements import NEXT_DAY, Move, confirmation, deal, take


def paying(move, amount, number="C1", part=False):
    text = confirmation(move, number)
    text = text.replace(":16S:SETDET", f":16R:AMT\n:19A::ESTT//EUR{amount},\n:16S:AMT\n:16S:SETDET")
    return text.replace(":16R:LINK", ":22F::PARS//PAIN\n:16R:LINK", 1) if part else text


def breaks(firm):
    return [(row["kind"], row["amount"]) for row in firm.table("breaks", "list")]


def test_a_sale_that_settled_for_nothing_is_a_break(firm):
    firm.hold("ONA", 100)
    deal(firm, "T1", -100, price="2")
    assert "200.00 EUR is a break" in take(firm, paying(Move(-100, "T1"), 0))
    assert (money(firm), breaks(firm)) == ({"ONA": "0.00"}, [("amount", "200.00")])


def test_a_forced_sale_that_pays_short_blocks_only_what_came(firm):
    firm.hold("ONA", 100)
    firm.post("pledge", date=T, client="ONA", pledgee="BANK", isin=SHARE, quantity=100)
    firm.post("pledged-sell", date=T, reference="T1", client="ONA", isin=SHARE, quantity=100, price=2)
    take(firm, paying(Move(-100, "T1"), 150))
    assert (money(firm), money(firm, column="blocked")) == ({"ONA": "0.00"}, {"ONA": "150.00"})
    firm.post("money-short", "pass", date=S, reference="DIFF-1")
    assert (money(firm, column="total"), breaks(firm)) == ({"ONA": "150.00"}, [])
    firm.ok("verify")


def test_deciding_a_large_difference_and_a_large_exchange_wait_for_a_second_person(firm):
    firm.hold("ONA", 100)
    deal(firm, "T1", -100, price="2")
    take(firm, paying(Move(-100, "T1"), 5000))
    for name in (getuser(), "vera"):
        firm.ok("users", "add", name, "--role", "supervisor")
    firm.ok("settings", "four-eyes-amount", "1000")
    firm.ok("settings", "four-eyes", "on")
    firm.try_post("money-over", "absorb", date=S, reference="DIFF-1")
    firm.try_post("cash-exchange", date=S, client="ONA", amount=100, to_currency="USD", rate=5000)
    assert len(firm.table("approvals", "list")) == 2


def test_a_part_that_is_reported_late_finds_its_deal_prepared(firm):
    deal(firm, "T1", 1000, price="2")
    take(firm, paying(Move(600, "T1", day=NEXT_DAY), 1200, "C2", part=True))
    take(firm, paying(Move(400, "T1"), 800, part=True))
    assert firm.balances("--as-of", S)["2231"] == -600
    assert money(firm, "--as-of", S, column="in_settlement") == {"ONA": "1200.00"}


def test_a_marked_part_goes_to_the_fill_whose_money_it_has(firm):
    deal(firm, "O1", 100, price="2")
    firm.run("post", "central-buy", f"--date={T}", f"--settlement-date={S}", f"--isin={SHARE}", "--client=ONA",
             "--reference=O1", "--quantity=200", "--price=3", "--another")  # fmt: skip
    take(firm, paying(Move(100, "O1"), 300, part=True))
    assert ([row["remaining"] for row in firm.table("operations")], breaks(firm)) == (["100", "100"], [])


def test_the_other_fills_bear_the_minimum_of_one_that_is_reversed(firm):
    firm.ok("tariffs", "set", "--percent", "0.25", "--minimum", "10", "--date", T)
    rows = "".join(f"{T},central-buy,O1,{SHARE},ONA,{size},2.10\n" for size in (100, 200))
    firm.ok("import", "operations", firm.file("t.csv", f"date,operation,reference,isin,client,quantity,price\n{rows}"))
    firm.ok("reverse", "O1#1", "--reason", "Never made")
    assert money(firm, column="reserved") == {"ONA": "430.00"}


def test_deals_that_offset_and_were_booked_after_their_net_line_take_its_difference_back(firm):
    firm.hold("BEN", 50)
    deal(firm, "T1", 400, price="2.05")
    # 820.00 and 77.00 are paid, and 78.50 is received.
    take(firm, f"date,isin,quantity,direction,netted,amount\n{S},{SHARE},400,receive,yes,818.50\n")
    assert cash_accounts(firm)["firm differences"] == "1.50"
    deal(firm, "T2", 50, price="1.54")
    deal(firm, "T3", -50, "BEN", price="1.57")
    firm.ok("day", "offset", "--date", S, "--document", "ST-1")
    accounts = cash_accounts(firm)
    assert (accounts["clients bank"], accounts.get("firm differences", "0.00")) == ("818.50", "0.00")
    firm.ok("verify")


def test_they_do_not_join_an_earlier_days_line_that_was_booked_on_theirs(firm):
    firm.hold("BEN", 50)
    deal(firm, "T1", 400, price="2.05")
    firm.ok("day", "close", "--date", S)
    take(
        firm,
        f"date,isin,quantity,direction,netted,amount\n{S},{SHARE},400,receive,yes,820\n",
        options=["--keep-breaks"],
    )
    day = firm.ok("breaks", "match", "M1").err.partition("It is dated ")[2][:10]
    deal(firm, "T2", 50, price="1", date=day, settlement_date=day)
    deal(firm, "T3", -50, "BEN", price="2", date=day, settlement_date=day)
    firm.ok("day", "offset", "--date", day, "--document", "ST-1")
    assert (cash_accounts(firm)["clients bank"], firm.table("breaks", "list")) == ("770.00", [])
