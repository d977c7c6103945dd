"""The bank's statements: each entry books once, no owner is guessed, and the day closes only if the money agrees."""

import pytest

from tests.bank import IBAN, ONAS_IBAN, OWN_IBAN, bank_files, camt, cash_accounts, money
from tests.firm import SHARE, S, T
from tests.statements import NEXT_DAY, Move, deal, mt536, show, take, try_show
from tests.tui.clerk import at_the_desk

DAY = "2025-03-04"


def linked(firm):
    firm.ok("cash", "link", IBAN, "--activity", "02")
    firm.ok("clients", "change", "ONA", "--iban", ONAS_IBAN.lower())
    return firm


@pytest.fixture
def bank(firm):
    return linked(firm)


def breaks(firm):
    return [(row["id"][0], row["amount"]) for row in firm.table("breaks", "list")]


def agrees(firm, day):
    return firm.run("cash", "reconcile", "--as-of", day).code == 0


def test_entries_book_once_across_files_overlaps_and_formats(either_firm):
    firm = linked(either_firm)
    twice = [("50", "From BEN"), ("50", "From BEN")]
    monday, tuesday = camt(T, 0, *twice), camt(DAY, 100, ("7", "x", {"iban": ONAS_IBAN}), version=8)
    both = camt(DAY, 0, *((*one, {"day": T}) for one in twice), ("7", "x", {"iban": ONAS_IBAN}), first=T)
    table = f"Data;Suma;D/K;Paaiškinimai\n{T};50,00;K;From BEN\n{T};50,00;K;From BEN\n"
    for content in (monday, monday, both, tuesday, table):
        firm.ok(*bank_files(firm, content))
    assert (money(firm), agrees(firm, T), agrees(firm, DAY)) == ({"BEN": "100.00", "ONA": "7.00"}, True, True)
    assert [row["booked_as"] for row in firm.table("cash", "bank")] == [f"cash-deposit BANK-{n}" for n in (1, 2, 3)]
    firm.ok("day", "close", "--date", DAY)


@pytest.mark.parametrize("order", [1, -1])
def test_two_statements_of_one_day_that_follow_each_other_share_nothing(bank, order):
    for opening in (0, 50)[::order]:
        bank.ok(*bank_files(bank, camt(T, opening, ("50", "BEN"))))
    assert (money(bank), agrees(bank, T)) == ({"BEN": "100.00"}, True)


@pytest.mark.parametrize(
    "entry",
    [
        ("9", "BENAS"),
        ("9", "for BEN-2"),
        ("9", "ONA and BEN"),
        ("9", "BEN", {"iban": ONAS_IBAN}),
        ("9", "from Ona P."),
        ("-9", "BEN"),
        ("9", "OWN"),
        ("9", "invoice 12"),
    ],
)
def test_an_owner_is_never_guessed(bank, entry):
    bank.ok("clients", "add", "12", "--name", "Twelve", "--investor-group", "1")
    assert "break B1" in bank.ok(*bank_files(bank, camt(T, 0, entry))).err
    assert (money(bank), agrees(bank, T)) == ({}, False)
    assert "B1" in bank.refused("day", "close", "--date", T)
    bank.ok("cash", "assign", "b1", "--client", "PAIR")
    assert (money(bank), agrees(bank, T), breaks(bank)) == ({"PAIR": f"{entry[0]}.00"}, True, [])


def test_a_deposit_from_paper_is_only_its_own_clients(bank):
    bank.post("cash-deposit", client="ONA", amount=300, date=T)
    bank.ok(*bank_files(bank, camt(T, 0, ("300", "BEN"))))
    assert (money(bank), breaks(bank)) == ({"BEN": "300.00", "ONA": "300.00"}, [("C", "300.00")])
    assert "--another" in bank.try_post("cash-deposit", client="BEN", amount=300, date=DAY).err
    bank.ok(*bank_files(bank, camt(DAY, 300, ("300", "ONA"))))
    assert agrees(bank, DAY)


def test_what_the_opening_balance_holds_does_not_answer_for_a_new_deposit(bank):
    bank.post("cash-deposit", client="BEN", amount=300, date=T)
    bank.ok(*bank_files(bank, camt(DAY, 300, ("300", "BEN"))))
    assert money(bank) == {"BEN": "600.00"}


def test_a_wrong_owner_is_put_right_by_reversing(bank):
    bank.ok(*bank_files(bank, camt(T, 0, ("300", "BEN"))))
    bank.ok("reverse", "BANK-1", "--reason", "It is Ona's")
    assert breaks(bank) == [("B", "-300.00")]
    bank.ok("cash", "assign", "B1", "--client", "ONA")
    bank.ok(*bank_files(bank, camt(DAY, 300, ("300", "ONA"))))
    assert (money(bank), breaks(bank)) == ({"ONA": "600.00"}, [])
    bank.ok("verify")


@pytest.mark.parametrize("bank_first", [False, True])
def test_the_days_net_a_dividend_and_a_sweep_find_their_bookings(bank, bank_first):
    bank.ok("cash", "link", OWN_IBAN, "--activity", "01")
    bank.hold("BEN", 100)
    bank.hold("PAIR", 50)
    deal(bank, "T1", 300, price=2, commission=3)
    deal(bank, "T2", -100, "BEN", price=3, commission=4)
    files = bank_files(bank, camt(S, 0, ("-300", "Net settlement"), ("15", "Dividend")))
    if bank_first:
        bank.ok(*files)
    take(bank, mt536(Move(200, netted=True)))
    bank.ok("event", "dividend", SHARE, "--record-date", DAY, "--date", S, "--price", "0.1")
    bank.ok(*files)
    said = bank.ok("cash", "reconcile", "--as-of", S).err
    assert (breaks(bank), "funding 603.00 EUR for ONA" in said) == ([], True)
    bank.ok(*bank_files(bank, camt(NEXT_DAY, 0, ("7", "Fees"), iban=OWN_IBAN), camt(NEXT_DAY, -285, ("-7", "Fees"))))
    assert (cash_accounts(bank)["firm bank"], breaks(bank), agrees(bank, NEXT_DAY)) == ("-7.00", [], True)
    bank.ok("day", "close", "--date", NEXT_DAY)


def test_a_gap_is_named_and_closes_with_the_missing_statement(bank):
    bank.ok(*bank_files(bank, camt(T, 0, ("10", "BEN"))))
    assert "gap" in bank.ok(*bank_files(bank, camt(S, 30, ("1", "BEN")))).err
    assert "gap" in bank.refused("day", "close", "--date", S)
    bank.ok("breaks", "explain", bank.table("breaks", "list")[0]["id"], "Asked the bank")
    bank.ok("day", "close", "--date", S)
    assert f"booked on {NEXT_DAY}" in bank.ok(*bank_files(bank, camt(DAY, 10, ("20", "BEN")))).err
    assert (money(bank), agrees(bank, NEXT_DAY)) == ({"BEN": "31.00"}, True)


def test_a_day_does_not_close_on_money_that_the_bank_has_not_shown(bank):
    bank.post("cash-deposit", client="BEN", amount=5, date=T)
    assert "no bank statement" in bank.refused("day", "close", "--date", T)
    bank.ok("cash", "unlink", IBAN)
    bank.ok("day", "close", "--date", T)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (camt(T, 0, ("10", "BEN"), closing=11), "does not add up"),
        (camt(T, 0, ("10", "BEN"), iban=OWN_IBAN), "not linked"),
        (camt(T, 0, ("10.005", "BEN")), "not an amount in cents"),
        (camt(T, 0, ("10", "BEN"))[:-30], "truncated"),
        (camt("2025-02-30", 0), "not a date"),
        (camt("0001-01-01", 0), "plausible"),
        (f"date,amount,balance\n{T},10,10\n{DAY},5,16\n", "does not add up"),
        (f"date,amount,D/K\n{T},-10,K\n", "both a debit and a credit"),
    ],
)
def test_a_bad_file_books_nothing(bank, content, words):
    assert words in bank.refused(*bank_files(bank, camt(T, 0, ("1", "ONA")), content))
    assert bank.table("cash", "bank") == []


@pytest.mark.parametrize(
    "table",
    [
        f"date,debit,credit,balance,details\n{DAY},4,,106,fee\n{T},,10,110,BEN\n",
        f"date,amount,details\n{T},100,Opening balance\n{T},10,BEN\n{DAY},-4,fee\n"
        f"{DAY},10,Turnover\n{DAY},106,Closing balance\n",
    ],
)
def test_a_table_gives_its_balances(bank, table):
    assert [row["amount"] for row in sorted(show(table)["cash"], key=lambda row: row["date"])] == ["10.00", "-4.00"]
    bank.post("cash-deposit", client="ONA", amount=100, date="2025-02-28")
    bank.ok(*bank_files(bank, table))
    bank.ok("cash", "assign", bank.table("breaks", "list")[0]["id"], "--firm")
    assert (cash_accounts(bank)["firm other"], agrees(bank, DAY)) == ("-4.00", True)
    assert try_show("isin,quantity,date,amount\nX,,2025-03-03,5\n").code == 1


def test_one_entry_is_matched_with_several_payments_by_hand(bank):
    bank.ok(*bank_files(bank, camt(T, 0, ("30", "For the family"))))
    for client, amount in (("ONA", 10), ("BEN", 20)):
        bank.post("cash-deposit", client=client, amount=amount, date=T, reference=f"D{amount}")
    assert "not the sum" in bank.refused("breaks", "match", "B1", "D10")
    bank.ok("breaks", "match", "B1", "D10", "D20")
    assert breaks(bank) == []


def test_the_desk_imports_and_assigns(bank):
    file = bank_files(bank, camt(T, 0, ("30", "[/b] who?")))[2]

    async def task(clerk):
        await clerk.press("i")
        await clerk.fill("bank", str(file))
        await clerk.press("enter", "7", "n")
        await clerk.fill("BEN")
        await clerk.press("enter", "K")
        assert "agrees" in clerk.text

    at_the_desk(bank.path, task)
    assert money(bank) == {"BEN": "30.00"}
