"""What is typed is what the desk gets, and what it shows is what it books."""

import asyncio
import sqlite3
from contextlib import closing
from datetime import date
from random import Random

import pytest
from textual.binding import Binding
from textual.events import Key

from ledger.problems import UNEXPECTED
from tests.firm import SHARE, S, T
from tests.statements import Move, deal, mt536, take
from tests.tui.clerk import at_the_desk
from tui.app import Desk
from tui.screens.frame import DeskScreen

ENTER = "<enter>"


def deals(firm):
    return [
        tuple(row[name] for name in ("reference", "client", "quantity", "price", "date"))
        for row in firm.table("operations")
    ]


def test_two_purchases_in_one_write_book_just_what_was_typed(firm):
    async def task(clerk):
        first = ("T-70", ENTER, "zukas", ENTER, "apr", ENTER, "100", ENTER, "2.91", ENTER, ENTER)
        await clerk.burst(
            "b", ENTER, *first, "r", "T-71", ENTER, "simkute", ENTER, ENTER, "1,450", ENTER, "3", ENTER, ENTER
        )

    at_the_desk(firm.path, task)
    today = str(date.today())
    assert deals(firm) == [("T-70", "BEN", "100", "2.91", today), ("T-71", "ONA", "1450", "3", today)]


@pytest.mark.parametrize("seed", [1, 2])
def test_random_keys_never_end_the_desk(firm, seed):
    firm.hold("ONA", 100)
    deal(firm, "T1", -10, price=2)
    random = Random(seed)
    keys = [
        *"1234567890abcdefhijlmnorstvxyBEFKLMNPRSTZ/?<>* ",
        *[ENTER, "<escape>"] * 12,
        *["<down>", "<tab>", "<up>"] * 3,
    ]

    async def task(clerk):
        for _ in range(5):
            await clerk.burst(*random.choices(keys, k=25))
            assert clerk.desk.is_running and UNEXPECTED not in clerk.text

    at_the_desk(firm.path, task, size=(120, 30))
    firm.ok("verify")


def test_a_preview_binds_when_a_colleague_has_moved_the_deal(firm):
    deal(firm, "T1", 100, price=2)

    async def task(clerk):
        await clerk.burst("2x", "Wrong", ENTER)
        firm.post("central-buy", "prepare", reference="T1", date=S)
        await clerk.press("enter")
        assert "has changed since the preview" in clerk.text
        assert [row["state"] for row in firm.table("operations")] == ["prepare"]
        deal(firm, "T2", 5, client="PAIR")
        await clerk.press("enter")

    at_the_desk(firm.path, task)
    assert [row["state"] for row in firm.table("operations")] == ["trade", "trade"]


def test_a_preview_binds_when_the_file_has_changed(firm):
    path = firm.file("more.csv", "client,name,investor_group\nNEW,First,11\n")

    async def task(clerk):
        await clerk.burst("iclients", ENTER, "more.csv", ENTER)
        path.write_text("client,name,investor_group\nNEW,Second,11\n")
        await clerk.burst(ENTER, ENTER)
        assert "has changed since the preview" in clerk.text and "Second" in clerk.text

    at_the_desk(firm.path, task)
    assert "NEW" not in [row["client"] for row in firm.table("clients", "list")]


def test_an_edit_sends_only_what_was_changed_and_shows_old_and_new(firm):
    firm.ok("securities", "change", SHARE, "--nominal", "1", "--date", S)

    async def task(clerk):
        await clerk.burst("4d", T, ENTER, "e", "Renamed", ENTER, ENTER, ENTER)
        assert "Apranga" in clerk.text and "nominal" not in clerk.text
        await clerk.burst(ENTER, "3e")
        firm.ok("clients", "change", "BANK", "--investor-group", "3")
        await clerk.burst("Kitas", *[ENTER] * 4)

    at_the_desk(firm.path, task, size=(100, 30))
    security, client = firm.table("securities", "list")[0], firm.table("clients", "list")[0]
    assert (security["name"], security["nominal"], client["name"], client["investor_group"]) == (
        "Renamed",
        "1",
        "Kitas",
        "3",
    )


def test_escape_stops_a_booking_that_waits_for_the_lock(firm):
    async def task(clerk):
        await clerk.burst("b", ENTER, "T1", ENTER, "zukas", ENTER, "apr", ENTER, "1", ENTER, "1", ENTER)
        with closing(sqlite3.connect(firm.path, isolation_level=None)) as colleague:
            colleague.execute("BEGIN IMMEDIATE")
            clerk.desk.post_message(Key("enter", None))
            await clerk.burst("<escape>")
        assert "Stopped." in clerk.text

    at_the_desk(firm.path, task)
    assert deals(firm) == []


def test_marks_survive_a_refresh_and_every_action_takes_them(firm):
    for reference in ("T1", "T2", "T3"):
        deal(firm, reference, 1)

    async def task(clerk):
        await clerk.burst("2  ", "<f5>", "x", "Wrong", ENTER, ENTER)

    at_the_desk(firm.path, task)
    assert [one[0] for one in deals(firm)] == ["T3"]


def test_a_folded_account_adds_up_and_a_table_sorts_by_any_column(firm):
    for client, size in (("ONA", 100), ("PAIR", 20), ("WED", 3)):
        firm.hold(client, size)

    async def task(clerk):
        await clerk.burst("5", "<down>", "<left>")
        assert (clerk.row["account"], clerk.row["credit"]) == ("11", 123)
        await clerk.burst("3>>>")
        assert [row["investor_group"] for row in clerk.desk.screen.table.rows] == [2, 3, 11, 12, 13, 14]
        await clerk.burst("0d", T, ENTER)
        assert f"not as of {T}" in clerk.text

    at_the_desk(firm.path, task)


def test_an_auditor_reaches_the_statements_line_and_reads_the_trail(firm):
    firm.hold("BEN", 5)
    deal(firm, "T1", 77)
    take(firm, mt536(Move(77, "T1")))
    firm.ok("clients", "change", "ONA", "--name", "Ona Kita")

    async def task(clerk):
        await clerk.burst("6/zukas", ENTER)
        assert [row["quantity"] for row in clerk.desk.screen.table.rows] == [5]
        await clerk.burst("/T1", ENTER, ENTER, "l")
        assert "UNIT/77," in clerk.text
        await clerk.command("Audit trail")
        await clerk.burst("fclient", ENTER)
        assert "name: Ona Šimkutė → Ona Kita" in clerk.text
        await clerk.burst("2")
        assert "Take back" not in clerk.text

    at_the_desk(firm.path, task, size=(110, 30), read_only=True)


def test_a_key_has_one_meaning_everywhere():
    def screens(kind):
        return [kind, *(one for other in kind.__subclasses__() for one in screens(other))]

    meanings = {}
    for kind in (Desk, *screens(DeskScreen)):
        for one in (one for one in vars(kind).get("BINDINGS", ()) if isinstance(one, Binding)):
            meanings.setdefault(one.key, set()).add(one.description)
    assert {key: some for key, some in meanings.items() if len(some) > 1} == {}


def test_a_crash_ends_with_a_failure_and_a_log(firm, monkeypatch, tmp_path):
    monkeypatch.setattr(Desk, "action_keys", lambda _: 1 / 0)
    desk = Desk(str(firm.path))

    async def press(pilot):
        await pilot.press("question_mark")

    asyncio.run(desk.run_async(headless=True, auto_pilot=press))
    assert (desk.return_code, UNEXPECTED in str(desk.failure)) == (1, True)
    assert "ZeroDivisionError" in next(tmp_path.rglob("failures.log")).read_text()


@pytest.mark.parametrize(("client", "quantity"), [("zukas", "5o"), ("as", "5")])
def test_what_was_typed_after_a_slip_or_a_doubt_is_dropped(firm, client, quantity):
    async def task(clerk):
        second = ("r", "T2", ENTER, "simkute", ENTER, "telia", ENTER, "60", ENTER, "1.1", ENTER, ENTER)
        await clerk.burst(
            "b", ENTER, "T1", ENTER, client, ENTER, "apr", ENTER, quantity, ENTER, "2", ENTER, ENTER, *second
        )
        assert "✗" in clerk.text and "dropped" in clerk.messages

    at_the_desk(firm.path, task)
    assert deals(firm) == []


def test_a_sorted_paper_statement_loses_the_line_under_the_cursor(firm):
    async def task(clerk):
        line = {"direction": "holding", "isin": SHARE, "quantity": 1, "reference": ""}
        clerk.desk.paper_lines = [line | {"date": date(2025, 3, day)} for day in (5, 3, 4)]
        await clerk.burst("7a>")
        assert clerk.row["date"].day == 3
        await clerk.press("x")
        assert [one["date"].day for one in clerk.desk.paper_lines] == [5, 4]

    at_the_desk(firm.path, task)


def test_booking_another_on_a_step_of_a_timeline_does_not_end_the_desk(firm):
    deal(firm, "T1", 100, price=2)

    async def task(clerk):
        await clerk.press("2", "enter", "tab")
        assert clerk.row["happened"].startswith("Traded")
        await clerk.press("r")
        assert "Nothing has been booked yet" in clerk.messages

    at_the_desk(firm.path, task)
