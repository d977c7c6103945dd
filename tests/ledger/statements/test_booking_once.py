"""Nothing books twice, and two true twins both book."""

from itertools import permutations

import pytest

from tests.firm import S
from tests.statements import NEXT_DAY, Move, confirmation, deal, mt536, refuse, take

OPEN = {"2231": -100, "234:ONA": 100}
SETTLED = {"21": -100, "11:ONA": 100}


def unowned(quantity):
    return {"21": -quantity, "243": quantity}


@pytest.fixture
def settled(firm):
    deal(firm, "T-1", 100)
    take(firm, mt536(Move(100, "T-1"), number="M1"))
    return firm


def test_a_copy_changes_nothing_however_it_is_wrapped(firm):
    statement = mt536(Move(100))
    take(firm, statement, statement)
    for copy in (statement, statement.replace("\n", "\r\n"), statement.replace("NEWM", "NEWM/DUPL")):
        assert "Nothing changed" in take(firm, copy)
    take(firm, mt536(Move(100), number="RESENT"))
    assert firm.balances() == unowned(100)


@pytest.mark.parametrize("together", [True, False])
@pytest.mark.parametrize("move", [Move(100), Move(100, "X-1"), Move(100, theirs="D-1")])
def test_a_confirmation_and_its_statement_line_book_once(new_firm, move, together):
    for files in permutations((confirmation(move), mt536(move))):
        firm = new_firm()
        for batch in [files] if together else zip(files):
            take(firm, *batch)
        assert firm.balances() == unowned(100)


def test_a_weekly_statement_adds_only_what_the_daily_one_lacked(firm):
    take(firm, mt536(Move(100)))
    take(firm, mt536(Move(100), Move(100, day=NEXT_DAY), first="2025-03-03", day="2025-03-07"))
    assert firm.entries() == ["21 / 243 100"] * 2


@pytest.mark.parametrize("twins", [[Move(100)] * 2, [Move(100, "X", theirs=name) for name in ("D-1", "D-2")]])
@pytest.mark.parametrize("confirmed", [0, 1, 2])
def test_twins_both_book_however_many_were_confirmed(firm, twins, confirmed):
    for number in range(confirmed):
        take(firm, confirmation(twins[number], f"C{number}"))
    take(firm, mt536(*twins))
    assert firm.balances() == unowned(200)


@pytest.mark.parametrize("quantity", [100, -100])
def test_a_reversal_in_either_direction_reopens_the_deal(settled, quantity):
    reversal = mt536(Move(quantity, "T-1", day=NEXT_DAY, reversal=True), day=NEXT_DAY)
    take(settled, reversal)
    take(settled, reversal)
    assert settled.entries("--from", NEXT_DAY) == ["2231 / 21 100", "11:ONA / 234:ONA 100"]
    assert settled.balances() == OPEN
    assert settled.table("breaks", "list") == []


@pytest.mark.parametrize("quantity", [100, -100])
def test_a_reversal_that_is_confirmed_and_then_listed_books_once(settled, quantity):
    back = Move(100, "T-1", day=NEXT_DAY, reversal=True)
    take(settled, confirmation(back))
    take(settled, mt536(back._replace(quantity=quantity), day=NEXT_DAY))
    assert settled.balances() == OPEN


def test_one_reversal_reported_in_both_directions_takes_back_one_of_two_twins(firm):
    take(firm, mt536(Move(100, "X"), Move(100, "X")))
    back = Move(100, "X", day=NEXT_DAY, reversal=True)
    take(firm, confirmation(back))
    take(firm, mt536(back._replace(quantity=-100), day=NEXT_DAY))
    assert firm.balances() == unowned(100)


def test_a_movement_its_reversal_and_its_repeat_in_one_statement(firm):
    deal(firm, "T-1", 100)
    take(firm, mt536(Move(100, "T-1"), Move(-100, "T-1", reversal=True), Move(100, "T-1")))
    assert firm.balances() == SETTLED


@pytest.mark.parametrize("netted", [False, True])
def test_a_reversal_listed_before_its_movement_waits_for_it(firm, netted):
    deal(firm, "T-1", 100)
    take(firm, mt536(Move(-100, "T-1", reversal=True), Move(100, "T-1", netted=netted)))
    assert firm.balances() == OPEN


def test_a_reversal_of_nothing_is_a_break(firm):
    assert "no such movement" in refuse(firm, mt536(Move(100, "X", reversal=True)))


def test_a_cancellation_reverses_once_and_the_old_file_stays_out(settled):
    cancellation = mt536(Move(100, "T-1"), number="M2", cancels="M1")
    for file in (cancellation, cancellation, mt536(Move(100, "T-1"), number="M1")):
        take(settled, file)
        assert settled.balances() == OPEN
    take(settled, mt536(Move(100, "T-1"), number="M3"))
    assert settled.balances() == SETTLED
    settled.ok("verify")


def test_a_cancellation_spares_what_a_confirmation_also_reports(settled):
    take(settled, confirmation(Move(100, "T-1")))
    take(settled, mt536(number="M2", cancels="M1"))
    assert settled.balances() == SETTLED
    take(settled, confirmation(Move(100, "T-1"), "C2", cancels="C1"))
    assert settled.balances() == OPEN


@pytest.mark.parametrize("together", [True, False])
def test_a_statement_its_cancellation_and_its_successor_in_any_order(new_firm, together):
    files = mt536(Move(100, "X"), number="M1"), mt536(number="M2", cancels="M1"), mt536(Move(90, "Y"), number="M3")
    for order in permutations(files):
        firm = new_firm()
        for batch in [order] if together else zip(order):
            take(firm, *batch)
        assert firm.balances() == unowned(90)


@pytest.mark.parametrize(("option", "held"), [("--replace", 97), ("--supplement", 197)])
def test_a_second_statement_that_changes_a_line_must_be_declared(firm, option, held):
    take(firm, mt536(Move(100), Move(7, "K"), number="M1"))
    second = mt536(Move(90), Move(7, "K"), number="M2")
    assert option in refuse(firm, second)
    take(firm, second, options=[option])
    assert firm.balances() == unowned(held)


def test_a_statement_and_its_correction_in_one_import(firm):
    take(firm, mt536(Move(100), Move(7, "K"), number="M1"), mt536(Move(90), Move(7, "K")), options=["--replace"])
    assert firm.balances("--as-of", S) == unowned(97)
