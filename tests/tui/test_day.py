"""The demo's open day, worked through to its close, and the first start without a book."""

import pytest
from dbfread import DBF

from ledger.problems import UNEXPECTED
from sample_data.demo import build_demo
from tests.firm import SHARE, Firm, tierbook
from tests.tui.clerk import at_the_desk
from tui.screens.export import TASKS


@pytest.fixture
def demo(tmp_path):
    firm = Firm(tmp_path / "demo")
    firm.path = build_demo(firm.folder).book
    return firm


def test_a_clerks_day(demo):
    async def task(clerk):
        await clerk.press("i")
        await clerk.fill("trades")
        await clerk.fill("trades")
        await clerk.press("enter", "7", "i")
        await clerk.fill("statement")
        assert "Would import" in clerk.text
        await clerk.press("enter", "1")
        await clerk.command("Link a bank account")
        await clerk.fill("LT601010012345678901", "")
        await clerk.press("enter", "i")
        await clerk.fill("bank", "bank")
        assert "2 entries matched with the book, 2 entries booked, 1 entry kept" in clerk.text
        await clerk.press("enter", "Z")
        assert "Break" in clerk.text
        await clerk.press("escape", "7")
        await clerk.go_to(kind="in 243")
        await clerk.press("n")
        await clerk.fill("petrauskas")
        await clerk.press("enter", "enter")
        await clerk.go_to(kind="bank")
        await clerk.press("n")
        await clerk.fill("butkus")
        await clerk.press("enter")
        await clerk.go_to(kind="holding")
        await clerk.press("enter", "x")
        await clerk.fill("The Depository never received it")
        await clerk.press("enter")
        await clerk.press("1", "Z", "enter")
        assert "2026-11-27 is closed" in clerk.text
        await clerk.press("enter", "8", "enter", "enter", "enter")
        await clerk.fill("today.dbf")
        assert "follows Annex 1" in clerk.text

    at_the_desk(demo.path, task, size=(120, 40))
    assert demo.table("operations", "--only", "due") == demo.table("balances", "--account", "243") == []
    assert len(DBF(demo.folder / "today.dbf")) == len(demo.table("journal"))
    demo.ok("verify")


@pytest.mark.parametrize("size", [(80, 24), (160, 50)])
def test_every_screen_opens_its_first_row(demo, size):
    async def task(clerk):
        for key in "123456790":
            await clerk.press(key, "enter")
            assert len(clerk.desk.screen_stack) == 2, key
            assert UNEXPECTED not in clerk.text
            await clerk.press("escape")

    at_the_desk(demo.path, task, size)


def test_every_report_opens(demo):
    async def task(clerk):
        for name in list(TASKS)[11:]:
            await clerk.command(name)
            if "client" in getattr(clerk.desk.screen, "rows", ()):
                await clerk.set("client", "C-1001")
            while hasattr(clerk.desk.screen, "rows"):
                await clerk.press("enter")
            assert clerk.desk.screen.table.report is not None, name
            await clerk.press("escape")

    at_the_desk(demo.path, task)


def test_without_a_book_the_desk_offers_to_create_one(tmp_path):
    async def task(clerk):
        assert "Open the demo" in clerk.text
        await clerk.press("enter")
        await clerk.fill("UAB Nauja", "4321")
        await clerk.press("enter")
        assert "Enter, then a adds one" in clerk.text
        await clerk.burst("<enter>", "aC1", "<enter>", "Ona", "<enter>", "11", *["<enter>"] * 3)
        await clerk.burst("4a", SHARE, "<enter>", "Apranga", *["<enter>"] * 4)
        await clerk.burst("bopening", "<enter>")
        for name, value in {"client": "C1", "isin": SHARE, "quantity": "1,450", "document": "ST-1"}.items():
            await clerk.set(name, value)
        while hasattr(clerk.desk.screen, "rows"):
            await clerk.press("enter")
            assert "✗" not in clerk.text
        await clerk.burst("7aa", "apr", "<enter>", "1450", *["<enter>"] * 4, "n", "<enter>", "1Z", "<enter>")
        assert "is closed" in clerk.text

    at_the_desk(tmp_path / "new.db", task)
    assert "1,450" in tierbook("--book", tmp_path / "new.db", "reconcile").out
