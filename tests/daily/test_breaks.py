"""The commands printed for a break, pasted with their blanks filled in."""

import shlex

import pytest

from tests.daily.office import holdings
from tests.firm import SHARE, S
from tests.statements import Move, mt536

FILLED = {"WHY": "The Depository is looking into it", "CLIENT": "ONA", "REFERENCE": "OUT-1"}


def paste(office, *commands):
    for command in commands:
        office.firm.ok(*(FILLED.get(word, word) for word in shlex.split(command)[1:]))


def keep_as_a_break(office, *moves):
    office.firm.ok("import", "statement", office.firm.file("moves", mt536(*moves)), "--keep-breaks")
    office.drop(a=holdings(1000 + sum(move.quantity for move in moves)))


@pytest.fixture
def delivery(office):
    keep_as_a_break(office, Move(-5, "UNKNOWN"))
    (task,) = office.stops()["to_do"]
    return task


def test_a_delivery_that_fits_nothing_is_one_task_that_says_what_to_book_first(office, delivery):
    assert delivery["what"].startswith("Break M") and "equals break M" in delivery["problems"][0]
    assert "book that first: the trade, or fop-out" in delivery["remedy"]
    assert [command.split()[1] for command in delivery["commands"]] == ["post", "breaks", "breaks", "breaks"]
    paste(office, *delivery["commands"][:2])
    office.finishes()
    assert office.held == {"ONA": 995}


def test_the_task_has_the_commands_to_explain_both_breaks(office, delivery):
    paste(office, *delivery["commands"][2:])
    assert "still open: 2 breaks" in office.finishes()["warnings"][0]


def test_the_holding_is_listed_once_the_movement_alone_is_explained(office, delivery):
    paste(office, delivery["commands"][2])
    (task,) = office.stops()["to_do"]
    assert task["what"].startswith("Break H") and task["commands"] == delivery["commands"][3:]


def test_a_holding_that_equals_two_breaks_is_shown_once(office):
    keep_as_a_break(office, Move(-5, "ONE"), Move(-7, "OTHER"))
    assert [len(task["problems"]) for task in office.stops()["to_do"]] == [1, 0]


def test_a_holding_that_differs_by_more_keeps_its_own_task(office):
    keep_as_a_break(office, Move(-5, "UNKNOWN"))
    office.drop(a=holdings(990))
    summary = office.stops()
    assert len(summary["to_do"]) == 2 and "tierbook reverse REFERENCE" in summary["told"]


@pytest.mark.parametrize("movements", [{}, {"b": mt536()}], ids=["holding", "entry"])
def test_what_was_booked_from_paper_is_named_for_its_reversal(office, movements):
    office.firm.post("fop-in", reference="F 3", client="BEN", isin=SHARE, quantity=120, date=S, document="A letter")
    office.drop(a=holdings(1000), **movements)
    (task,) = office.stops()["to_do"]
    assert task["commands"][0] == "tierbook reverse 'F 3' --reason WHY"
    paste(office, task["commands"][0])
    office.finishes()
