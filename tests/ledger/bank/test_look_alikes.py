"""Payments of one size that have nothing to do with each other are never taken for each other."""

import pytest

from tests.bank import IBAN, ONAS_IBAN, OWN_IBAN, bank_files, camt, money
from tests.firm import SHARE, S, T
from tests.statements import NEXT_DAY, Move, deal, mt536, take, try_show

DAY, LATER = "2025-03-04", "2025-03-20"


@pytest.fixture
def bank(firm):
    firm.ok("cash", "link", IBAN, "--activity", "02")
    return firm


def breaks(firm):
    return [(row["id"][0], row["amount"]) for row in firm.table("breaks", "list")]


def imported(firm, *statements):
    return firm.ok(*bank_files(firm, *statements)).err


def test_a_reversed_deposit_does_not_cancel_anothers_payout(bank):
    imported(bank, camt(T, 0, ("100", "ONA"), ("-100", "payout BEN")))
    bank.ok("reverse", "BANK-1", "--reason", "Not hers")
    assert breaks(bank) == [("B", "-100.00"), ("B", "100.00")]


def test_the_banks_reversal_is_not_made_good_by_a_strangers_credit(bank):
    imported(bank, camt(T, 0, ("100", "ONA")))
    imported(bank, camt(DAY, 100, ("-100", "Return ONA", {"reversal": 1})))
    imported(bank, camt(LATER, 0, ("100", "Jonas Jonaitis"), first=S))
    assert len(breaks(bank)) == 2
    bank.ok("reverse", "BANK-1", "--reason", "Returned", "--date", DAY)
    assert breaks(bank) == [("B", "-100.00")]


def test_a_later_deposit_is_not_the_rebooking_of_a_reversed_one(bank):
    bank.post("cash-deposit", date=T, client="ONA", amount="100", reference="D1")
    imported(bank, camt(T, 0, ("100", "ONA")))
    bank.ok("reverse", "D1", "--reason", "Not hers")
    bank.post("cash-deposit", date=DAY, client="BEN", amount="100", reference="D2")
    imported(bank, camt(DAY, 100, ("100", "BEN D2")))
    assert (money(bank), breaks(bank)) == ({"BEN": "100.00"}, [("C", "-100.00")])


def test_a_payout_to_another_account_is_no_sweep(bank):
    bank.post("top-up", date=T, amount="50")
    imported(bank, camt(T, 0, ("50", "")))
    assert "50.00 EUR is due to the firm" in bank.try_post("sweep", date=DAY, amount="50.01").err
    imported(bank, camt(DAY, 50, ("-50", "Payout", {"iban": ONAS_IBAN})))
    assert breaks(bank) == [("B", "50.00")]


def test_a_clients_own_credit_waits_if_a_strangers_took_their_deposit(bank):
    bank.post("cash-deposit", date=T, client="ONA", amount="100", reference="D1")
    imported(bank, camt(T, 0, ("100", "from someone")))
    assert "by its sum alone" in imported(bank, camt(DAY, 100, ("100", "ONA")))
    assert (money(bank), breaks(bank)) == ({"ONA": "100.00"}, [("B", "-100.00")])


@pytest.mark.parametrize("settles_first", [True, False])
def test_a_sales_proceeds_that_name_the_client_are_not_a_deposit_too(bank, settles_first):
    bank.hold("ONA", 100)
    deal(bank, "T1", -100, price="2")
    works = [lambda: take(bank, mt536(Move(-100, "T1"))), lambda: imported(bank, camt(S, 0, ("200", "Sale of ONA")))]
    for work in works if settles_first else works[::-1]:
        work()
    bank.ok("breaks", "match", "B1", "T1")
    assert (money(bank), breaks(bank)) == ({"ONA": "200.00"}, [])


def test_an_event_names_the_deposit_that_may_be_its_money(bank):
    bank.hold("ONA", 100)
    imported(bank, camt(S, 0, ("100", "Dividend ONA")))
    said = bank.ok("event", "dividend", SHARE, "--record-date", T, "--date", S, "--price", "1").err
    assert "reverse BANK-1" in said
    bank.ok("reverse", "BANK-1", "--reason", "It is the dividend")
    assert (money(bank), breaks(bank)) == ({"ONA": "100.00"}, [])


def test_an_events_differences_need_nothing_from_the_bank(bank):
    bank.hold("ONA", 100)
    bank.ok("event", "dividend", SHARE, "--record-date", T, "--date", S, "--price", "1", "--reference", "CA")
    imported(bank, camt(S, 0, ("100", "Apranga")))
    bank.post("transfer", date=T, client="ONA", counterparty="BEN", isin=SHARE, quantity=40)
    bank.ok("events", "adjust", "CA")
    imported(bank, camt("2025-03-06", 100, ("40", "BEN")))
    assert (money(bank), breaks(bank)) == ({"BEN": "80.00", "ONA": "60.00"}, [])


def test_a_reissued_statement_does_not_book_a_reference_twice(bank):
    imported(bank, camt(T, 0, ("100", "ONA", {"reference": "R1"})))
    assert "has the reference of the earlier" in imported(bank, camt(T, 0, ("110", "ONA", {"reference": "R1"})))
    assert money(bank) == {"ONA": "100.00"}


def test_the_first_statement_does_not_reach_back_for_an_old_deposit(bank):
    bank.post("cash-deposit", date=T, client="ONA", amount="100")
    imported(bank, camt(LATER, 101, ("100", "ONA")))
    assert (money(bank), breaks(bank)) == ({"ONA": "200.00"}, [("C", "-1.00")])


def test_a_sum_does_not_swallow_a_deal_between_two_clients(bank):
    bank.hold("BEN", 60)
    for reference, size, client in (("T1", 30, "ONA"), ("T2", 70, "ONA"), ("T3", 60, "ONA"), ("T4", -60, "BEN")):
        deal(bank, reference, size, client, "block", price=1)
        take(bank, mt536(Move(size, reference), number=reference, update="DELT"))
    imported(bank, camt(S, 0, ("-100", ""), ("-60", ""), ("60", "")))
    assert breaks(bank) == []


def test_the_bank_may_show_a_settlement_its_reversal_and_the_next(bank):
    deal(bank, "T1", 100, market="block", price=2)
    days = {S: "-200", NEXT_DAY: "200", "2025-03-07": "-200"}
    for day in days:
        take(bank, mt536(Move(100, "T1", day=day, reversal=day == NEXT_DAY), day=day))
    imported(bank, camt("2025-03-07", 0, *((size, "", {"day": day}) for day, size in days.items()), first=S))
    assert breaks(bank) == []


def test_like_fills_that_share_a_minimum_settle_one_at_a_time(firm):
    firm.ok("tariffs", "set", "--percent", "0.25", "--minimum", "3", "--date", T)
    rows = "date,operation,reference,isin,client,quantity,price\n" + f"{T},central-buy,T1,{SHARE},ONA,100,2\n" * 2
    firm.ok("import", "operations", firm.file("t.csv", rows), "--alike", "fills")
    take(firm, mt536(Move(100, "T1")))
    assert len(firm.table("operations")) == 1


def test_showing_a_banks_table_names_its_bad_cell():
    assert "n/a" in try_show(f"date,amount,details\n{T},n/a,ONA\n").err


def test_a_dividend_of_the_size_of_one_sale_does_not_break_up_the_days_net_sum(bank):
    bank.hold("ONA", 100)
    bank.hold("BEN", 100)
    deal(bank, "T1", -10, price=5)
    deal(bank, "T2", -7, price=1)
    take(bank, mt536(Move(-10, "T1"), Move(-7, "T2")))
    bank.ok("event", "dividend", SHARE, "--record-date", T, "--date", S, "--price", "0.25")
    imported(bank, camt(S, 0, ("57", "Net settlement"), ("50", "Dividend")))
    assert breaks(bank) == []


@pytest.mark.parametrize("is_matched_first", [False, True])
def test_a_sale_that_settled_a_little_short_was_taken_back_and_settled_again(bank, is_matched_first):
    def settled(day, amount, reversal=False):
        columns = "date,isin,quantity,direction,reference,amount,reversal"
        take(bank, f"{columns}\n{day},{SHARE},10,deliver,T1,{amount},{'yes' * reversal}\n")

    bank.hold("ONA", 10)
    deal(bank, "T1", -10, market="block", price=5)
    settled(S, "49.90")
    if is_matched_first:
        imported(bank, camt(S, 0, ("49.90", "Depository")))
    settled(NEXT_DAY, "49.90", reversal=True)
    settled("2025-03-07", "49.90")
    imported(
        bank,
        camt(S, 0, ("49.90", "Depository")),
        camt(NEXT_DAY, "49.90", ("-49.90", "Depository")),
        camt("2025-03-07", 0, ("49.90", "Depository")),
    )
    assert breaks(bank) == []


def numbered(statement, number):
    return statement.replace(f"<Id>S{T}</Id>", f"<Id>{number}</Id>")


def test_a_reissued_statement_drops_the_entry_that_it_lacks(bank):
    imported(bank, camt(T, 0, ("300", "BEN"), ("77", "ONA")))
    imported(bank, camt(T, 0, ("77", "ONA")))
    (row,) = bank.table("breaks", "list")
    assert (row["amount"], row["cause"].endswith("reverse BANK-1")) == ("300.00", True)
    assert bank.table("cash", "reconcile", "--as-of", T)[0]["bank"] == "77.00"
    bank.ok("reverse", "BANK-1", "--reason", "Dropped")
    imported(bank, camt(DAY, 77))
    assert (breaks(bank), money(bank).get("BEN", "0.00")) == ([], "0.00")
    bank.ok("day", "close", "--date", DAY)


def test_what_is_dropped_in_the_same_import_is_never_booked(bank):
    assert ": 1 entry booked." in imported(bank, camt(T, 0, ("300", "BEN")), camt(T, 0, ("30", "BEN")))
    assert (breaks(bank), money(bank)) == ([], {"BEN": "30.00"})


def test_a_corrected_amount_leaves_the_wrong_one_to_reverse(bank):
    imported(bank, camt(T, 0, ("300", "BEN")))
    imported(bank, numbered(camt(T, 0, ("30", "BEN")), "OTHER"))
    assert breaks(bank) == [("C", "300.00")]
    bank.ok("reverse", "BANK-1", "--reason", "Dropped")
    assert (breaks(bank), money(bank)) == ([], {"BEN": "30.00"})


@pytest.mark.parametrize(("opening", "left"), [(377, []), (77, [("C", "300.00")])])
def test_a_shorter_statement_under_another_number_waits_for_the_next_days(bank, opening, left):
    imported(bank, camt(T, 0, ("77", "ONA"), ("300", "BEN")))
    imported(bank, numbered(camt(T, 0, ("77", "ONA")), "MORNING"))
    assert breaks(bank) == []
    imported(bank, camt(DAY, opening))
    assert breaks(bank) == left


def test_the_next_day_can_show_that_the_wrong_version_came_last(bank):
    imported(bank, camt(T, 0, ("30", "BEN")))
    imported(bank, camt(T, 0, ("300", "BEN")))
    imported(bank, camt(DAY, 30))
    assert breaks(bank) == [("C", "300.00")]
    bank.ok("reverse", "BANK-2", "--reason", "Dropped")
    assert (breaks(bank), money(bank)) == ([], {"BEN": "30.00"})


def test_a_purchase_that_the_depository_took_back_on_its_own_day_went_through_the_bank_twice(bank):
    deal(bank, "T1", 10, market="block", price=5)
    take(bank, mt536(Move(10, "T1"), Move(10, "T1", reversal=True)))
    imported(bank, camt(S, 0, ("-50", "Depository"), ("50", "Depository")))
    assert breaks(bank) == []


def test_income_counts_once_in_the_sum_of_its_event(bank):
    bank.hold("ONA", 100)
    bank.ok("event", "dividend", SHARE, "--record-date", T, "--date", S, "--price", "0.25")
    imported(bank, camt(S, 0, ("50", "Dividend")))
    assert ("B", "-50.00") in breaks(bank)


def test_the_claims_on_one_orders_fills_are_paid_as_one_sum(bank):
    bank.hold("ONA", 1000)
    fills = "".join(f"{T},{name},buy,{SHARE},BEN,{size},2\n" for name, size in (("A", 10), ("A", 30), ("B", 7)))
    bank.ok("import", "trades", bank.file("fills.csv", "date,reference,side,isin,client,quantity,price\n" + fills))
    bank.ok("event", "dividend", SHARE, "--record-date", S, "--date", S, "--price", "1", "--reference", "CA")
    for name in "AB":
        bank.ok("events", "claim", "CA", name, "--date", S)
    imported(bank, camt(S, 0, ("1000", "Dividend"), ("40", "Claim"), ("7", "Claim")))
    assert breaks(bank) == []


def test_a_reversal_and_a_second_settlement_that_were_booked_late_both_went_through_the_bank(bank):
    deal(bank, "T1", 10, market="block", price=5)
    take(bank, mt536(Move(10, "T1")))
    imported(bank, camt(S, 0, ("-50", "Depository")))
    again = Move(10, "T1", day="2025-03-10", reversal=True), Move(10, "T1", day="2025-03-10")
    take(bank, mt536(*again, day="2025-03-10"))
    imported(bank, camt(NEXT_DAY, -50, ("50", "Depository")), camt("2025-03-07", 0, ("-50", "Depository")))
    assert breaks(bank) == []


def test_the_money_of_a_movement_that_cancelled_out_with_its_reversal_is_no_break(bank):
    imported(bank, camt(S, 0, ("-50", "Depository"), ("50", "Depository")))
    assert len(breaks(bank)) == 2
    lines = "".join(f"{S},{SHARE},10,deliver,T1,50.00,{mark}\n" for mark in ("", "yes"))
    assert "cancel out" in take(bank, "date,isin,quantity,direction,reference,amount,reversal\n" + lines)
    assert breaks(bank) == []


def test_the_money_of_a_receipt_that_was_taken_back_out_of_243_is_no_break(bank):
    imported(bank, camt(S, 0, ("-50", "Depository"), ("50", "Depository")))
    lines = "".join(f"{S},{SHARE},10,receive,T1,50.00,{mark}\n" for mark in ("", "yes"))
    assert "went to 243" in take(bank, "date,isin,quantity,direction,reference,amount,reversal\n" + lines)
    assert breaks(bank) == []


def test_a_reversal_out_of_243_answers_for_one_pair_of_payments(bank):
    lines = "".join(f"{S},{SHARE},10,receive,T1,50.00,{mark}\n" for mark in ("", "yes"))
    take(bank, "date,isin,quantity,direction,reference,amount,reversal\n" + lines)
    imported(bank, camt(S, 0, ("-50", "Settlement T1"), ("50", "Reversal T1")))
    imported(bank, camt(NEXT_DAY, 0, ("50", "Transfer ONA"), ("-50", "Transfer"), ("50", "Transfer")))
    assert (money(bank), breaks(bank)) == ({"ONA": "50.00"}, [("B", "50.00"), ("B", "-50.00")])


@pytest.mark.parametrize(("own", "left"), [([], [("B", "50.00")]), ([("50", "")], [])])
def test_a_debit_of_what_is_due_is_no_sweep_if_the_firms_own_statement_lacks_it(bank, own, left):
    bank.post("top-up", date=T, amount="50")
    bank.ok("cash", "link", OWN_IBAN, "--activity", "01")
    imported(bank, camt(T, 0, ("50", "")), camt(T, 0, ("-50", ""), iban=OWN_IBAN))
    imported(bank, camt(DAY, 50, ("-50", "Net settlement")), camt(DAY, -50, *own, iban=OWN_IBAN))
    assert breaks(bank) == left
