"""Statements that come before their trades, after their days, or in place of others."""

import pytest

from tests.firm import SHARE, S, T
from tests.ledger.events.calls import event
from tests.statements import NEXT_DAY, Move, confirmation, deal, mt536, mt537, refuse, steps, take


def table(*lines):
    """Each line is a direction, a quantity, a reference and an amount."""
    return "isin,date,direction,quantity,reference,amount\n" + "".join(f"{SHARE},{S},{line}\n" for line in lines)


def breaks(firm):
    return [(row["kind"], row["difference"], row["match"]) for row in firm.table("breaks", "list")]


def test_a_correction_is_asked_about_though_its_right_line_is_confirmed_already(firm):
    deal(firm, "T1", 100)
    take(firm, confirmation(Move(100, "T1")), mt536(Move(1000, "T1"), number="M1"), options=["--keep-breaks"])
    right = mt536(Move(100, "T1"), number="M2")
    assert "--replace" in refuse(firm, right)
    take(firm, right, options=["--replace"])
    assert (breaks(firm), firm.balances()) == ([], {"11:ONA": 100, "21": -100})


def test_a_free_receipt_is_neither_matched_to_a_purchase_of_its_size_nor_proposed_for_it(firm):
    deal(firm, "T1", 100, price="2.50")
    take(firm, confirmation(Move(100, "GIFT"), kind=544))
    assert (steps(firm, "T1"), breaks(firm)) == (["trade"], [("in 243", "100", "")])


def test_a_line_under_another_reference_is_matched_by_figures_only_if_its_money_is_like_the_deals(firm):
    deal(firm, "T1", 100, price="2.50")
    take(firm, table("receive,100,THEIRS-1,900.00"))
    assert steps(firm, "T1") == ["trade"]
    take(firm, table("receive,100,THEIRS-2,251.00"))
    assert steps(firm, "T1") == ["trade", "prepare", "settle"]


def test_the_sale_of_a_cross_trade_does_not_return_its_purchase_from_243(firm):
    firm.hold("BEN", 100)
    take(firm, table("receive,100,T1,250.00", "deliver,100,T1,250.00"), options=["--keep-breaks"])
    assert sorted(breaks(firm)) == [("in 243", "100", ""), ("movement", "100", "")]


def test_what_a_cancelled_statement_and_its_successor_both_report_is_left_alone(firm):
    deal(firm, "T1", 100)
    take(firm, mt536(Move(100, "T1")))
    lines = Move(100, "T1", day=NEXT_DAY, reversal=True), Move(100, "T1", day=NEXT_DAY)
    take(firm, mt536(*lines, day=NEXT_DAY, number="M2"))
    before = firm.entries()
    take(firm, mt536(day=NEXT_DAY, number="X2", cancels="M2"), mt536(*lines, day=NEXT_DAY, number="M3"))
    assert (firm.entries(), firm.balances(), breaks(firm)) == (before, {"11:ONA": 100, "21": -100}, [])


def test_a_movement_is_a_break_again_once_its_reversal_is_cancelled(firm):
    deal(firm, "T1", 100)
    take(firm, mt536(Move(100, "T1")))
    take(firm, mt536(Move(100, "T1", day=NEXT_DAY, reversal=True), day=NEXT_DAY, number="M2"))
    take(firm, mt536(day=NEXT_DAY, number="X2", cancels="M2"))
    assert breaks(firm) == [("movement", "-100", "T1")]


def test_an_event_takes_its_movement_out_of_243_though_that_was_booked_on_a_later_day(firm):
    firm.hold("ONA", 100)
    firm.ok("day", "close", "--date", S)
    take(firm, mt536(Move(100, "CA1")), options=["--keep-breaks"])
    firm.ok("breaks", "match", firm.table("breaks", "list")[0]["id"])
    firm.ok("day", "reopen", "--reason", "The notice came late")
    firm.ok(*event("split", "--ratio", "2:1"))
    assert firm.balances() == firm.balances("--as-of", S) == {"11:ONA": 200, "21": -200}


def test_a_delivery_whose_order_is_late_is_not_taken_for_another_clients_of_that_size(firm):
    for client in ("ONA", "BEN"):
        firm.hold(client, 500)
    firm.post("fop-out", date=T, reference="OUT-1", client="ONA", isin=SHARE, quantity=10)
    firm.post("fop-out", date=T, reference="OUT-3", client="ONA", isin=SHARE, quantity=240)
    take(firm, mt536(Move(-10, "OUT-1")))
    take(firm, mt536(Move(-240, "OUT-2", day=NEXT_DAY), day=NEXT_DAY), options=["--keep-breaks"])
    assert [row["match"] for row in firm.table("breaks", "list")] == [""]
    firm.post("fop-out", date=T, reference="OUT-2", client="BEN", isin=SHARE, quantity=240)
    firm.ok("breaks", "match", "M2")
    assert (firm.balances()["11:ONA"], firm.balances()["11:BEN"]) == (490, 260)


def test_a_pending_line_shows_that_the_series_is_quoted_and_without_any_there_is_a_warning(firm):
    firm.hold("BEN", 500)
    firm.post("fop-out", date=T, reference="OUT-3", client="BEN", isin=SHARE, quantity=100)
    assert "(OUT-2) is a break" in refuse(firm, mt537(Move(-100, "OUT-3")), mt536(Move(-100, "OUT-2")))
    assert "taken for fop-out OUT-3, by its figures alone" in take(firm, mt536(Move(-100, "OUT-2")))


@pytest.mark.parametrize("has_money", [False, True])
def test_an_early_reversal_does_not_take_back_an_old_deal_of_its_number_and_size(firm, has_money):
    """Either its money differs, or its own movement is in the same import."""

    def paying(text, amount):
        return text.replace(":16S:SETDET", f":16R:AMT\n:19A::ESTT//EUR{amount},\n:16S:AMT\n:16S:SETDET")

    firm.hold("BEN", 40)
    deal(firm, "T10", 40, price="3")
    take(firm, paying(confirmation(Move(40, "T10", theirs="M1")), 120))
    deal(firm, "T10", -40, "BEN", price="7", date="2025-04-01", settlement_date="2025-04-03")
    sale = Move(-40, "T10", day="2025-04-03", theirs="M2")
    back = confirmation(sale._replace(reversal=True), "C2")
    files = [paying(back, 280)] if has_money else [back, mt536(sale, sale._replace(reversal=True), day=sale.day)]
    take(firm, *files, options=["--keep-breaks"])
    assert (firm.balances()["11:ONA"], firm.balances()["11:BEN"]) == (40, 40)


def test_a_confirmation_of_one_of_two_fills_that_are_not_booked_yet_is_the_line_with_its_money(firm):
    def paying(number, amount):
        text = confirmation(Move(10, "T7", theirs=f"M{number}"), f"C{number}")
        return text.replace(":16S:SETDET", f":16R:AMT\n:19A::ESTT//EUR{amount},\n:16S:AMT\n:16S:SETDET")

    lines = "".join(f"{S},{SHARE},10,receive,T7,{amount}\n" for amount in (70, 69))
    take(firm, paying(2, 69), "date,isin,quantity,direction,reference,amount\n" + lines)
    rows = "".join(f"{T},T7,buy,{SHARE},ONA,10,{price}\n" for price in ("7.00", "6.90"))
    firm.ok("import", "trades", firm.file("fills.csv", "date,reference,side,isin,client,quantity,price\n" + rows))
    take(firm, paying(1, 70))
    assert firm.balances()["21"] == -20
