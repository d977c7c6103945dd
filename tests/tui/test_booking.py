"""A clerk's tasks, driven by keys and checked in the book."""

from datetime import date

import pytest

from charts.correspondence import OPERATIONS
from ledger.posting.questions import asked
from tests.firm import OPENING, SHARE, S, T
from tests.tui.clerk import at_the_desk

TODAY = str(date.today())


def test_a_routine_purchase_takes_eight_keys_and_another_like_it_walks_the_same_fields(firm):
    async def task(clerk):
        await clerk.press("b", "enter")
        await clerk.fill("T-1", "simkute", "apranga", "100", "2,90")
        assert "2211 (02-01)  234 ONA (02-01)" in clerk.text
        assert "free EUR: 0.00 → -290.00" in clerk.text
        assert firm.entries() == []
        await clerk.press("enter")
        assert clerk.keys == 8
        await clerk.press("r")
        assert clerk.desk.screen.rows["quantity"].input.value == "100"
        await clerk.fill("T-2")
        await clerk.press(*["enter"] * 5)

    at_the_desk(firm.path, task)
    assert firm.entries() == ["2211 / 234:ONA 100", "2211 / 234:ONA 100"]
    assert [row["entry_code"] for row in firm.table("journal")] == ["T-1", "T-2"]


def test_a_refusal_stands_beside_its_field_and_keeps_what_was_typed(firm):
    firm.hold("ONA", 1000)

    async def task(clerk):
        await clerk.press("b")
        await clerk.fill("central-sell", "T-1", "ona", "apr", "1001", "3")
        rows = clerk.desk.screen.rows
        assert "1,000 are free" in str(rows["quantity"].error.content)
        assert (clerk.desk.focused.id, rows["reference"].input.value, rows["price"].input.value) == (
            "quantity",
            "T-1",
            "3",
        )
        await clerk.fill("600")
        await clerk.press("enter")
        assert f"free {SHARE}: 1,000 → 400" in clerk.text
        await clerk.press("enter")

    at_the_desk(firm.path, task)
    assert firm.entries("--from", TODAY) == ["234:ONA / 2221 600"]


def test_one_key_takes_the_next_step_for_many_rows(firm):
    for reference in ("T1", "T2", "T3"):
        firm.post("central-buy", date=T, reference=reference, isin=SHARE, client="BEN", quantity=10)

    async def task(clerk):
        await clerk.press("2", "space", "space", "n")
        assert "Prepare: T" in clerk.text
        await clerk.press("enter")

    at_the_desk(firm.path, task)
    assert [row["state"] for row in firm.table("operations")] == ["prepare", "prepare", "trade"]


def test_another_step_and_its_reversal(firm):
    firm.post("central-buy", date=T, reference="T1", isin=SHARE, client="BEN", quantity=10)

    async def task(clerk):
        await clerk.press("2", "enter", "s")
        await clerk.fill("cancel")
        await clerk.press("enter")
        assert firm.balances() == {}
        await clerk.press("x")
        await clerk.fill("Cancelled the wrong deal")
        await clerk.press("enter")

    at_the_desk(firm.path, task)
    assert firm.balances() == {"2211": -10, "234:BEN": 10}


def test_a_receipt_in_243_is_assigned_from_today(firm):
    firm.post("unidentified-receipt", date=S, reference="WHOSE", isin=SHARE, quantity=7, document="ST")

    async def task(clerk):
        await clerk.go_to(list="unidentified")
        await clerk.press("enter", "n")
        await clerk.fill("zukas")
        await clerk.press("enter", "enter")

    at_the_desk(firm.path, task)
    assert firm.balances() == {"11:BEN": 7, "21": -7}


def test_clients_and_securities_are_added_and_changed(firm):
    async def task(clerk):
        await clerk.press("3", "a")
        await clerk.fill("007", "[/x] Bond", "21", "")
        await clerk.press("enter")
        assert "[/x] Bond" in clerk.text
        await clerk.go_to(client="007")
        await clerk.press("e")
        await clerk.fill("[bold]Renamed")
        await clerk.press("enter", "enter", "enter", "enter")
        assert "[bold]Renamed (007)" in clerk.text
        await clerk.press("4", "a")
        await clerk.fill("lt0000102253", "Šiaulių bankas", "0.29")
        await clerk.press("enter", "enter")

    at_the_desk(firm.path, task)
    assert firm.table("clients", "list")[0]["name"] == "[bold]Renamed"
    assert firm.table("securities", "list")[0]["nominal"] == "0.29"


def test_a_stock_event_is_previewed_and_booked(firm):
    firm.hold("ONA", 101)

    async def task(clerk):
        await clerk.press("4", "S")
        await clerk.fill("bonus", OPENING, "1:2", "Notice 5")
        assert "101      50" in clerk.text
        await clerk.press("enter")

    at_the_desk(firm.path, task)
    assert firm.balances() == {"11:ONA": 151, "21": -151}


def test_a_manual_correspondence_from_the_palette(firm):
    async def task(clerk):
        await clerk.press("ctrl+p")
        await clerk.type("manual correspondence")
        await clerk.pilot.pause(0.6)
        await clerk.press("enter")
        await clerk.pilot.pause(0.2)
        await clerk.fill("2215", "2224", "apranga", "5", "", "Announced transfer")
        await clerk.press("enter")

    at_the_desk(firm.path, task)
    assert firm.entries() == ["2215 / 2224 5"]


@pytest.mark.parametrize(
    ("operation", "routine"),
    [
        ("central-sell", "reference client isin quantity price"),
        ("fop-in", "client isin quantity document"),
        ("transfer", "client counterparty isin quantity"),
        ("pledge", "client pledgee isin quantity"),
        ("segment-release", "client isin quantity document nature"),
        ("unidentified-receipt", "isin quantity document"),
        ("cash-deposit", "client amount"),
    ],
)
def test_a_form_asks_only_for_what_the_operation_needs(operation, routine):
    rules = OPERATIONS[operation]
    assert [name for name, is_routine in asked(rules, rules.first).items() if is_routine] == routine.split()


def test_an_events_differences_and_a_claim_are_booked_from_the_desk(firm):
    firm.hold("ONA", 100)
    firm.post("central-sell", date=T, client="ONA", isin=SHARE, quantity=10, price=1, reference="T1")
    firm.ok("event", "dividend", SHARE, "--record-date", "2025-03-10", "--date", "2025-03-12", "--price", "2")
    firm.post("transfer", date=T, client="ONA", counterparty="BEN", isin=SHARE, quantity=40)

    async def task(clerk):
        await clerk.press("7", "n")
        assert "-80.00" in clerk.text
        await clerk.press("enter", "4", "E", "tab", "enter")
        await clerk.fill("2025-03-14", "Advice 3")
        await clerk.press("enter")

    at_the_desk(firm.path, task)
    assert {row["client"]: row["free"] for row in firm.table("cash", "balances")} == {"BEN": "80.00", "ONA": "100.00"}
