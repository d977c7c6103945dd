"""A stock event is known by its terms, and what waits for approval by its reference."""

import pytest

from tests.firm import BOND, SHARE, S, T

DIVIDEND = ("event", "dividend", SHARE, "--record-date", T, "--date", S, "--price", "0.1")


def free(firm):
    return firm.table("cash", "balances")[0]["free"]


@pytest.mark.parametrize("again", [("--reference", "CA-9"), ("--date", "2025-03-06"), ("--price", "0.10")])
def test_a_dividend_pays_once_whatever_its_reference(either_firm, again):
    either_firm.hold("ONA", 100)
    either_firm.ok(*DIVIDEND)
    assert "already in the book" in either_firm.ok(*DIVIDEND, *again).err
    assert free(either_firm) == "10.00"


@pytest.mark.parametrize("other", [("--price", "0.2"), ("--record-date", "2025-03-04")])
def test_a_second_one_takes_a_persons_word_and_is_reversed_alone(firm, other):
    firm.hold("ONA", 100)
    firm.ok(*DIVIDEND)
    assert "--another" in firm.refused(*DIVIDEND, *other)
    name = firm.ok(*DIVIDEND, *other, "--another").err.split()[-1].rstrip(".")
    assert free(firm) == ("30.00" if "--price" in other else "20.00")
    firm.ok("reverse", name, "--reason", "No")
    assert free(firm) == "10.00"


def test_an_event_is_not_booked_anew_before_its_reversal(firm):
    firm.hold("ONA", 100)
    firm.ok(*DIVIDEND, "--reference", "D")
    firm.ok("reverse", "D", "--reason", "Wrong price", "--date", "2025-03-07")
    assert "Date it 2025-03-07 or later" in firm.refused(*DIVIDEND, "--price", "0.2", "--date", "2025-03-06")


def test_a_coupon_is_one_coupon_to_event_and_to_auction_pay(firm):
    firm.hold("ONA", 10, BOND)
    firm.ok(
        *f"auction terms {BOND} --kind bond --coupon 4 --frequency 2 --settlement {T} --maturity 2027-06-05".split()
    )
    firm.ok(
        "event",
        "coupon",
        BOND,
        "--record-date",
        "2025-06-04",
        "--date",
        "2025-06-05",
        "--price",
        "2",
        "--reference",
        "C",
    )
    assert firm.table("auction", "payments")[0]["date"] == "2025-12-05"
    firm.ok("day", "close", "--date", "2026-06-10")
    for _ in range(2):
        firm.ok("auction", "pay", BOND, "--date", "2026-06-11")
    assert free(firm) == "60.00"


@pytest.fixture
def four_eyes(firm):
    firm.hold("ONA", 100, reference="O")
    firm.ok("settings", "four-eyes", "on")
    firm.ok("settings", "four-eyes-amount", "1")
    return firm


DEPOSIT = ("post", "cash-deposit", "--client", "ONA", "--amount", "5000", "--date", T)


@pytest.mark.parametrize(
    ("call", "count"),
    [
        (DEPOSIT, 2),
        ((*DEPOSIT, "--reference", "D"), 1),
        ((*DEPOSIT, "--reference", "D", "--another"), 2),
        (("reverse", "O", "--reason", "Wrong"), 1),
        (DIVIDEND, 1),
        (("manual", "--debit", "2215", "--credit", "2224", "--isin", SHARE, "--quantity", "1", "--reason", "R"), 2),
    ],
)
def test_what_waits_is_the_same_only_if_it_would_book_once(four_eyes, call, count):
    four_eyes.ok(*call)
    assert ("already waits" in four_eyes.ok(*call).err) == (count == 1)
    assert len(four_eyes.table("approvals", "list")) == count


def test_a_file_without_references_waits_once_and_an_edited_copy_waits_too(four_eyes):
    rows = f"date,operation,client,amount\n{T},cash-deposit,ONA,5000\n"
    for name, text in (("a.csv", rows), ("b.csv", rows), ("c.csv", rows + "\n")):
        four_eyes.ok("import", "operations", four_eyes.file(name, text))
    assert len(four_eyes.table("approvals", "list")) == 2


def test_an_event_with_a_known_reference_and_both_dates_shifted_takes_a_persons_word(firm):
    firm.hold("ONA", 100)
    firm.ok(*DIVIDEND, "--reference", "D")
    assert "--another" in firm.refused(*DIVIDEND, "--reference", "D", "--record-date", S, "--date", "2025-03-07")
