"""A file of an earlier day is judged by what it leaves at that day's end."""

from tests.firm import SHARE, S, T

HEAD = "date,operation,reference,isin,client,counterparty,quantity\n"


def late_file(firm, given_back):
    firm.hold("ONA", 100)
    firm.hold("WED", 100)
    firm.post("transfer", date=S, client="ONA", counterparty="BEN", isin=SHARE, quantity=60)
    rows = f"{T},transfer,OUT,{SHARE},ONA,BEN,70\n{T},transfer,BACK,{SHARE},WED,ONA,{given_back}\n"
    return "import", "operations", firm.file("late.csv", HEAD + rows)


def test_a_later_row_may_give_back_what_a_later_day_needs(firm):
    firm.ok(*late_file(firm, 30))
    assert firm.balances() == {"11:BEN": 130, "116:WED": 70, "21": -200}
    firm.ok("verify")


def test_it_must_give_back_enough(firm):
    assert "line 2, column quantity: ONA cannot part with 70" in firm.refused(*late_file(firm, 29))
