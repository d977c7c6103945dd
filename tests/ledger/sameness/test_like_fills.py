"""Fills of one size are told apart by their money, whichever messages report them."""

from tests.firm import SHARE, S, T
from tests.statements import take

LINES = "date,isin,quantity,direction,reference,amount"


def test_a_table_with_no_currency_does_not_take_a_dearer_fill_for_one_that_is_booked(firm):
    fills = "".join(f"{T},T1,buy,{SHARE},ONA,10,{price},block\n" for price in ("5.00", "5.10"))
    firm.ok("import", "trades", firm.file("t.csv", "date,reference,side,isin,client,quantity,price,market\n" + fills))
    take(firm, f"{LINES},currency\n{S},{SHARE},10,receive,T1,50.00,EUR\n")
    both = "".join(f"{S},{SHARE},10,receive,T1,{amount}\n" for amount in ("51.00", "50.00"))
    take(firm, f"{LINES}\n{both}", options=["--supplement"])
    assert [(row["operation"], row["amount"], row["status"]) for row in firm.table("operations", "--all")] == [
        ("block-buy", "50.00", "finished"),
        ("block-buy", "51.00", "finished"),
    ]


def test_a_line_with_its_own_reference_and_money_is_not_proposed_for_anothers_deal(firm):
    firm.hold("ONA", 10)
    firm.post(
        "block-sell",
        date=T,
        settlement_date="2025-03-10",
        reference="T1",
        client="ONA",
        isin=SHARE,
        quantity=10,
        price=100,
    )
    take(firm, f"{LINES}\n{S},{SHARE},10,deliver,T2,1060.00\n", options=["--keep-breaks"])
    (row,) = firm.table("breaks", "list")
    assert (row["match"], "deal T1, but another reference" in row["cause"]) == ("", True)
