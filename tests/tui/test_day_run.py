"""Running the whole day from Today."""

from datetime import date

from tests.daily.office import TRADES, Office, holdings, trade
from tests.firm import S
from tests.statements import Move, mt536
from tests.tui.clerk import at_the_desk


def test_today_runs_the_day_and_shows_the_summary(firm):
    firm.hold("ONA", 1000)
    office = Office(firm)
    office.drop(**{"a": TRADES + trade(), "b": mt536(Move(100, "T1")), "c": holdings(1100), "[bold]x": "?"})

    async def task(clerk):
        assert "W Run the day" in clerk.text
        await clerk.press("W")
        await clerk.fill(S, "inbox", "inbox")
        assert "The outbox is the inbox" in clerk.text
        await clerk.set("outbox", "outbox")
        await clerk.press("enter")
        assert f"! {S} stays open: 1 thing needs a person." in clerk.text
        assert "1. [bold]x cannot be booked." in clerk.text
        (office.inbox / "[bold]x").unlink()
        # It offers the day that was held up, and not today.
        await clerk.press("escape", "W", "enter", "enter", "enter")
        assert f"✓ {S} is closed" in clerk.text
        assert firm.ok("day", "close", "--date", S).out.strip() in clerk.text
        await clerk.press("escape")
        assert f"closed through {S}" in clerk.text

    at_the_desk(firm.path, task)
    assert office.held == {"ONA": 1000, "BEN": 100}
    assert {output["state"] for output in office.finishes()["outputs"]} == {"kept"}


def test_a_reader_is_not_offered_it(firm):
    async def task(clerk):
        await clerk.press("W")
        assert "Run the day" not in clerk.text

    at_the_desk(firm.path, task, read_only=True)


def test_today_verifies_the_whole_book_and_then_says_when(firm):
    async def task(clerk):
        assert "never yet" in clerk.text
        await clerk.press("end", "enter", "enter")
        assert "The book is sound" in clerk.text
        await clerk.press("escape")
        assert f"last on {date.today()}" in clerk.text

    at_the_desk(firm.path, task)
