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
