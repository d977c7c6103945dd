"""What comes, or changes, after a run has done its part."""

import csv
from datetime import date

from tests.daily.office import TRADES, holdings, logged_in, trade
from tests.firm import SHARE, S, T
from tests.statements import NEXT_DAY, Move, confirmation, mt536

LATER = "2025-03-07"


def two_trades(office):
    office.drop(t=TRADES + trade(day=T, settles=LATER) + trade("T2", "sell", "ONA", 30, T, LATER))
    office.finishes(T)


def test_a_trade_that_is_corrected_or_reversed_later_is_confirmed_anew(office):
    two_trades(office)
    office.firm.ok("correct", "T1", "--price", "2.5", "--reason", "A slip", "--date", S)
    office.firm.ok("reverse", "T2", "--reason", "Not hers", "--date", S)
    office.finishes(S)
    folder = office.outbox / f"confirmations-{T}"
    assert sorted(path.name for path in folder.glob("*.pdf")) == [
        f"confirmation-{T}-{one}.v2.pdf" for one in ("BEN", "ONA")
    ]
    with (folder / f"index-confirmation-{T}.csv").open(encoding="utf-8-sig") as index:
        assert [row["replaces"] for row in csv.DictReader(index)] == [f"confirmation-{T}-BEN", f"confirmation-{T}-ONA"]
    before = office.everything
    office.finishes(S)
    office.finishes(T)
    assert office.everything == before


def test_the_files_of_a_day_that_was_closed_again_with_a_later_one_are_put_aside(office):
    two_trades(office)
    office.firm.ok("day", "reopen", "--reason", "A slip")
    office.firm.ok("reverse", "T2", "--reason", "Not hers")
    office.firm.ok("day", "close", "--date", S)
    office.finishes(S)
    assert [name for name in office.sent if T in name and "confirmation" not in name] == []
    assert (office.outbox / "replaced" / f"VPJUD-{T}.1.DBF").exists()


def test_one_confirmation_is_not_the_days_statement(office):
    office.drop(t=TRADES + trade() + trade("T2", quantity=50), c=confirmation(Move(100, "T1")))
    assert "is late: 1 deal (T2)" in office.stops()["told"]
    office.drop(s=mt536(Move(100, "T1"), Move(50, "T2")))
    office.finishes()
    assert office.held["BEN"] == 150


def test_a_typed_booking_that_waits_holds_up_its_own_day_and_no_earlier_one(office):
    for name in ("root", "vera"):
        with logged_in("root"):
            office.firm.ok("users", "add", name, "--role", "supervisor")
    with logged_in("root"):
        office.firm.ok("settings", "four-eyes-quantity", "10")
        office.firm.ok("settings", "four-eyes", "on")
        office.firm.post("transfer", date=S, client="ONA", counterparty="BEN", isin=SHARE, quantity=11)
        office.finishes(T)
        assert "Number 1 waits" in office.stops()["told"]
    with logged_in("vera"):
        office.firm.ok("approvals", "approve", 1)
        office.finishes()


def test_a_tariff_whose_kind_cannot_be_told_holds_back_the_trades(office):
    office.drop(t=TRADES + trade(settles=LATER), r=f"valid,pct,least\n{T},1,3\n")
    assert office.stops()["states"] == {"t": "held back", "r": "refused"}
    office.drop(r=f"since,percent,minimum\n{T},1,3\n")
    office.finishes()
    assert [row["commission"] for row in office.firm.table("operations")] == ["3.00"]


def test_a_tariff_that_comes_after_its_trades_says_so(office):
    office.firm.ok("import", "trades", office.firm.file("t.csv", TRADES + trade(settles=LATER)))
    office.drop(r=f"since,percent,minimum\n{T},1,3\n")
    assert "comes after T1" in " ".join(office.finishes()["booking_warnings"])
    assert "comes after T1" in office.firm.ok("tariffs", "set", "--percent", "2", "--date", S).err
    assert "comes after" not in office.firm.ok("tariffs", "set", "--percent", "2", "--date", NEXT_DAY).err


def test_a_file_that_comes_again_without_a_row_says_so(office):
    first, second = trade(settles=LATER), trade("T2", quantity=50, settles=LATER)
    office.firm.ok("import", "trades", office.firm.file("t", TRADES + first + second))
    assert "also had" not in office.firm.ok("import", "trades", office.firm.file("other", TRADES + second)).err
    office.drop(t=TRADES + first)
    assert "also had T2," in " ".join(office.finishes()["booking_warnings"])


def test_a_wrong_statement_may_come_with_its_cancellation_and_the_right_one(office):
    office.drop(
        t=TRADES + trade(), a=mt536(Move(90, "T1")), b=mt536(number="X", cancels="M20250305"),
        c=mt536(Move(100, "T1"), number="M2"),
    )  # fmt: skip
    office.finishes()
    assert office.held["BEN"] == 100


def test_a_closed_day_that_a_later_statement_differs_from_is_not_called_finished(office):
    office.finishes()
    office.firm.ok("import", "statement", office.firm.file("late.csv", holdings(990)))
    assert "differs by +10" in office.run()["told"]


def test_a_file_dated_far_ahead_holds_up_the_day(office):
    far = date(date.today().year + 36, 3, 6)
    office.drop(t=TRADES + trade(day=far, settles=far))
    assert office.stops()["states"] == {"t": "misdated"}
